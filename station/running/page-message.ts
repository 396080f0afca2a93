import { howToAccept } from "../../src/findings/acceptance.js";
import { findingOf } from "../../src/findings/errors.js";
import { type Finding, worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";

/**
 * A finding whose remedy names a field or a button, where the terminal's names a flag. It ends with how to go on despite
 * it, and despite the `others` of its run.
 */
export function adviceOnPage(found: Finding, others: readonly Finding[] = []): string {
  return `${worded(found, PAGE).message} ${howToAccept([...others, found], PAGE)}`.trim();
}

export function failureOnPage(thrown: unknown): { error: string; findings: Finding[] } {
  const found = findingOf(thrown);
  return { error: adviceOnPage(found), findings: [worded(found, PAGE)] };
}
