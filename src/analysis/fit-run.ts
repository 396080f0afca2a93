import { hasNetlist } from "../board/board.js";
import { acrossTunables, tunablesOf } from "../board/tunables.js";
import { parseAccepted } from "../findings/acceptance.js";
import { findingOf, InputError } from "../findings/errors.js";
import { type Finding, finding, isA, isOfTraces } from "../findings/finding.js";
import { bestModelOf } from "../model/choice/fit.js";
import { circuitOf } from "../model/circuit/fit.js";
import { type FitData, type FitRange, fitData } from "../model/fit-data.js";
import type { FitReport, FittedModel, Sample } from "../model/fitted.js";
import { isOutlying, modelErrors, outlierFindings } from "../model/outliers.js";
import { scattered } from "../model/state-space.js";
import { medianOf } from "../numerics/outliers.js";
import type { Store } from "../records/store.js";
import { powerDb } from "../rf/complex.js";
import { largestMagnitude, notPassive } from "../rf/passivity.js";
import { requireAccepted, withDoubtsOfRuns } from "./doubts.js";
import { measuredRun } from "./measured-run.js";

export const FIT_KINDS = ["auto", "embedding", "interpolant", "circuit"] as const;

export interface FitRunOptions extends FitRange {
  /** "auto", the default, takes whichever of the embeddings and interpolants predicts best, or a mix of them. */
  readonly kind?: (typeof FIT_KINDS)[number];
  /** The codes of findings about the run's traces to go on despite. Each text may be a list with commas. */
  readonly accept?: readonly string[];
}

/**
 * The most states that a fit holds in memory. More do not improve an embedding. With no netlist there is room for a
 * whole 13 × 13 × 13 grid, which a spline needs.
 */
const MOST_STATES = { netlist: 1000, unknown: 2200 };
/** The other states are checked against the model, this many at a time. */
const BATCH = 50;

/**
 * Fits a model to a run, at the voltages that were really set, and gives the stored model's id. Throws `InputError`,
 * with that finding, if the run's traces are known to be wrong and neither the run nor `options` accepts it.
 */
export function fitRun(store: Store, run: number, options: FitRunOptions = {}): number {
  const { board } = measuredRun(store, run);
  const { kind = "auto" } = options;
  const doubts = requireAccepted(
    withDoubtsOfRuns(store, [run], []),
    parseAccepted(options.accept ?? []),
    "No model was fitted.",
  );
  const biases = store.stateInfos(run).map(({ set }) => set);
  const read = (states: readonly number[]): FitData => {
    const samples = {
      *[Symbol.iterator](): Generator<Sample> {
        for (const index of states) yield { index, bias: biases[index], network: store.state(run, index).network };
      },
    };
    return fitData(board, samples, states.length, options);
  };
  const across = biases.map((bias) => acrossTunables(board, bias));
  const fitted = scattered(across, MOST_STATES[hasNetlist(board) ? "netlist" : "unknown"], tunablesOf(board));
  const data = read(fitted);
  const model = fitOfKind(data, kind);

  let report = model.report;
  if (fitted.length < biases.length) {
    const errors = new Float64Array(biases.length);
    for (let first = 0; first < errors.length; first += BATCH) {
      const batch = Array.from({ length: Math.min(BATCH, errors.length - first) }, (_, at) => first + at);
      errors.set(modelErrors(model, read(batch)), first);
    }
    report = overAllStates(report, fitted, errors, { board, biases });
  }
  report = { ...report, findings: [...doubts, ...report.findings] };
  return store.addModel(run, { ...model, report: withPassivity(report, data) } satisfies FittedModel);
}

/** The reasons to doubt the traces behind a stored model, marked as accepted where its run or its fit accepted them. */
export function doubtsAbout(store: Store, { run, model }: { run: number; model: FittedModel }): Finding[] {
  return withDoubtsOfRuns(store, [run], model.report.findings).filter(isOfTraces);
}

/** A refusal first names traces that are not passive, since measuring more of them would not help. */
function fitOfKind(data: FitData, kind: (typeof FIT_KINDS)[number]): FittedModel {
  try {
    return kind === "circuit" ? circuitOf(data) : bestModelOf(data, kind === "auto" ? undefined : kind);
  } catch (error) {
    const [refusal, active] = [findingOf(error), passivityOf(data)];
    if (!active || !isA("too-few-states")(refusal)) throw error;
    const text = `${active.message}\n${refusal.values.text}`;
    throw new InputError(finding("too-few-states", { ...refusal.values, text }));
  }
}

function passivityOf({ values }: FitData): Finding | undefined {
  return notPassive(values.reduce((most, s) => Math.max(most, largestMagnitude({ s })), 0));
}

/** The report on a fit of some states, extended to all of a run's. `errors` holds each state's mean squared error. */
function overAllStates(
  report: FitReport,
  fitted: readonly number[],
  errors: Float64Array,
  run: Pick<FitData, "board" | "biases">,
): FitReport {
  const seen = new Set(fitted);
  const usual = Math.max(medianOf(errors), 10 ** (report.crossValidatedDb / 10));
  const more = [...errors.keys()].filter((state) => !seen.has(state) && isOutlying(errors[state], usual));
  const outliers = new Set([...report.outliers.map((state) => fitted[state]), ...more]);
  const sound = errors.filter((_, state) => !outliers.has(state));
  const residualDb = powerDb(sound.reduce((a, b) => a + b) / sound.length);
  return {
    ...report,
    states: errors.length,
    residualDb,
    crossValidatedDb: Math.max(report.crossValidatedDb, residualDb),
    outliers: [...outliers].sort((a, b) => a - b),
    findings: [...report.findings, ...outlierFindings(run, more, errors)],
  };
}

/** A netlist is passive. Where its traces exceed |S| = 1, a model of them is wrong by at least the excess. */
function withPassivity(report: FitReport, data: FitData): FitReport {
  const { board, values } = data;
  const active = passivityOf(data);
  if (!active) return report;
  let squares = 0;
  for (const s of hasNetlist(board) ? values : []) {
    for (let at = 0; at < s.length; at += 2) squares += Math.max(0, Math.hypot(s[at], s[at + 1]) - 1) ** 2;
  }
  const excessDb = powerDb((2 * squares) / (values.length * values[0].length));
  return {
    ...report,
    crossValidatedDb: Math.max(report.crossValidatedDb, excessDb),
    findings: [active, ...report.findings],
  };
}
