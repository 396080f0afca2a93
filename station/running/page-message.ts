import { findingOf } from "../../src/findings/errors.js";
import { worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";

/** The text of anything thrown, with a remedy that names a field or a button where the terminal's names a flag. */
export function pageMessage(thrown: unknown): string {
  return worded(findingOf(thrown), PAGE).message;
}
