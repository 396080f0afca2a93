import { createTies, SAME_VOLTS } from "../../board/bounds.js";
import { tunablesOf } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import type { LearnedEmbedding } from "../embedding/learn.js";
import type { FitData } from "../fit-data.js";
import { stateFolds } from "../folds.js";
import { addInterpolant } from "../interpolant/basis.js";
import { kernelSmoother } from "../interpolant/kernel.js";
import { addRow, blankRows, type Rows, type Smoother } from "../interpolant/smoother.js";
import { type Lattice, latticeOf, splineSmoother } from "../interpolant/spline.js";

const MOST_FOLDS = 16;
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
  const folds = (lattice ? levelFolds(lattice, states) : stateFolds(probe, states))
    .slice(0, states.length > MANY_STATES ? MOST_FOLDS / 2 : MOST_FOLDS)
    .map((held) => ({ held, kept: states.filter((state) => !held.includes(state)) }));
  const heldOut = folds.flatMap(({ held }) => held);
  const measured = rowsOf(probe.values, probe.across.length);
  const smoothersFor = (rows: Rows): Smoother[] =>
    mayInterpolate
      ? [...splines, kernelSmoother(probe.ranges, free, pick(probe.across, states), pick(rows, states))]
      : [];

  /** `left` holds, for each fold, what is left of each state for the smoother to explain. */
  const errorsOf = (left: readonly Rows[], smoother?: Smoother): Float64Array => {
    const errors = blankRows(heldOut.length, measured[0].length);
    let next = 0;
    for (const [fold, { held, kept }] of folds.entries()) {
      const prepared = smoother?.prepare(pick(probe.across, kept));
      const interpolant = prepared && { basis: prepared.basis, weights: prepared.solve(pick(left[fold], kept)) };
      for (const state of held) {
        const row = errors.rows[next++];
        addRow(row, left[fold][state], -1);
        if (interpolant) addInterpolant(interpolant, probe.across[state], row);
      }
    }
    return errors.all;
  };
  const remainder = (fitted: FitData["values"]): Rows =>
    rowsOf(fitted, measured.length).map((row, state) => row.map((value, at) => measured[state][at] - value));
  const whole = folds.map(() => measured);
  return {
    states,
    heldOut,
    folds: folds.length,
    splines,
    interpolants: smoothersFor(measured).map((smoother) => ({
      smoother,
      errors: errorsOf(whole, smoother),
    })),
    withEmbedding(embedding) {
      const left = folds.map(({ held }) => remainder(embedding.fittedWithout(held)));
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

/** Whole inner levels, so that the other states still fill a lattice. Neighbouring levels never share a fold. */
function levelFolds({ levels, places }: Lattice, states: readonly number[]): number[][] {
  const axes = [...levels.keys()].filter((v) => levels[v].length > 2);
  const each = Math.max(2, Math.floor(MOST_FOLDS / Math.max(1, axes.length)));
  return Array.from({ length: each }, (_, fold) =>
    axes.map((v) => {
      const isHeld = (level: number): boolean =>
        level > 0 && level < levels[v].length - 1 && (level - 1) % each === fold;
      return states.filter((_, at) => isHeld(places[v][at]));
    }),
  )
    .flat()
    .filter((held) => held.length > 0);
}

/** Values laid out as `FitData.values`, as one row for each state: [point][parameter][re, im]. */
export function rowsOf(values: FitData["values"], states: number): Float64Array[] {
  const parameters = values[0].length / (2 * states);
  const { rows } = blankRows(states, 2 * parameters * values.length);
  for (const [point, own] of values.entries()) {
    for (let at = 0; at < own.length; at++) {
      const p = Math.floor(at / (2 * states));
      rows[(at >> 1) % states][2 * (point * parameters + p) + (at & 1)] = own[at];
    }
  }
  return rows;
}
