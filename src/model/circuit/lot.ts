import { Matrix } from "ml-matrix";
import { groupBy } from "../../base/group-by.js";
import type { Board } from "../../board/board.js";
import { acrossTunables, tunablesOf } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import { inversePositive, priorCost } from "../../numerics/least-squares.js";
import { meanOf } from "../../numerics/mean.js";
import { OUTLIER_DEVIATIONS } from "../../numerics/outliers.js";
import { addRow } from "../../numerics/rows.js";
import { sameFrequencies } from "../../rf/network.js";
import { unlearnedBits } from "../embedding/coverage.js";
import { type FittedModel, fittedRanges } from "../fitted.js";
import { FIRST_STATES, planStates } from "../plan.js";
import { levelsOf } from "../state-space.js";
import { withParasitics } from "./parasitics.js";
import type { PosedCircuit } from "./problem.js";
import { distanceOf, priorOf, type Unknown, valueAt } from "./unknowns.js";

// Boards of one layout differ in a few values, and their netlist lacks much the same. So earlier boards give the
// circuit fit its prior: their mean values, their mean correction, and the covariance of their values. A few boards
// cannot tell fifty variances, so that covariance is shrunk towards a plain one (empirical Bayes; Haff, 1980).

const LEAST_BOARDS = 3;
const LEAST_STATES = 3;
/** The plain covariance counts as much as so many boards. */
const PLAIN_WEIGHT = 8;
/**
 * The least standard deviations that any lot is granted: of a tunable and of a fixed part's size, in nepers, and of
 * everything else as a share of what the netlist allows.
 */
const LEAST_SCATTER = { tunable: 0.03, fixed: 0.02, rest: 0.15 };
/** A fitted value stays near its prior where the data say little, so the true ones scatter this many times as much. */
const HIDDEN_SCATTER = 2;
/** Among three boards, two say little of the scatter. So before one is left out, this many times the least is granted. */
const DOUBT = 2;

/** A part, and how far each unknown moves when it grows by one neper. */
export interface PartSize {
  readonly name: string;
  readonly isTunable: boolean;
  readonly direction: readonly number[];
}

export interface Lot {
  readonly boards: number;
  /** How many states are planned for the next board. */
  readonly states: number;
  /** The circuit of the lot's mean board, with the lot's scatter as its prior. */
  readonly posed: Required<PosedCircuit>;
  readonly parts: readonly PartSize[];
  /** The correction of each board. */
  readonly corrections: readonly ReadonlyMap<number, Float64Array>[];
}

type Member = FittedModel & Required<Pick<FittedModel, "circuit">>;

/**
 * What the `models` of some sound boards say about the next, if it is measured in the same way at these `frequencies`.
 * Undefined if fewer than three of them rest on the netlist and are alike, or if a bank has too many bits for few states.
 */
export function lotOf(models: readonly FittedModel[], frequencies: Float64Array): Lot | undefined {
  const fitted = models.filter(
    (model): model is Member => model.circuit !== undefined && sameFrequencies(model.frequencies, frequencies),
  );
  if (fitted.length < LEAST_BOARDS) return undefined;
  const [{ board, z0 }] = fitted;
  const ranges = fittedRanges(fitted[0]);
  const { unknowns, make } = withParasitics({ board, z0, ranges }, Array(z0.length).fill(0));
  const parts = partSizes(unknowns);
  const placeOf = ({ circuit }: Member): number[] => unknowns.map((each, at) => distanceOf(each, circuit.values[at]));
  const comparable = fitted.filter(({ circuit }) => circuit.values.length === unknowns.length);
  const members = withoutUnlike(comparable, parts, placeOf);
  const states = statesFor(board);
  if (members.length < LEAST_BOARDS || states === undefined) return undefined;

  const { mean, deviations } = centred(members.map(placeOf));
  const expected = unknowns.map((unknown, at) => ({ ...unknown, expected: valueAt(unknown, mean[at]) }));
  const corrections = members.map(({ circuit }) => circuit.correction);
  const usual = new Float64Array(corrections[0].length);
  for (const each of corrections) addRow(usual, each, 1 / members.length);
  const correction = byFrequency(usual, frequencies);
  const build = (x: readonly number[]) => {
    const { circuit, curves } = make(expected.map((unknown, at) => valueAt(unknown, x[at])));
    return { circuit, curves, correction };
  };
  const prior = inversePositive(covarianceOfNext(deviations, parts, priorOf(unknowns)));
  return {
    ...{ boards: members.length, parts, posed: { unknowns: expected, build, prior, ranges } },
    states,
    corrections: corrections.map((each) => byFrequency(each, frequencies)),
  };
}

