import { hasNetlist } from "../../board/board.js";
import { asCount, type Span } from "../../board/tunables.js";
import { heldOutErrors } from "../../numerics/cross-validation.js";
import { dot } from "../../numerics/dot.js";
import { meanOf } from "../../numerics/mean.js";
import { blankRows, joined } from "../../numerics/rows.js";
import type { LearnedEmbedding } from "../embedding/learn.js";
import type { FitData } from "../fit-data.js";
import { foldsOf } from "../folds.js";
import { addInterpolant } from "../interpolant/basis.js";
import { kernelSmoother } from "../interpolant/kernel.js";
import type { Rows, Smoother } from "../interpolant/smoother.js";
import { latticeOf, polarSplineSmoother, splineSmoother } from "../interpolant/spline.js";
import { freeTunables } from "../state-space.js";

/** What an embedding leaves is noise if this share of it, or more, cannot be predicted from the neighbouring states. */
const NOISE_SHARE = 0.9;

/** An embedding, an interpolant, or an embedding with an interpolant through what it leaves. */
export interface Candidate {
  readonly embedding?: LearnedEmbedding;
  readonly smoother?: Smoother;
  /** Its errors on the held-out states, one state after another. */
  readonly errors: Float64Array;
}

/** One cross-validation, in which every candidate meets the same held-out states. */
export interface Trial {
  readonly interpolants: readonly Candidate[];
  /** The embedding alone, and if `mayCorrect` also with a smoother through what it leaves, unless that is noise. */
  withEmbedding(embedding: LearnedEmbedding, mayCorrect: boolean): Candidate[];
}

/** Of complex values. */
export function meanSquare(errors: Float64Array): number {
  return (2 * dot(errors, errors)) / errors.length;
}

/** `probe` is the data at a few frequencies. Only the `states` are fitted and held out. */
export function createTrial(probe: FitData, states: readonly number[], mayInterpolate: boolean): Trial {
  const free = freeTunables(probe);
  const across = states.map((state) => probe.across[state]);
  const folds = foldsOf(probe, states);
  const all = rowsOf(probe.values, probe.across.length);
  const measured = states.map((state) => all[state]);
  const places = new Map(states.map((state, at) => [state, at]));

  /** `leftIn` gives what is left of each of the states, in one fold, for the smoother to explain. */
  const errorsOf = (leftIn: (fold: number) => Rows, smoother?: Smoother): Float64Array => {
    const polar = smoother?.toPolar?.(measured, across);
    const errors = heldOutErrors(folds, (held, fold) => {
      const left = leftIn(fold);
      const kept = <T>(list: readonly T[]): T[] => list.filter((_, at) => !held.includes(states[at]));
      const prepared = smoother?.prepare(kept(across));
      const interpolant = prepared && {
        basis: prepared.basis,
        weights: prepared.solve(kept(polar ?? left)),
        polar: polar && (true as const),
      };
      return (state) => {
        const error = left[places.get(state) as number].map((value) => -value);
        if (interpolant) addInterpolant(interpolant, probe.across[state], error);
        return error;
      };
    });
    return joined(errors);
  };
  const scales = scalesOf(probe, free);
  const hasLattice = latticeOf(across, free) !== undefined;
  const smoothersOn = ({ name, spans }: Scale): Smoother[] => [
    ...(hasLattice ? [splineSmoother(`a cubic spline ${name}`, spans, free)] : []),
    ...(hasLattice ? [polarSplineSmoother(`a cubic spline of magnitude and phase ${name}`, spans, free)] : []),
    { ...kernelSmoother(spans, free, across, measured), name: `a Gaussian-process smoother ${name}` },
  ];
  const smoothers = mayInterpolate ? scales.flatMap(smoothersOn) : [];
  const correctionsFor = (left: Rows, spans: readonly Span[]): Smoother[] => {
    const smoother = kernelSmoother(spans, free, across, left);
    const unexplained = meanOf(smoother.leaveOneOut().map(({ error }) => error));
    return unexplained < NOISE_SHARE * meanOf(left.map(meanSquare)) ? [smoother] : [];
  };
  return {
    interpolants: smoothers.map((smoother) => ({ smoother, errors: errorsOf(() => measured, smoother) })),
    withEmbedding(embedding, mayCorrect) {
      const leftWithout = (held: readonly number[]): Rows => {
        const fitted = rowsOf(embedding.fittedWithout(held), all.length);
        return states.map((state) => fitted[state].map((value, at) => all[state][at] - value));
      };
      const left = folds.map(leftWithout);
      const corrections = mayCorrect ? correctionsFor(leftWithout([]), embedding.data.ranges) : [];
      return [undefined, ...corrections].map((smoother) => ({
        embedding,
        smoother,
        errors: errorsOf((fold) => left[fold], smoother),
      }));
    },
  };
}

interface Scale {
  readonly name: string;
  readonly spans: readonly Span[];
}

/** The linear scale, and the logarithmic one that suits a diode, whether a voltage drives it or a DAC's count. */
function scalesOf({ board, ranges }: FitData, free: readonly number[]): Scale[] {
  const unit = free.some((v) => ranges[v].bits) ? "the control values" : "voltage";
  const linear = { name: `in ${unit}`, spans: ranges.map((range) => ({ ...range, kneeVolts: Infinity })) };
  const spans = hasNetlist(board) ? ranges : ranges.map(asCount);
  if (free.every((v) => spans[v].kneeVolts === Infinity)) return [linear];
  return [linear, { name: `in the logarithm of ${unit}`, spans }];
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
