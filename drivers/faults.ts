import { findingOf, InputError, InstrumentError } from "../src/findings/errors.js";
import { about, type Finding, finding } from "../src/findings/finding.js";
import type { TextCode } from "../src/findings/table.js";

type FaultCode = TextCode<"fails">;

/** A fault that may pass once the link is reopened. */
export function passingFault(instrument: string, code: FaultCode, text: string, advice?: string): InstrumentError {
  return new InstrumentError(instrument, finding(code, advice ? { text, advice } : { text }), { transient: true });
}

/** A fault that trying again cannot mend. */
export function lastingFault(instrument: string, code: FaultCode, text: string, advice?: string): InstrumentError {
  return new InstrumentError(instrument, finding(code, advice ? { text, advice } : { text }));
}

export function outOfRange(instrument: string, text: string, advice = ""): InputError {
  return new InputError(about(instrument, finding("setting-out-of-range", { text, advice })));
}

/** A user's file that cannot serve as a driver or a procedure. */
export function badModule(text: string, cause?: unknown): InputError {
  return new InputError(text, { code: "bad-module", cause });
}

/** What was thrown, without the name of its instrument, for a place that shows the name anyway. */
export function problemOf(thrown: unknown): Finding {
  const { code, values } = findingOf(thrown);
  return finding(code, values);
}