/** One state more than there are tunable parts is enough. But a bank's bits differ one by one, and each must show by itself. */
function statesFor(board: Board): number | undefined {
  const tunables = tunablesOf(board);
  const usual = Math.min(FIRST_STATES, Math.max(LEAST_STATES, tunables.length + 1));
  if (tunables.every(({ bits }) => bits === undefined)) return usual;
  const first = planStates(board, FIRST_STATES).map((bias) => acrossTunables(board, bias));
  const isHidden = tunables.some(({ bits }, v) => bits && unlearnedBits(bits, levelsOf(first, v)).length > 0);
  return isHidden ? undefined : FIRST_STATES;
}

/** By how many nepers a part is larger at `x`. */
function sizeAt({ direction }: PartSize, x: readonly number[]): number {
  return dot(direction, x) / dot(direction, direction);
}

function partSizes(unknowns: readonly Unknown[]): PartSize[] {
  return [...groupBy(unknowns, ({ sizes }) => sizes)].flatMap(([name, [{ group }]]) => {
    const direction = unknowns.map(({ sizes, spread }) => (sizes === name ? 1 / spread : 0));
    return name === undefined ? [] : { name, isTunable: group !== undefined, direction };
  });
}

/** The first boards were not held against any lot, so each board is held against the others here. */
function withoutUnlike(
  members: readonly Member[],
  parts: readonly PartSize[],
  placeOf: (member: Member) => number[],
): readonly Member[] {
  if (members.length < LEAST_BOARDS) return members;
  const places = members.map(placeOf);
  const scores = places.map((place, held) => {
    const { mean, deviations } = centred(places.toSpliced(held, 1));
    const off = place.map((value, at) => value - mean[at]);
    const variances = sizeVariances(deviations, parts, DOUBT).map((variance) => variance * (1 + 1 / deviations.length));
    return Math.max(...parts.map((part, at) => Math.abs(sizeAt(part, off)) / Math.sqrt(variances[at])));
  });
  const worst = Math.max(...scores);
  if (worst <= OUTLIER_DEVIATIONS) return members;
  return withoutUnlike(members.toSpliced(scores.indexOf(worst), 1), parts, placeOf);
}

/** The scatter of all but the parts' sizes, as a share of what the `netlist` allows. That is an inverse covariance. */
function scatterBeyondSizes(deviations: readonly number[][], parts: readonly PartSize[], netlist: Matrix): number {
  const squares = deviations.map((x) => {
    const sizes = parts.map((part) => sizeAt(part, x));
    const rest = x.map((value, at) =>
      parts.reduce((left, { direction }, part) => left - sizes[part] * direction[at], value),
    );
    return priorCost({ prior: netlist, x: rest }) / x.length;
  });
  return Math.sqrt((meanOf(squares) * squares.length) / (squares.length - 1));
}

/** The covariance of the next board about the mean of those with these `deviations`. */
function covarianceOfNext(deviations: readonly number[][], parts: readonly PartSize[], netlist: Matrix): Matrix {
  const [boards, size] = [deviations.length, netlist.rows];
  const rest = Math.max(LEAST_SCATTER.rest, HIDDEN_SCATTER * scatterBeyondSizes(deviations, parts, netlist));
  const plain = inversePositive(netlist).mul(rest ** 2);
  const variances = sizeVariances(deviations, parts);
  const sizes = parts.map(({ direction }, at) => direction.map((value) => value * Math.sqrt(variances[at])));
  const scatter = plain.add(outerSum(sizes, size)).mul(PLAIN_WEIGHT).add(outerSum(deviations, size));
  // The mean itself is known only from so many boards.
  return scatter.mul((1 + 1 / boards) / (PLAIN_WEIGHT + boards - 1));
}

/** For each part, the variance of its size. That of all tunable parts is pooled, and so is that of all fixed ones. */
function sizeVariances(deviations: readonly number[][], parts: readonly PartSize[], leeway = 1): number[] {
  const pooled = (some: readonly PartSize[]): number =>
    (meanOf(some.flatMap((part) => deviations.map((x) => sizeAt(part, x) ** 2))) * deviations.length) /
    (deviations.length - 1);
  return parts.map(({ isTunable }) => {
    const least = leeway * LEAST_SCATTER[isTunable ? "tunable" : "fixed"];
    return Math.max(least ** 2, pooled(parts.filter((part) => part.isTunable === isTunable)));
  });
}

function centred(places: readonly number[][]): { mean: number[]; deviations: number[][] } {
  const mean = places[0].map((_, at) => meanOf(places.map((place) => place[at])));
  return { mean, deviations: places.map((place) => place.map((value, at) => value - mean[at])) };
}

/** The sum of each row's product with itself. */
function outerSum(rows: readonly number[][], size: number): Matrix {
  return rows.length > 0 ? new Matrix([...rows]).transpose().mmul(new Matrix([...rows])) : Matrix.zeros(size, size);
}

function byFrequency(all: Float64Array, frequencies: Float64Array): Map<number, Float64Array> {
  const size = all.length / frequencies.length;
  return new Map(Array.from(frequencies, (hz, point) => [hz, all.subarray(point * size, (point + 1) * size)]));
}
