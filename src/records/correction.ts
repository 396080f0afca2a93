import { groupBy } from "../base/group-by.js";
import { spanInWords } from "../base/units.js";
import { type Finding, finding } from "../findings/finding.js";
import type { CorrectionRecord, CorrectionState, SweepSetup } from "./setup.js";

const WORST_FIRST: readonly CorrectionState[] = ["off", "stretched", "unknown", "interpolated", "on"];

/** One word for a whole record: the state of its worst parameter. */
export function worstCorrection({ parameters }: CorrectionRecord): CorrectionState {
  return worstOf(Object.values(parameters));
}

/** Whether S11 and S21 are corrected without a reverse sweep, which leaves the mismatch of port 2 in them. */
export function isForwardOnly({ parameters }: CorrectionRecord): boolean {
  return Object.keys(parameters).length === 2 && !["off", "unknown"].includes(parameters.S21 ?? "off");
}

/** "on", "S11 on; S21 off", "stretched (calibrated from 50 kHz to 900 MHz)" or "on, by the host". */
export function describeCorrection(record: CorrectionRecord): string {
  const { by, parameters, calibratedHz } = record;
  const groups = [...groupBy(Object.keys(parameters), (name) => parameters[name])];
  const words = groups.map(([state, names]) => {
    const span = state === "stretched" && calibratedHz ? ` (calibrated from ${spanInWords(calibratedHz)})` : "";
    return `${groups.length > 1 ? `${names.join(", ")} ` : ""}${state}${span}`;
  });
  const text = `${words.join("; ")}${by === "host" ? ", by the host" : ""}`;
  return isForwardOnly(record) ? `forward only (${text}), so the mismatch of port 2 remains` : text;
}

/** Why traces cannot be trusted. Empty unless a parameter is stretched or uncorrected. */
export function correctionFindings({ parameters, calibratedHz }: CorrectionRecord): Finding[] {
  const all = Object.keys(parameters);
  const off = all.filter((name) => parameters[name] === "off");
  return [
    off.length > 0 ? finding("uncorrected", { parameters: off, all: off.length === all.length }) : [],
    Object.values(parameters).includes("stretched") ? finding("stretched", { calibratedHz: calibratedHz ?? null }) : [],
  ].flat();
}

/** What a calibration made at the `calibrated` frequencies is at the `swept` ones. Both lists rise. */
export function coverage(calibrated: Float64Array, swept: Float64Array): "on" | "interpolated" | "stretched" {
  // Analysers round their frequencies, the oldest to single precision.
  const slackHz = (hz: number): number => 2 + 1e-6 * hz;
  const [[low, high], [from, to]] = [spanOf(calibrated), spanOf(swept)];
  if (from < low - slackHz(low) || to > high + slackHz(high)) return "stretched";
  let point = 0;
  const isCalibrated = (hz: number): boolean => {
    while (calibrated[point] < hz - slackHz(hz)) point++;
    return calibrated[point] <= hz + slackHz(hz);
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
  const stateIn = ({ corrections }: typeof then, parameter: string): CorrectionState =>
    (corrections.analyser ?? corrections.parameters)[parameter];
  return now.parameters
    .filter((parameter) => then.parameters.includes(parameter))
    .map((parameter) => ({ parameter, was: stateIn(then, parameter), is: stateIn(now, parameter) }))
    .find(({ was, is }) => was !== "unknown" && is !== "unknown" && (was === "off") !== (is === "off"));
}

/** How the analyser's correction has changed during a run, as a clause, if it makes old and new traces differ. */
export function correctionDifference(then: SweepSetup, now: SweepSetup): string | undefined {
  const switched = switchedCorrection(then, now);
  if (switched) return `correction was ${switched.was} and is now ${switched.is} for ${switched.parameter}`;
  const [was, is] = [then, now].map(({ corrections }) => worstCorrection(corrections));
  const changed = was !== "unknown" && is !== "unknown" && (was === "stretched") !== (is === "stretched");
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
