import { Matrix } from "ml-matrix";
import { type Finding, finding } from "../../findings/finding.js";
import type { Lot } from "../../model/circuit/lot.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { solvePoints } from "../../model/circuit/problem.js";
import { type FitData, thinned } from "../../model/fit-data.js";
import { stateErrors } from "../../model/outliers.js";
import { dot } from "../../numerics/dot.js";
import { covarianceOf, type Estimate } from "../../numerics/least-squares.js";
import { meanOf } from "../../numerics/mean.js";
import { OUTLIER_DEVIATIONS } from "../../numerics/outliers.js";
import { powerDb } from "../../rf/complex.js";
import { TWO_RESIDUES } from "./ageing.js";
import { FULL_FIT, weigh } from "./evidence.js";

// One test says whether a board belongs to its lot: the largest standardised deviation (Baarda's data snooping, 1968).
// The lot's circuit is fitted to the traces. Then each part's size, each point of its curve and the misfit that is left
// are measured in the standard deviations that they have on a board of the lot. Each passes the limit once in 2,000.

/** The standard deviation of a sound board's misfit, from board to board. */
const MISFIT_DEVIATION_DB = 1.5;
/** −52 dB. However well the circuit fits, the traces are not believed more closely than this. */
const FLOOR = 10 ** (-52 / 10);

/** Fits the circuit of the `lot` to complete 50 Ω measurements. `noise` is the variance of one value. */
export function compareWithLot(data: FitData, lot: Lot, noise: number): { fit: NetlistFit; unlike?: Finding } {
  const { posed, boards } = lot;
  const usual = usualMisfit(thinned(data, FULL_FIT.points), lot) + noise;
  const fit = weigh({ data, posed, prior: posed.prior }, FLOOR, FULL_FIT);
  const offsetAlong = offsets(fit.estimate);
  const candidates = [
    ...lot.parts.map(({ name, direction }) => {
      const { score, size } = offsetAlong(direction);
      return { score, part: { name, ratio: Math.exp(size) } };
    }),
    // A voltage that arrives too small, or another diode, bends a curve more than it changes its size.
    ...posed.unknowns.flatMap(({ sizes, group }, at) => {
      if (!sizes || !group) return [];
      const { score } = offsetAlong(posed.unknowns.map((_, other) => Number(other === at)));
      return { score, part: { name: sizes, ratio: null } };
    }),
    { score: powerDb(fit.misfit / usual) / MISFIT_DEVIATION_DB, part: null },
  ];
  const { score, part } = candidates.reduce((a, b) => (b.score <= a.score ? a : b));
  if (score <= OUTLIER_DEVIATIONS) return { fit };
  return { fit, unlike: finding("unlike-lot", { boards, part, differenceDb: powerDb(fit.misfit) }) };
}

/** What the lot's mean correction is expected to leave of the next board's: as much as of those before it. */
function usualMisfit(data: FitData, { posed, corrections, boards }: Lot): number {
  const built = posed.build(posed.unknowns.map(() => 0));
  const [mean, ...each] = [built.correction, ...corrections].map((correction) =>
    solvePoints({ ...built, correction }, data).map(({ errors }) => errors.subarray(0, data.values[0].length)),
  );
  const scatter = meanOf(each.map((errors) => meanOf(stateErrors(errors, mean, data.biases.length))));
  return (scatter * (boards + 1)) / (boards - 1) + TWO_RESIDUES;
}

/**
 * For a direction v, the `size` of the offset along it that best explains the data, and its `score` in standard
 * deviations. With P the prior's inverse covariance and C the estimate's covariance, vᵀPx has the variance vᵀ(P − PCP)v.
 */
function offsets(estimate: Estimate): (direction: readonly number[]) => { size: number; score: number } {
  const { prior, x } = estimate;
  const pull = prior.mmul(Matrix.columnVector([...x])).to1DArray();
  const variances = Matrix.sub(prior, prior.mmul(covarianceOf(estimate)).mmul(prior)).to2DArray();
  return (direction) => {
    const variance = dot(
      direction,
      variances.map((row) => dot(row, direction)),
    );
    const along = dot(direction, pull);
    // Of a value that the traces do not show, rounding is all that is left.
    return variance > 1e-9
      ? { size: along / variance, score: Math.abs(along) / Math.sqrt(variance) }
      : { size: 0, score: 0 };
  };
}
