import { errorInWords } from "../../base/error-size.js";
import { spanInWords } from "../../base/units.js";
import { notes, stops } from "../kind.js";

export const writeSettle = (settleMs: number): string =>
  `Write "settle: ${settleMs}ms" in each entry under "bias" in the bench file.`;

/** Reasons to doubt a run's traces. They travel on to the models and tables that are made from them. */
export const TRACES = {
  uncorrected: stops(
    "bench",
    ({ parameters, all }: { parameters: readonly string[]; all: boolean }) =>
      all
        ? "The analyser's error correction is off: the traces are raw."
        : `The analyser's calibration does not cover ${parameters.join(", ")}: those traces are raw.`,
    ({ all }) =>
      `${all ? "Calibrate it, or" : "Make a full calibration, or switch its correction off and"} correct the traces on ` +
      "the host with the procedure calibrate-vna.",
  ),
  stretched: stops(
    "bench",
    ({ calibratedHz }: { calibratedHz: readonly number[] | null }) =>
      calibratedHz
        ? `The analyser's calibration is stretched: it was found sweeping ${spanInWords(calibratedHz)}, which is taken ` +
          "as its calibrated span, and the traces are wrong outside that."
        : "The analyser marks its calibration as not valid for this sweep.",
    ({ calibratedHz }, at) =>
      calibratedHz
        ? `Calibrate it over the whole sweep, narrow start and stop, or use ${at.set("setup", "as-found")}. If its ` +
          "calibration is wider, set it to that span before the run."
        : "Calibrate it again.",
  ),
  unsettled: stops(
    "bench",
    ({ offDb }: { offDb: number | null; settleMs: number | null }) =>
      "The trace was still changing after the bias was set. The states stored so far had not settled" +
      (offDb === null ? "." : `, and may be off by ${errorInWords(offDb)}.`),
    ({ settleMs }) =>
      `${settleMs === null ? 'Raise "settle" in the bench file.' : writeSettle(settleMs)} Then start a new run.`,
  ),
  drifted: notes(
    "bench",
    ({ driftDb }: { driftDb: number }) =>
      `The set-up drifted during the run: a state had changed by ${errorInWords(driftDb)} when it was measured again. ` +
      "Early and late states differ by as much.",
    "Let the analyser and the board warm up, and keep the cables still.",
  ),
};
