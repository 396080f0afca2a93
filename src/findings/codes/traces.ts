import { errorInWords } from "../../base/error-size.js";
import { spanInWords } from "../../base/units.js";
import { notes, ofTraces, stops } from "../kind.js";

/** What the analyser's correction and the physics say about a run's traces. */
export const TRACES = {
  uncorrected: ofTraces(
    stops(
      "bench",
      ({ parameters, all }: { parameters: readonly string[]; all: boolean }) =>
        all
          ? "The analyser's error correction is off: the traces are raw."
          : `The analyser's calibration does not cover ${parameters.join(", ")}: those traces are raw.`,
      ({ all }) =>
        `${all ? "Calibrate it, or" : "Make a full calibration, or switch its correction off and"} correct the traces on ` +
        "the host with the procedure calibrate-vna.",
    ),
  ),
  stretched: ofTraces(
    stops(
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
  ),
  drifted: ofTraces(
    notes(
      "bench",
      ({ driftDb }: { driftDb: number }) =>
        `The set-up drifted during the run: a state had changed by ${errorInWords(driftDb)} when it was measured again. ` +
        "Early and late states differ by as much.",
      "Let the analyser and the board warm up, and keep the cables still.",
    ),
  ),
};
