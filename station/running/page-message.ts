import { findingOf } from "../../src/findings/errors.js";
import { type Finding, worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";

/** Anything thrown, with a remedy that names a field or a button where the terminal's names a flag. */
export function failureOnPage(thrown: unknown): { error: string; findings: Finding[] } {
  const found = worded(findingOf(thrown), PAGE);
  return { error: found.message, findings: [found] };
}
