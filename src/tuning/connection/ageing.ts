import { Matrix } from "ml-matrix";
import { type Finding, finding } from "../../findings/finding.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { restricted, solvePoints } from "../../model/circuit/problem.js";
import type { Unknown } from "../../model/circuit/unknowns.js";
import { type FitData, spread, subset, valuesBy } from "../../model/fit-data.js";
import { type FittedModel, modelOf } from "../../model/fitted.js";
import { stateErrors } from "../../model/outliers.js";
import { extrapolation, WARNED_MARGIN } from "../../model/predict.js";
import { inversePositive } from "../../numerics/least-squares.js";
import { meanOf } from "../../numerics/mean.js";
import { powerDb } from "../../rf/complex.js";
import { coveredPoints } from "../band-grid.js";
import { evaluatorAt } from "../band-model.js";
import { FULL_FIT, likeliest, misfitCost, type Weighed, weigh } from "./evidence.js";
import { miswirings } from "./miswirings.js";

// Age and warmth move the tunable parts of a board together, and raise its losses. Two boards differ in every part and
// pad, and by more. A new calibration only changes the feed lines.

/**
 * The standard deviations of ageing, in nepers: of all tunable capacitances together, of one part's, and of one point of
 * its curve. Those of a `fixed` part and a `stray` are shares of their tolerances: 0.7 % for a coil.
 */
const AGEING = { together: 0.045, part: 0.018, point: 0.01, fixed: 0.07, stray: 0.07 };
/** Another board differs this many times as much: in the size of its capacitances, in each part, or in everything. */
const OTHER_BOARD = 4;
const DIFFERENCES: readonly (readonly (keyof typeof AGEING)[])[] = [
  ["together"],
  ["part", "fixed"],
  ["together", "part", "point", "fixed", "stray"],
];
/** −47 dB. What the residues of two good calibrations leave between two measurements of one board. */
export const TWO_RESIDUES = 2e-5;
/** With no netlist: ageing changes the traces by less than this share of what the bias does, in power. */
const MOST_OF_TUNING = 0.2;

export interface Comparison {
  readonly finding?: Finding;
}

/**
 * Holds measurements against an `earlier` model that was made with the same connection. `fit` is the netlist fitted to
 * them, if there is one, and `tuning` their variance from state to state. Undefined if the two have too little in common.
 */
export function compareWithEarlier(
  whole: FitData,
  earlier: FittedModel,
  { noise, tuning }: { noise: number; tuning: number },
  fit?: NetlistFit,
): Comparison | undefined {
  const data = sharedPart(whole, earlier);
  if (!data) return undefined;
  const predicted = (seen: FitData): Float64Array[] => valuesBy(evaluatorAt(modelOf(earlier), seen.frequencies), seen);
  const difference = (seen: FitData): number => meanOf(stateErrors(seen.values, predicted(seen), seen.across.length));
  const otherBoard = finding("other-board", { differenceDb: powerDb(difference(data)) });
  // Another antenna, or the same one in another hand, changes the traces as much as another board does.
  const antennaOn = data.z0.length < data.board.ports.length;
  if (!fit) {
    const most = MOST_OF_TUNING * tuning + noise;
    const costOf = (seen: FitData): number => misfitCost(difference(seen), most / OTHER_BOARD);
    const faults = miswirings(data).filter((wrong) => difference(wrong.data) < most);
    const weighed = faults.map((wrong) => ({ finding: wrong.finding, cost: costOf(wrong.data) }));
    const named = likeliest<Weighed>({ cost: costOf(data) }, weighed).finding;
    return { finding: named ?? (difference(data) > most && !antennaOn ? otherBoard : undefined) };
  }

  // The fitted netlist is changed until it matches the earlier model. What it lacks is in both, and cancels.
  const { posed, estimate } = fit;
  const then = predicted(data);
  const values = solvePoints(posed.build(estimate.x), data).map(({ errors }, point) =>
    then[point].map((value, at) => value + errors[at]),
  );
  const changed = {
    data: { ...data, values },
    posed: restricted(
      posed,
      estimate.x,
      posed.unknowns.map((each) => [each]),
    ),
  };
  // Behind another antenna, what the netlist lacks shows differently and no longer cancels.
  const floor = TWO_RESIDUES + (antennaOn ? fit.misfit : 0);
  const aged = weigh({ ...changed, prior: priorOfChange(posed.unknowns, []) }, floor, FULL_FIT);
  const others = DIFFERENCES.map((larger) => {
    const hypothesis = { ...changed, prior: priorOfChange(posed.unknowns, larger), finding: otherBoard };
    return weigh(hypothesis, floor, FULL_FIT, aged.estimate.x);
  });
  return { finding: likeliest(aged, others).finding };
}

/** The inverse covariance of ageing, with some of its terms `larger`. Losses and feed lines are always free. */
function priorOfChange(unknowns: readonly Unknown[], larger: readonly (keyof typeof AGEING)[]): Matrix {
  const size = (term: keyof typeof AGEING): number => AGEING[term] * (larger.includes(term) ? OTHER_BOARD : 1);
  const isTuned = ({ ages, unit }: Unknown): boolean => ages === true && unit === "F";
  const covariance = unknowns.map((a) =>
    unknowns.map((b) => {
      if (!isTuned(a) || !isTuned(b)) return a !== b ? 0 : a.ages ? 1 : size(a.nominal > 0 ? "fixed" : "stray") ** 2;
      const shared = [size("together"), a.group === b.group ? size("part") : 0, a === b ? size("point") : 0];
      return Math.hypot(...shared) ** 2 / (a.spread * b.spread);
    }),
  );
  return inversePositive(new Matrix(covariance));
}

/** The frequencies and states that the earlier model can predict. */
function sharedPart(data: FitData, earlier: FittedModel): FitData | undefined {
  const alike =
    String(earlier.z0) === String(data.z0) &&
    String(earlier.parameters) === String(data.parameters) &&
    String(earlier.board.controls) === String(data.board.controls);
  if (!alike) return undefined;
  const covered = coveredPoints(data.frequencies, earlier.frequencies);
  const states = [...data.across.keys()].filter((state) => !extrapolation(earlier, data.across[state], WARNED_MARGIN));
  if (covered.length === 0 || states.length < 3) return undefined;
  const points = spread(covered.length, FULL_FIT.points).map((at) => covered[at]);
  return subset(data, points, states);
}
