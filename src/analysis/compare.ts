import type { Bias } from "../base/bias.js";
import { type Conditions, conditionsKey, sameConditions } from "../base/conditions.js";
import { formatQuantity } from "../base/units.js";
import type { Board } from "../board/board.js";
import { isLegal } from "../board/limits.js";
import { acrossTunables, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import { extrapolation, WARNED_MARGIN } from "../model/predict.js";
import { addSquare, emptyTally, mergeTallies, type Residual, residualOf, type Tally } from "../model/residual.js";
import type { Layout } from "../records/records.js";
import { conditionSets, conditionsInWords, conflicting } from "../records/state-values.js";
import type { Store } from "../records/store.js";
import { pointsInBand } from "../rf/bands.js";
import { type Network, parameterIndex } from "../rf/network.js";
import { measuredRun } from "./measured-run.js";
import { flattersItself } from "./own-fit.js";
import { fittedReference, nominalReference, type Reference } from "./reference.js";

export interface Comparison {
  readonly run: number;
  /** Null for the board's nominal circuit. */
  readonly model: number | null;
  /** For a model that was fitted to this run, its error on states left out of the fit. */
  readonly rmsDb: number;
  /**
   * Set for such a model. Its `rmsDb`, and every figure below, is only the distance from states that the model has seen.
   * Where that says nothing about its error, they are all null or empty.
   */
  readonly ownFit: { readonly rmsDb: number | null } | null;
  readonly maxDb: number | null;
  /** Where `maxDb` occurs. */
  readonly worst: { readonly state: number; readonly parameter: string; readonly hz: number } | null;
  readonly byParameter: readonly (Residual & { readonly parameter: string })[];
  /** The board's bands that hold a compared frequency. */
  readonly byBand: readonly (Residual & { readonly band: string })[];
  /** Empty unless the compared states were measured under several sets of conditions. */
  readonly byConditions: readonly (Residual & { readonly conditions: Conditions })[];
  readonly byState: readonly (Residual & {
    readonly state: number;
    readonly bias: Bias;
    readonly conditions?: Conditions;
  })[];
  /** What was left out or extrapolated to, and why; and the findings of the run's own fit. */
  readonly findings: readonly Finding[];
}

export interface CompareOptions {
  /** A fitted model's id; by default the board's nominal circuit. */
  readonly model?: number;
  /** What was on the antenna ports during the run. */
  readonly antenna?: Network;
}

/** Compares a run with a model, one state at a time. What the model does not cover is left out, with a finding. */
export function compareRun(store: Store, run: number, options: CompareOptions = {}): Comparison {
  const { board, layout } = measuredRun(store, run);
  const stored = options.model === undefined ? undefined : store.model(options.model);
  const fitted = stored?.model;
  const own = stored?.run === run ? fitted?.report : undefined;
  if (fitted) checkSameWiring(board, fitted.board);
  const reference = fitted
    ? fittedReference(fitted, layout, options.antenna)
    : nominalReference(board, layout, options.antenna);
  const parameters = layout.parameters.filter((name) => fitted?.parameters.includes(name) ?? true);
  if (parameters.length === 0) throw new InputError(`Run ${run} and the model have no parameter in common.`);
  const frequencies = Float64Array.from(reference.points, (point) => layout.frequencies[point]);
  const offsets = parameters.map((name) => 2 * parameterIndex(name, layout.z0.length));
  const cells = reference.points.map(() => parameters.map(emptyTally));
  const byState: Comparison["byState"][number][] = [];
  const [skipped, stretched] = [0, 1].map(() => ({ count: 0, reason: "" }));
  let worst = { square: -1, state: 0, cell: 0 };

  const { leftOut, remarks } = statesFor(store, run, fitted);
  const sets = new Map<string, { conditions: Conditions; tally: Tally }>();

  for (const { index, set, conditions, network } of store.states(run)) {
    if (leftOut.has(index)) continue;
    const across = acrossTunables(board, set);
    const reason = isLegal(board, set)
      ? fitted && extrapolation(fitted, across, WARNED_MARGIN)
      : "the bias is outside the board's limits";
    if (reason) {
      if (skipped.count++ === 0) skipped.reason = `at state ${index}, ${reason}`;
      continue;
    }
    const beyond = fitted && extrapolation(fitted, across);
    if (beyond && stretched.count++ === 0) stretched.reason = `at state ${index}, ${beyond}`;
    const { tally, cell } = addState(network, reference.at(across), reference.points, offsets, cells);
    if (tally.most > worst.square) worst = { square: tally.most, state: index, cell };
    byState.push({ state: index, bias: set, ...(conditions && { conditions }), ...residualOf(tally) });
    const key = conditionsKey(conditions);
    sets.set(key, { conditions: conditions ?? {}, tally: mergeTallies([sets.get(key)?.tally ?? emptyTally(), tally]) });
  }
  if (byState.length === 0) throw new InputError(`The model covers no state of run ${run}: ${skipped.reason}.`);

  const { rmsDb, maxDb } = residualOf(mergeTallies(cells.flat()));
  const comparison: Comparison = {
    run,
    model: options.model ?? null,
    rmsDb: own?.crossValidatedDb ?? rmsDb,
    maxDb,
    ownFit: own ? { rmsDb } : null,
    worst: {
      state: worst.state,
      parameter: parameters[worst.cell % parameters.length],
      hz: frequencies[Math.floor(worst.cell / parameters.length)],
    },
    byParameter: parameters.map((parameter, p) => ({
      parameter,
      ...residualOf(mergeTallies(cells.map((row) => row[p]))),
    })),
    byBand: board.bands.flatMap((band) => {
      const inside = pointsInBand(frequencies, band).flatMap((point) => cells[point]);
      return inside.length === 0 ? [] : { band: band.name, ...residualOf(mergeTallies(inside)) };
    }),
    byConditions: (sets.size > 1 ? [...sets.values()] : []).map(({ conditions, tally }) => ({
      conditions,
      ...residualOf(tally),
    })),
    byState,
    findings: [
      ...remarks,
      ...(own?.findings ?? []),
      ...(stretched.count > 0 ? [finding("extrapolated", { states: stretched.count, reason: stretched.reason })] : []),
      ...[
        ...(skipped.count > 0 ? [`Left out ${skipped.count} of the run's states: ${skipped.reason}.`] : []),
        ...omissions(layout, reference, fitted),
      ].map((text) => finding("not-compared", { text })),
    ],
  };
  if (!own || !flattersItself(own)) return comparison;
  return { ...comparison, ownFit: { rmsDb: null }, maxDb: null, worst: null, byParameter: [], byBand: [], byState: [] };
}

/** A model is compared with the states of its own conditions. Only a run that has none of those is compared whole. */
function statesFor(
  store: Store,
  run: number,
  fitted: FittedModel | undefined,
): { leftOut: Set<number>; remarks: Finding[] } {
  if (!fitted) return { leftOut: new Set(), remarks: [] };
  const all = store.stateInfos(run);
  const model = conditionsInWords(fitted.conditions, fitted.units);
  const same = all.filter(({ conditions }) => sameConditions(conditions, fitted.conditions));
  const states = same.length > 0 ? same : all.filter(({ conditions }) => !conflicting(conditions, fitted.conditions));
  const compared = states.length > 0 ? states : all;
  const remarks: Finding[] = [];
  if (compared.length < all.length) {
    const text = `Left out ${all.length - compared.length} of the run's states, since the model is for ${model}.`;
    remarks.push(finding("not-compared", { text }));
  }
  if (same.length === 0) {
    const { units } = store.provenance(run);
    const measured = conditionSets(compared).map((each) => conditionsInWords(each, units));
    remarks.push(finding("unlike-conditions", { model, measured: measured.slice(0, 20) }));
  }
  const leftOut = new Set(all.map(({ index }) => index));
  for (const { index } of compared) leftOut.delete(index);
  return { leftOut, remarks };
}

/**
 * Adds one state's squared errors to `cells`, which hold a tally per frequency and parameter. Returns the tally of this
 * state alone, and the index of the cell in which its error is largest.
 */
function addState(
  measured: Network,
  expected: Network,
  points: readonly number[],
  offsets: readonly number[],
  cells: readonly Tally[][],
): { tally: Tally; cell: number } {
  const stride = 2 * measured.z0.length ** 2;
  const tally = emptyTally();
  let cell = 0;
  for (let row = 0; row < points.length; row++) {
    for (let p = 0; p < offsets.length; p++) {
      const from = points[row] * stride + offsets[p];
      const to = row * stride + offsets[p];
      const square = (measured.s[from] - expected.s[to]) ** 2 + (measured.s[from + 1] - expected.s[to + 1]) ** 2;
      if (square > tally.most) cell = row * offsets.length + p;
      addSquare(tally, square);
      addSquare(cells[row][p], square);
    }
  }
  return { tally, cell };
}

function* omissions(layout: Layout, { points }: Reference, fitted: FittedModel | undefined): Generator<string> {
  const outside = layout.frequencies.length - points.length;
  if (outside > 0) {
    const [from, to] = [points[0], points[points.length - 1]].map((at) => formatQuantity(layout.frequencies[at], "Hz"));
    yield `Compared from ${from} to ${to} only: ${outside} of the run's frequencies lie outside the model or antenna.`;
  }
  const unknown = layout.parameters.filter((name) => fitted && !fitted.parameters.includes(name));
  if (unknown.length > 0) yield `Left out ${unknown.join(", ")}, which the model was not fitted to.`;
}

function checkSameWiring(measured: Board, modelled: Board): void {
  const wiring = (board: Board): string =>
    String(tunablesOf(board).map(({ plus, minus, bits }) => [plus, minus, bits]));
  if (wiring(measured) !== wiring(modelled) || measured.ports.length !== modelled.ports.length) {
    throw new InputError(
      `The run is of board ${measured.name} and the model of board ${modelled.name}, whose ports or controls differ.`,
    );
  }
}
