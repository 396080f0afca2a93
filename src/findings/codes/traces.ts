import { errorInWords } from "../../base/error-size.js";
import { formatQuantity, spanInWords } from "../../base/units.js";
import { acceptAdvice, fails, notes, ofTraces, stops } from "../kind.js";

export interface Excess {
  readonly size: number;
  readonly hz: number;
}

const byAt = ({ size, hz }: Excess): string =>
  `by ${errorInWords(20 * Math.log10(size))} at ${formatQuantity(hz, "Hz", 4)}`;

const CALIBRATE_AGAIN =
  "The calibration is the likely cause: a wrong standard, other cables than it was made with, or a fixture that takes " +
  "out too much. Calibrate again.";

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
  "not-passive": ofTraces(
    stops(
      "bench",
      ({ size, hz }: Excess) =>
        `The traces are not passive: at ${formatQuantity(hz, "Hz", 4)} the board seems to give out ` +
        `${(20 * Math.log10(size)).toFixed(1)} dB more than it takes in.`,
      CALIBRATE_AGAIN,
    ),
  ),
  "directions-differ": ofTraces(
    stops(
      "bench",
      (excess: Excess) => `S12 and S21 differ ${byAt(excess)}, though a passive board makes them equal.`,
      CALIBRATE_AGAIN,
    ),
  ),
  unrepeatable: ofTraces(
    stops(
      "bench",
      (excess: Excess) =>
        `A state does not repeat: measured again, it differs ${byAt(excess)}. Something changed during the run, and some ` +
        "of its states are off by as much.",
      "Look for a cable that moved, a bias lead that came off or a source that was reset, and let the bench warm up. Then " +
        "start a new run.",
    ),
  ),
  nonlinear: ofTraces(
    stops(
      "operator",
      (values: Excess & { powerDbm: number; lowerDbm: number }) =>
        `The board is not linear at ${values.powerDbm} dBm: at ${values.lowerDbm} dBm, its least biased state differs ` +
        `${byAt(values)}. A varactor near 0 V rectifies a strong signal and biases itself.`,
      ({ lowerDbm }, at) => `Use ${at.set("power", lowerDbm)} or less, and more averages if the noise needs them.`,
    ),
  ),
  "changed-meanwhile": fails(
    "bench",
    (excess: Excess) =>
      `The bench is not as it was when the run stopped: the last stored state now differs ${byAt(excess)}.`,
    (_, at) =>
      "Connect the same board in the same way and resume again, or start a new run. To mix old and new states all the " +
      `same, ${acceptAdvice(at, ["unrepeatable"])}.`,
  ),
  "one-path": ofTraces(
    notes(
      "bench",
      ({ mismatchDb }: { mismatchDb: number | null }) =>
        `One direction cannot remove the mismatch of port 2${mismatchDb === null ? "" : ` (up to ${mismatchDb.toFixed(0)} dB)`}, ` +
        "which stays in S11 and S21.",
      (_, at) =>
        `For a full correction, repeat the run with the board reversed and use "tunebench join"${at.either("", " on a terminal")}.`,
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
