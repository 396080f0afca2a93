import { type Conditions, conditionsKey, describeConditions, sameConditions } from "../base/conditions.js";
import { groupBy } from "../base/group-by.js";
import { hasNetlist } from "../board/board.js";
import { acrossTunables, tunablesOf } from "../board/tunables.js";
import { parseAccepted } from "../findings/acceptance.js";
import { findingOf, hasCode, InputError } from "../findings/errors.js";
import { about, type Finding, finding, isA, isOfTraces } from "../findings/finding.js";
import { bestModelOf } from "../model/choice/fit.js";
import { circuitOf } from "../model/circuit/fit.js";
import { type FitData, type FitRange, fitData } from "../model/fit-data.js";
import type { FitReport, FittedModel, Sample } from "../model/fitted.js";
import { isOutlying, modelErrors, outlierFindings } from "../model/outliers.js";
import { scattered } from "../model/state-space.js";
import { medianOf } from "../numerics/outliers.js";
import type { StateInfo } from "../records/records.js";
import type { Store } from "../records/store.js";
import { powerDb } from "../rf/complex.js";
import { largestMagnitude, notPassive } from "../rf/passivity.js";
import { planesOf } from "../rf/planes.js";
import { describeSets, unitsOf } from "../tuning/condition-sets.js";
import { negativeDelay, withFittedTracks } from "../tuning/tracks.js";
import { requireAccepted, withDoubtsOfRuns } from "./doubts.js";
import { measuredRun } from "./measured-run.js";

export const FIT_KINDS = ["auto", "embedding", "interpolant", "circuit"] as const;

export interface FitRunOptions extends FitRange {
  /** "auto", the default, takes whichever of the embeddings and interpolants predicts best, or a mix of them. */
  readonly kind?: (typeof FIT_KINDS)[number];
  /** The codes of findings about the run's traces to go on despite. Each text may be a list with commas. */
  readonly accept?: readonly string[];
  /** Fits only the sets of conditions that have these values. */
  readonly where?: Conditions;
}

/**
 * The most states that a fit holds in memory. More do not improve an embedding. With no netlist there is room for a
 * whole 13 × 13 × 13 grid, which a spline needs.
 */
const MOST_STATES = { netlist: 1000, unknown: 2200 };
/** The other states are checked against the model, this many at a time. */
const BATCH = 50;

/**
 * Fits a model to each set of conditions of a run, at the voltages that were really set, and gives the stored models'
 * ids in the order measured. Throws `InputError`, with that finding, if the run's traces are known to be wrong and
 * neither the run nor `options` accepts it. If one set gives no model, none is stored.
 */
export function fitEachCondition(store: Store, run: number, options: FitRunOptions = {}): number[] {
  const sets = setsToFit(store, run, options.where);
  const { units = {} } = store.provenance(run);
  const models = sets.map((states): FittedModel => {
    const { conditions = {} } = states[0];
    try {
      const model = fitStates(store, run, states, options);
      if (conditionsKey(conditions) === "") return model;
      return { ...model, conditions, units: unitsOf([{ conditions, units }]) };
    } catch (error) {
      if (sets.length === 1 || !hasCode(error, "too-few-states")) throw error;
      throw new InputError(about(describeConditions(conditions, units), error.finding));
    }
  });
  return store.transaction(() => models.map((model) => store.addModel(run, model)));
}

function setsToFit(store: Store, run: number, where: Conditions = {}): StateInfo[][] {
  measuredRun(store, run);
  const all = [...groupBy(store.stateInfos(run), ({ conditions }) => conditionsKey(conditions)).values()];
  const sets = all.filter(([{ conditions = {} }]) => sameConditions({ ...conditions, ...where }, conditions));
  if (sets.length > 0) return sets;
  const conditions = all.flatMap(([state]) => (state.conditions ? [state.conditions] : []));
  const measured = describeSets({ conditions, units: store.provenance(run).units });
  throw new InputError(`Run ${run} has no states at ${describeConditions(where)}. It was measured under ${measured}.`);
}

function fitStates(store: Store, run: number, infos: readonly StateInfo[], options: FitRunOptions): FittedModel {
  const { board } = measuredRun(store, run);
  const { kind = "auto" } = options;
  const accepting = (findings: readonly Finding[]): Finding[] =>
    requireAccepted(
      withDoubtsOfRuns(store, [run], findings),
      [...parseAccepted(options.accept ?? []), ...(store.provenance(run).accept ?? [])],
      "No model was fitted.",
    );
  let doubts = accepting([]);
  const biases = infos.map(({ set }) => set);
  const numbers = infos.map(({ index }) => index);
  const read = (states: readonly number[]): FitData => {
    const samples = {
      *[Symbol.iterator](): Generator<Sample> {
        for (const at of states) {
          yield { index: numbers[at], bias: biases[at], network: store.state(run, numbers[at]).network };
        }
      },
    };
    return fitData(board, samples, states.length, options);
  };
  const across = biases.map((bias) => acrossTunables(board, bias));
  const fitted = scattered(across, MOST_STATES[hasNetlist(board) ? "netlist" : "unknown"], tunablesOf(board));
  const data = read(fitted);
  // Traces that are known to be wrong say nothing about their tracks.
  const measuredAt = planesOf(store.provenance(run), data.z0.length);
  const planes = doubts.some(({ effect }) => effect === "stops") ? measuredAt : withFittedTracks(measuredAt, data);
  const negative = negativeDelay(planes);
  if (negative) doubts = accepting([negative]);
  const model = { ...fitOfKind(data, kind), planes };

  let report = model.report;
  if (fitted.length < biases.length) {
    const errors = new Float64Array(biases.length);
    for (let first = 0; first < errors.length; first += BATCH) {
      const batch = Array.from({ length: Math.min(BATCH, errors.length - first) }, (_, at) => first + at);
      errors.set(modelErrors(model, read(batch)), first);
    }
    report = overAllStates(report, fitted, errors, { board, biases, numbers });
  }
  report = { ...report, outliers: report.outliers.map((at) => numbers[at]), findings: [...doubts, ...report.findings] };
  return { ...model, report: withPassivity(report, data) };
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
  run: Pick<FitData, "board" | "biases" | "numbers">,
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
