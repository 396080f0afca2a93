import { InstrumentError } from "../../src/findings/errors.js";

/** `evidence` says what differs from the set-up that was sent. */
export function lostSetUp(instrument: string, evidence: string): InstrumentError {
  const problem = `has lost its set-up (${evidence}): it was reset, or someone else changed it.`;
  return new InstrumentError(instrument, problem, { transient: true });
}

export function changedSetting(instrument: string, query: string, was: string, now: string): InstrumentError {
  return lostSetUp(instrument, `${query} gave ${was.slice(0, 120)} and now gives ${now.slice(0, 120)}`);
}

export function badTrace(instrument: string, flaw: string): InstrumentError {
  return new InstrumentError(instrument, `sent a trace that cannot be used: ${flaw}.`, { transient: true });
}
