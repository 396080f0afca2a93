import { errorInWords } from "../../base/error-size.js";
import { fails, notes, ofTraces, stops } from "../kind.js";

const writeSettle = (settleMs: number): string =>
  `Write "settle: ${settleMs}ms" in each entry under "bias" in the bench file.`;

/** Whether the bias had reached the board when it was swept. */
export const SETTLING = {
  unsettled: ofTraces(
    stops(
      "bench",
      ({ offDb }: { offDb: number | null; settleMs: number | null }) =>
        "The trace was still changing after the bias was set. The states stored so far had not settled" +
        (offDb === null ? "." : `, and may be off by ${errorInWords(offDb)}.`),
      ({ settleMs }) =>
        `${settleMs === null ? 'Raise "settle" in the bench file.' : writeSettle(settleMs)} Then start a new run.`,
    ),
  ),
  "settles-slowly": notes(
    "bench",
    ({ changeDb, addedMs }: { changeDb: number; addedMs: number; settleMs: number }) =>
      `The trace was still changing after the bias was set, by ${errorInWords(changeDb)}. From now on each move is ` +
      `given ${addedMs} ms more to settle.`,
    ({ settleMs }) => writeSettle(settleMs),
  ),
  "never-settles": fails(
    "bench",
    ({ seconds, changeDb }: { seconds: number; changeDb: number }) =>
      `The trace is still changing ${seconds} s after the bias was set, by ${errorInWords(changeDb)} between sweeps, so ` +
      "the state is not stored.",
    'Look for an open bias lead or a loose cable. If the board really settles so slowly, give its time as "settle" in ' +
      "the bench file.",
  ),
};
