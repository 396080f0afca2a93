import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";

/** `evidence` says what differs from the set-up that was sent. */
export function lostSetUp(instrument: string, evidence: string): InstrumentError {
  return new InstrumentError(instrument, finding("setup-lost", { evidence }), { transient: true });
}

export function changedSetting(instrument: string, query: string, was: string, now: string): InstrumentError {
  return lostSetUp(instrument, `${query} gave ${was.slice(0, 120)} and now gives ${now.slice(0, 120)}`);
}

export function badTrace(instrument: string, flaw: string): InstrumentError {
  return new InstrumentError(instrument, finding("bad-trace", { flaw }), { transient: true });
}
