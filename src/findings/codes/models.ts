import type { Bias } from "../../base/bias.js";
import { counted } from "../../base/counted.js";
import { errorInWords } from "../../base/error-size.js";
import { asWritten, notes, type Place, refuses, type Text } from "../kind.js";

const STATES_LISTED = 16;

/** The states that would make up for what is missing, the same as they are shown, and the size of a whole plan. */
export interface MissingStates {
  readonly add: readonly Bias[];
  readonly labels: readonly string[];
  readonly plan: number;
}

/** How a board differs from the earlier `boards` of its lot. */
export interface Unlikeness {
  readonly boards: number;
  /** The part that stands out most, if any does, and its size over the lot's. That is null where its curve has another shape. */
  readonly part: { readonly name: string; readonly ratio: number | null } | null;
  /** What the lot's circuit leaves of the traces, however its values are fitted. */
  readonly differenceDb: number;
}

function partUnlike({ name, ratio }: NonNullable<Unlikeness["part"]>): string {
  if (ratio === null) return `${name} follows its control in another way.`;
  return `${name} measures about ${Math.round(100 * Math.abs(ratio - 1))} % ${ratio > 1 ? "more" : "less"} than theirs.`;
}

const fitRange = (at: Place): string => at.either("--from and --to", 'the fields "From" and "To"');

/** What fitting a model, predicting with one, and designing a decoupling network can find. */
export const MODELS = {
  outlier: notes(
    "bench",
    ({ state, bias, errorDb, usualDb }: { state: number; bias: string; errorDb: number; usualDb: number }) =>
      `State ${state} (${bias}) is an outlier: its error is ${errorDb.toFixed(0)} dB, against ${usualDb.toFixed(0)} dB ` +
      "for most. It was left out of the fit.",
    "Check its voltages, or measure it again.",
  ),
  "more-outliers": notes("bench", ({ count }: { count: number }) => `The fit has ${counted(count, "more outlier")}.`),
  // Part of a control's range, or a bank's bit, that the states say little about.
  "sparse-states": notes("operator", asWritten),
  "controls-not-covered": notes(
    "operator",
    ({ where, share }: { where: string; share: number | null } & Omit<MissingStates, "plan">) =>
      `The states do not cover the controls. The model and its error figure hold only for ${where}` +
      `${share === null ? "" : `, which is ${Math.round(100 * share)} % of those ranges`}. Tables stay there.`,
    ({ labels }) =>
      labels.length === 0
        ? "To extend it, widen the limits in the board file as far as the device allows, and measure states there."
        : ["To extend it, measure these states too:", ...labels.map((label) => `  ${label}`)].join("\n"),
  ),
  "far-from-states": notes(
    "operator",
    ({ states, errorDb }: { states: number; errorDb: number }) =>
      `The model does not hold at ${counted(states, "state")} far from the measured ones: the error there may be as ` +
      `large as ${errorInWords(errorDb)}.`,
    "Measure states near there, and fit again.",
  ),
  "not-cross-validated": notes("operator", () => "No state could be held out, so the error is that of the fit itself."),
  "predicts-poorly": notes(
    "bench",
    ({ errorDb }: { errorDb: number }) => `The model predicts poorly: its error is ${errorInWords(errorDb)}.`,
    "Measure more states, and check the noise, the settling time and the board file.",
  ),
  "poor-circuit": notes(
    "operator",
    ({ errorDb }: { errorDb: number }) =>
      `The circuit describes the data poorly (${errorDb.toFixed(0)} dB), so its values may be far off.`,
    (_, at) => `Check the board file and the calibration, or fit a narrower range with ${fitRange(at)}.`,
  ),
  "unlike-lot": notes(
    "board",
    ({ boards, part, differenceDb }: Unlikeness) =>
      `This board is unlike the ${boards} before it: ` +
      (part
        ? partUnlike(part)
        : `its traces differ from theirs by ${errorInWords(differenceDb)} more than other part values explain.`) +
      " It was measured at more states, and later boards do not learn from it.",
    "Check its parts, and whether the bench has changed.",
  ),
  "no-design": notes(
    "operator",
    ({ where, problem }: { where: string; problem: string }) => `No solution ${where}: ${problem}.`,
  ),
  "not-reciprocal": notes(
    "bench",
    ({ where, most }: { where: string; most: number }) =>
      `The data are not reciprocal ${where}: S_mn and S_nm differ by more than ${most}. The stages are designed for ` +
      "the mean of the two directions and checked in both.",
  ),
  // States that are too few or too much alike to determine a model.
  "too-few-states": refuses<Text & { missing?: MissingStates }>("operator", asWritten, ({ missing }, at) => {
    if (!missing) return "";
    const { labels, plan } = missing;
    return [
      `Add at least ${labels.length === 1 ? "this state" : `these ${labels.length} states`}:`,
      ...labels.slice(0, STATES_LISTED).map((label) => `  ${label}`),
      ...(labels.length > STATES_LISTED ? [`  and ${labels.length - STATES_LISTED} more`] : []),
      `Or measure a whole plan: run "sweep" with ${at.set("plan", plan)}.`,
    ].join("\n");
  }),
  // A kind of model that cannot be fitted to this board or these data. `kind` names one that can.
  "unsuitable-kind": refuses<Text & { kind: "auto" | "embedding" }>("operator", asWritten, ({ kind }, at) =>
    kind === "auto"
      ? at.either("Leave out --kind.", 'Choose "Whichever predicts best" in the field "Kind".')
      : at.either("Use --kind embedding.", 'Choose "Embedding" in the field "Kind".'),
  ),
  "fit-too-large": refuses(
    "operator",
    ({ states, points, most }: { states: number; points: number; most: number }) =>
      `${states} states of ${points} frequencies are more than the limit of ${most} values in one fit.`,
    (_, at) => `Fit part of the range at a time with ${fitRange(at)}.`,
  ),
  "no-netlist": refuses(
    "operator",
    () => "The board file has no parts, so there is no nominal circuit.",
    (_, at) => `Fit a run of this board, and ${at.either("give that model with --model", "use that model")}.`,
  ),
  "gain-above-unity": refuses(
    "bench",
    ({ entry, bias, gainDb }: { entry: string; bias: string; gainDb: number }) =>
      `The model gives ${entry} a gain of +${gainDb.toFixed(2)} dB at ${bias}, which a passive board cannot give. ` +
      "No table was made.",
    "Check the calibration and the antenna's file, then measure states near that one and fit again.",
  ),
  // A state beyond the values that a model was fitted to.
  "outside-model": refuses("operator", asWritten),
};
