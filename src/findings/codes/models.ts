import type { Bias } from "../../base/bias.js";
import { asWritten, refuses, type Text } from "../kind.js";

const STATES_LISTED = 16;

/** The states that would make up for what is missing, the same as they are shown, and the size of a whole plan. */
export interface MissingStates {
  readonly add: readonly Bias[];
  readonly labels: readonly string[];
  readonly plan: number;
}

/** What fitting a model, and predicting with one, can be refused for. */
export const MODELS = {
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
    (_, at) => `Fit part of the range at a time with ${at.either("--from and --to", 'the fields "From" and "To"')}.`,
  ),
  "no-netlist": refuses(
    "operator",
    () => "The board file has no parts, so there is no nominal circuit.",
    (_, at) => `Fit a run of this board, and ${at.either("give that model with --model", "use that model")}.`,
  ),
  // A state beyond the values that a model was fitted to.
  "outside-model": refuses("operator", asWritten),
};
