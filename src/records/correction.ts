import { groupBy } from "../base/group-by.js";
import { formatQuantity } from "../base/units.js";
import { locate } from "../rf/network.js";
import type { Provenance } from "./records.js";
import type { CorrectionRecord, CorrectionState, SweepSetup } from "./setup.js";

const WORST_FIRST: readonly CorrectionState[] = ["off", "stretched", "unknown", "interpolated", "on"];

/** How a run's traces were corrected. Undefined where the run does not say, as for imported files. */
export function correctionOf({ setup, calibration }: Provenance): CorrectionRecord | undefined {
  if (!setup) return undefined;
  // Older runs have one state for all parameters, and it leaves out the host's calibration.
  return (
    setup.corrections ?? {
      by: calibration ? "host" : "analyser",
      parameters: allAre(setup.parameters, calibration ? "on" : setup.correction),
    }
  );
}

/** One word for a whole record: the state of its worst parameter. */
export function worstCorrection({ parameters }: CorrectionRecord): CorrectionState {
  return worstOf(Object.values(parameters));
}

/** "on", "S11 on; S21 off", "stretched (calibrated from 50 kHz to 900 MHz)" or "on, by the host". */
export function describeCorrection({ by, parameters, calibratedHz }: CorrectionRecord): string {
  const groups = [...groupBy(Object.keys(parameters), (name) => parameters[name])];
  const words = groups.map(([state, names]) => {
    const span = state === "stretched" && calibratedHz ? ` (calibrated from ${spanInWords(calibratedHz)})` : "";
    return `${groups.length > 1 ? `${names.join(", ")} ` : ""}${state}${span}`;
  });
  return `${words.join("; ")}${by === "host" ? ", by the host" : ""}`;
}

/** Why a run's traces cannot be trusted, with the remedies. Undefined unless a parameter is stretched or uncorrected. */
export function correctionFault(provenance: Provenance): string | undefined {
  const record = correctionOf(provenance);
  if (!record) return undefined;
  const all = Object.keys(record.parameters);
  const [off, stretched] = ["off", "stretched"].map((state) => all.filter((name) => record.parameters[name] === state));
  const faults = [
    off.length === all.length &&
      `The analyser's error correction is off: the traces are raw. Calibrate it, or correct them on the host with "run calibrate-vna".`,
    off.length > 0 &&
      off.length < all.length &&
      `The analyser's calibration does not cover ${off.join(", ")}: those traces are raw. ` +
        `Make a full calibration, or switch its correction off and use "run calibrate-vna".`,
    stretched.length > 0 && stretchedFault(record.calibratedHz),
  ];
  return faults.filter(Boolean).join(" ") || undefined;
}

function stretchedFault(calibratedHz: CorrectionRecord["calibratedHz"]): string {
  if (!calibratedHz) return "The analyser marks its calibration as not valid for this sweep. Calibrate it again.";
  return (
    `The analyser's calibration is stretched: it was found sweeping ${spanInWords(calibratedHz)}, which is taken as ` +
    "its calibrated span, and the traces are wrong outside that. Calibrate it over the whole sweep, narrow start and " +
    "stop, or use --set setup=as-found. If its calibration is wider, set it to that span before the run."
  );
}

/** What a calibration made at the `calibrated` frequencies is at the `swept` ones. Both lists rise. */
export function coverage(calibrated: Float64Array, swept: Float64Array): "on" | "interpolated" | "stretched" {
  // Analysers round their frequencies, the oldest to single precision.
  const slackHz = (hz: number): number => 2 + 1e-6 * hz;
  const [[low, high], [from, to]] = [spanOf(calibrated), spanOf(swept)];
  if (from < low - slackHz(low) || to > high + slackHz(high)) return "stretched";
  const isCalibrated = (hz: number): boolean => {
    const { point: below } = locate(calibrated, Math.min(Math.max(hz, low), high));
    return [below, below + 1].some((point) => Math.abs(calibrated[point] - hz) <= slackHz(hz));
  };
  return swept.every(isCalibrated) ? "on" : "interpolated";
}

/** The record as the one word of `SweepSetup.correction`, which says "on" only if every trace can be trusted. */
export function overallCorrection(record: CorrectionRecord): SweepSetup["correction"] {
  const worst = worstCorrection(record);
  return worst === "interpolated" ? "on" : worst === "stretched" ? "unknown" : worst;
}

/**
 * The first parameter that the analyser corrects in one set-up and not in the other, with its state in each. An
 * unknown state differs from none.
 */
export function switchedCorrection(
  then: Omit<SweepSetup, "frequencies">,
  now: Omit<SweepSetup, "frequencies">,
): { parameter: string; was: CorrectionState; is: CorrectionState } | undefined {
  const stateIn = ({ corrections, correction }: typeof then, parameter: string): CorrectionState =>
    corrections ? (corrections.analyser ?? corrections.parameters)[parameter] : correction;
  return now.parameters
    .filter((parameter) => then.parameters.includes(parameter))
    .map((parameter) => ({ parameter, was: stateIn(then, parameter), is: stateIn(now, parameter) }))
    .find(({ was, is }) => was !== "unknown" && is !== "unknown" && (was === "off") !== (is === "off"));
}

/** How the analyser's correction has changed during a run, as a clause, if it makes old and new traces differ. */
export function correctionDifference(then: SweepSetup, now: SweepSetup): string | undefined {
  const switched = switchedCorrection(then, now);
  if (switched) return `correction was ${switched.was} and is now ${switched.is} for ${switched.parameter}`;
  const [was, is] = [then, now].map(({ corrections }) => corrections && worstCorrection(corrections));
  const changed = was && is && was !== "unknown" && is !== "unknown" && (was === "stretched") !== (is === "stretched");
  return changed ? `correction was ${was} and is now ${is}` : undefined;
}

export function worstOf(states: readonly CorrectionState[]): CorrectionState {
  return WORST_FIRST.find((state) => states.includes(state)) ?? "unknown";
}

/** The same state for each of the parameters. */
export function allAre<State>(parameters: readonly string[], state: State): Record<string, State> {
  return Object.fromEntries(parameters.map((parameter) => [parameter, state]));
}

export function spanOf(frequencies: Float64Array): [from: number, to: number] {
  return [frequencies[0], frequencies[frequencies.length - 1]];
}

/** "50 kHz to 900 MHz". */
export function spanInWords(span: readonly number[]): string {
  return span.map((hz) => formatQuantity(hz, "Hz", 9)).join(" to ");
}
