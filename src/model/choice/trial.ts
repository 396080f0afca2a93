import { createTies, SAME_VOLTS } from "../../board/bounds.js";
import { tunablesOf } from "../../board/tunables.js";
import { heldOutErrors } from "../../numerics/cross-validation.js";
import { dot } from "../../numerics/dot.js";
import { blankRows, joined } from "../../numerics/rows.js";
import type { LearnedEmbedding } from "../embedding/learn.js";
import type { FitData } from "../fit-data.js";
import { FOLDS, latticeFolds, stateFolds } from "../folds.js";
import { addInterpolant } from "../interpolant/basis.js";
import { kernelSmoother } from "../interpolant/kernel.js";
import type { Rows, Smoother } from "../interpolant/smoother.js";
import { latticeOf, splineSmoother } from "../interpolant/spline.js";

/** With more states than this, folds are slow, and a few of them hold enough states. */
const MANY_STATES = 200;

/** An embedding, an interpolant, or an embedding with an interpolant through what it leaves. */
export interface Candidate {
  readonly embedding?: LearnedEmbedding;
  readonly smoother?: Smoother;
  /** Its errors on the held-out states, one state after another. */
  readonly errors: Float64Array;
}

/** One cross-validation, in which every candidate meets the same held-out states. */
export interface Trial {
  /** The states that take part, and those that are held out, in the order of a candidate's errors. */
  readonly states: readonly number[];
  readonly heldOut: readonly number[];
  readonly folds: number;
  /** The first of the interpolants, if the states fill a lattice. The plain spline in voltage comes first. */
  readonly splines: readonly Smoother[];
  readonly interpolants: readonly Candidate[];
  /** The embedding alone, and then with each interpolant. */
  withEmbedding(embedding: LearnedEmbedding): Candidate[];
}

/** The tunables that vary, and do not follow from the others. */
export function freeTunables({ board, ranges }: FitData): number[] {
  const tie = createTies();
  return tunablesOf(board).flatMap((tunable, v) =>
    ranges[v].maxVolts - ranges[v].minVolts > SAME_VOLTS && tie(tunable) ? v : [],
  );
}

/** Of complex values. */
export function meanSquare(errors: Float64Array): number {
  return (2 * dot(errors, errors)) / errors.length;
}

/** `probe` is the data at a few frequencies. The `excluded` states are neither fitted nor held out. */
export function createTrial(probe: FitData, excluded: readonly number[], mayInterpolate: boolean): Trial {
  const free = freeTunables(probe);
  const states = [...probe.across.keys()].filter((state) => !excluded.includes(state));
  const pick = <T>(list: readonly T[], chosen: readonly number[]): T[] => chosen.map((state) => list[state]);
  const lattice = latticeOf(pick(probe.across, states), free);
  const splines = lattice && mayInterpolate ? splineSmoothers(probe, free) : [];
  const folds = (lattice ? latticeFolds(lattice, states) : stateFolds(probe, states)).slice(
    0,
    states.length > MANY_STATES ? FOLDS / 2 : FOLDS,
  );
  const measured = rowsOf(probe.values, probe.across.length);
  const smoothersFor = (rows: Rows): Smoother[] =>
    mayInterpolate
      ? [...splines, kernelSmoother(probe.ranges, free, pick(probe.across, states), pick(rows, states))]
      : [];

  /** `left` holds, for each fold, what is left of each state for the smoother to explain. */
  const errorsOf = (left: readonly Rows[], smoother?: Smoother): Float64Array =>
    joined(
      heldOutErrors(folds, (held, fold) => {
        const kept = states.filter((state) => !held.includes(state));
        const prepared = smoother?.prepare(pick(probe.across, kept));
        const interpolant = prepared && { basis: prepared.basis, weights: prepared.solve(pick(left[fold], kept)) };
        return (state) => {
          const error = left[fold][state].map((value) => -value);
          if (interpolant) addInterpolant(interpolant, probe.across[state], error);
          return error;
        };
      }),
    );
  const remainder = (fitted: FitData["values"]): Rows =>
    rowsOf(fitted, measured.length).map((row, state) => row.map((value, at) => measured[state][at] - value));
  const whole = folds.map(() => measured);
  return {
    states,
    heldOut: folds.flat(),
    folds: folds.length,
    splines,
    interpolants: smoothersFor(measured).map((smoother) => ({
      smoother,
      errors: errorsOf(whole, smoother),
    })),
    withEmbedding(embedding) {
      const left = folds.map((held) => remainder(embedding.fittedWithout(held)));
      const smoothers = [undefined, ...smoothersFor(remainder(embedding.fittedWithout([])))];
      return smoothers.map((smoother) => ({ embedding, smoother, errors: errorsOf(left, smoother) }));
    },
  };
}

function splineSmoothers({ ranges }: FitData, free: readonly number[]): Smoother[] {
  const linear = ranges.map((range) => ({ ...range, kneeVolts: Infinity }));
  const plain = splineSmoother("a cubic spline in voltage", linear, free);
  if (free.every((v) => ranges[v].kneeVolts === Infinity)) return [plain];
  return [plain, splineSmoother("a cubic spline in log voltage", ranges, free)];
}

/** Values laid out as `FitData.values`, as one row for each state: [point][parameter][re, im]. */
export function rowsOf(values: FitData["values"], states: number): Float64Array[] {
  const parameters = values[0].length / (2 * states);
  const { rows } = blankRows(states, 2 * parameters * values.length);
  for (const [point, atPoint] of values.entries()) {
    for (let at = 0; at < atPoint.length; at++) {
      const p = Math.floor(at / (2 * states));
      rows[(at >> 1) % states][2 * (point * parameters + p) + (at & 1)] = atPoint[at];
    }
  }
  return rows;
}
