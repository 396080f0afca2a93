import { findingOf, InputError, InstrumentError } from "../src/findings/errors.js";
import { about, type Finding, finding } from "../src/findings/finding.js";
import type { TextCode } from "../src/findings/table.js";

/** A fault that may pass once the link is reopened. */
export function passingFault(instrument: string, code: TextCode<"fails">, text: string): InstrumentError {
  return new InstrumentError(instrument, text, { code, transient: true });
}

export function outOfRange(instrument: string, text: string, advice = ""): InputError {
  return new InputError(about(instrument, finding("setting-out-of-range", { text, advice })));
}

/** What was thrown, without the name of its instrument, for a place that shows the name anyway. */
export function problemOf(thrown: unknown): Finding {
  const { code, values } = findingOf(thrown);
  return finding(code, values);
}
