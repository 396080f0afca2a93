import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";

/** A command, as its driver spells it, that left entries in the error queue. */
export interface Refusal {
  readonly command: string;
  readonly entries: readonly string[];
  /** "unknown" and "value" will be refused every time. "other" comes of the instrument's state, and may pass. */
  readonly kind: "unknown" | "value" | "other";
}

/** What a preset, a power cycle or another user brings about: a missing trace, a conflict, local mode. */
const OF_STATE = /^(-114|-2(?!2[24])\d\d|-[34]\d\d)\b|\blocal\b|conflict|ignored|not permitted/i;
const OF_VALUE = /^-22[24]\b|out of range|illegal param|too (small|large)/i;

/** Sorts the entries that a command gives each time it is sent. Some makers number them otherwise, or not at all. */
export function kindOf(entries: readonly string[]): Refusal["kind"] {
  const lasting = entries.filter((entry) => !OF_STATE.test(entry));
  if (lasting.length === 0) return "other";
  return lasting.some((entry) => OF_VALUE.test(entry)) ? "value" : "unknown";
}

/** Makers write the empty queue as `+0,"No error"`, `0, No error`, `0 No Error` or `No error`. */
export function isNoError(entry: string): boolean {
  return /^([+-]?0+(?![\d.])|"?no error)/i.test(entry);
}

export function brief(entries: readonly string[]): string[] {
  return [...new Set(entries)].map((entry) => entry.slice(0, 200));
}

/** The fault for entries from an instrument's error queue that no one command accounts for. */
export function reportedErrors(instrument: string, entries: readonly string[], doing: string): InstrumentError {
  return new InstrumentError(instrument, finding("error-queue", { entries: brief(entries), doing }), {
    transient: true,
  });
}
