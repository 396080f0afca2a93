import { asWritten, fails, notes, refuses } from "../kind.js";

/** Errors that any command can meet. */
export const GENERAL = {
  "bad-input": refuses("operator", asWritten),
  "not-found": refuses("operator", asWritten),
  "instrument-fault": fails("bench", asWritten),
  "disk-full": fails(
    "bench",
    ({ path }: { path: string | null }) => `${path ?? "A file"} could not be written, because the disk is full.`,
    "Free some space and try again.",
  ),
  "weak-token": notes(
    "operator",
    ({ least }: { least: number }) => `A token of fewer than ${least} characters is easy to guess.`,
  ),
  "system-error": fails("bench", asWritten),
  unexpected: fails("bench", asWritten),
};
