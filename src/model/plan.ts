import type { Bias } from "../base/bias.js";
import { type Random, seededRandom } from "../base/random.js";
import { shuffled } from "../base/shuffle.js";
import { linear } from "../base/spacing.js";
import { type Board, hasNetlist } from "../board/board.js";
import { controlsOf } from "../board/controls.js";
import { acrossTunables, fractionOf, tunablesOf } from "../board/tunables.js";
import { add, type Complex, divide, magnitude, multiply } from "../rf/complex.js";
import { parameterIndex } from "../rf/network.js";
import { type FittedModel, modelOf } from "./fitted.js";
import { createLeverage, multilinearTerms, neutralTerms } from "./leverage.js";
import { loadReflections } from "./loads.js";
import { type BoardModel, modelAtPoints } from "./multilinear.js";
import { angularFrequency } from "./solver.js";
import { cornerStates, leaders, stateAt } from "./state-space.js";

/** The states after which a recalibration checks the connection. They are the same in every one that has so many. */
export const FIRST_STATES = 8;
/** Multiplications to spend on improving one plan. */
const PLAN_EFFORT = 3e6;

/** The terms that the states can tell apart: 2^k, or fewer where loads follow one value. `groups` is as `leaders` gives it. */
export function distinctTerms(groups: readonly number[]): number {
  return [...new Set(groups)].reduce(
    (terms, group) => terms * (groups.filter((other) => other === group).length + 1),
    1,
  );
}

/** The measured parameters that carry their own information: S12 repeats S21. */
export function independentParameters(parameters: readonly string[]): number {
  return new Set(
    parameters.map((name) =>
      String(
        name
          .slice(1)
          .split(name.includes("_") ? "_" : "")
          .sort(),
      ),
    ),
  ).size;
}

/**
 * Returns how many states of `board` to plan for a fit of these `parameters`. For three varactors that is 32, 40 from
 * S11 and S21, and 48 from S11 alone. It throws nothing.
 */
export function plannedCount(board: Board, parameters: readonly string[]): number {
  if (tunablesOf(board).length === 0) return 1;
  const count = distinctTerms(leaders(board)) * Math.max(4, 7 - independentParameters(parameters));
  // An unknown circuit may have several elements on a control, or need an interpolant.
  const wanted = hasNetlist(board) ? Math.max(count, 2 * bitCount(board)) : 2 * count;
  return Math.min(wanted, stateCount(board));
}

function bitCount(board: Board): number {
  return tunablesOf(board).reduce((total, { bits = 0 }) => total + bits, 0);
}

/** How many states a board has: infinitely many, unless all its controls take codes. */
export function stateCount(board: Board): number {
  return controlsOf(board).reduce(
    (count, control) => count * (control.kind === "code" ? control.maxCode + 1 : Infinity),
    1,
  );
}

/**
 * Returns `count` legal states of `board` to measure for a fit: a Latin hypercube, even on each tunable's scale (log(1
 * + V) for a diode) with both ends included. Exchanges between its states are kept where they determine the
 * multilinear terms better. With no netlist a model holds only between its states, so they are kept where they fill the
 * space more evenly, and the corners of the range come first if they take at most half of the count.
 * Without `random`, it is the same every time. It throws nothing.
 */
export function planStates(board: Board, count: number, random: Random = seededRandom(1)): Bias[] {
  const corners = hasNetlist(board) || board.controls.length < 2 ? [] : cornerStates(board);
  if (corners.length === 0 || count < 2 * corners.length) return hypercube(board, count, random, true);
  return [...corners, ...hypercube(board, count - corners.length, random, false)];
}

function hypercube(board: Board, count: number, random: Random, hasEnds: boolean): Bias[] {
  const groups = leaders(board);
  const columns = tunablesOf(board).map(({ bits }) => {
    const size = hasEnds ? count : count + 2;
    const levels = bits ? codeLevels(bits, size) : linear(0, 1, size);
    return shuffled(hasEnds ? levels : levels.slice(1, -1), random);
  });
  const fractions = (state: number): number[] => groups.map((group) => columns[group][state]);
  const states = [...Array(count).keys()];
  const terms = 2 ** groups.length;
  // log det(RᴴR + ridge), by the matrix determinant lemma
  const information = (): number => {
    const leverage = createLeverage(terms, 1e-3);
    return states.reduce((total, state) => {
      const row = neutralTerms(fractions(state));
      const gain = Math.log1p(leverage.of(row));
      leverage.add(row);
      return total + gain;
    }, 0);
  };
  // Maximin, made smooth as by Morris and Mitchell (1995). The multilinear terms alone would put all states on the diagonals.
  const evenness = (): number => {
    const places = states.map(fractions);
    const crowding = (squared: number): number => 1 / (squared + 1e-9) ** 2;
    return places.reduce((total, place, at) => {
      const toCorner = place.reduce((sum, share) => sum + Math.min(share, 1 - share) ** 2, 0);
      const toOthers = places.slice(0, at).map((other) => place.reduce((sum, x, v) => sum + (x - other[v]) ** 2, 0));
      return total - [...toOthers, ...(hasEnds ? [] : [toCorner])].reduce((sum, each) => sum + crowding(each), 0);
    }, 0);
  };
  const [merit, cost] = hasNetlist(board) ? [information, terms ** 2 + 100] : [evenness, count * groups.length];
  const draw = (size: number): number => Math.floor(random() * size);
  const trials = groups.length < 2 ? 0 : Math.floor(PLAN_EFFORT / (4 * count * cost));
  for (let trial = 0, best = trials > 0 ? merit() : 0; trial < trials; trial++) {
    const [column, a, b] = [columns[groups[draw(groups.length)]], draw(count), draw(count)];
    [column[a], column[b]] = [column[b], column[a]];
    const score = merit();
    if (score > best) best = score;
    else [column[a], column[b]] = [column[b], column[a]];
  }
  return states.map((state) => stateAt(board, fractions(state)));
}

/**
 * Codes about evenly spread, as fractions of their range. Evenly spaced codes may all share their low bits, or repeat
 * the high ones there, so each is moved within its share of the range to where it tells most about the single bits.
 */
function codeLevels(bits: number, count: number): number[] {
  const codes = 2 ** bits;
  const leverage = createLeverage(bits + 1, 1e-3);
  const rowOf = (code: number): Float64Array =>
    new Float64Array(2 * bits + 2).map((_, at) => (at & 1 ? 0 : 1 - 2 * ((code >> (at >> 1)) & 1)));
  for (const end of [0, codes - 1]) leverage.add(rowOf(end));
  return linear(0, 1, count).map((fraction, at) => {
    if (count >= codes || at === 0 || at === count - 1) return fraction;
    const [from, to] = [at, at + 1].map((edge) => Math.floor((edge * codes) / count));
    const gains = Array.from({ length: to - from }, (_, offset) => leverage.of(rowOf(from + offset)));
    const code = from + gains.indexOf(Math.max(...gains));
    leverage.add(rowOf(code));
    return (code + 0.5) / codes;
  });
}

/**
 * Returns `count` legal states of `board`, drawn by `random` uniformly on each tunable's scale. It throws nothing.
 */
export function randomStates(board: Board, count: number, random: Random): Bias[] {
  return Array.from({ length: count }, () => stateAt(board, tunablesOf(board).map(random)));
}

/**
 * Returns `count` legal states to measure next, each where `model` is least certain given the `measured` states and
 * those before it. `random` draws the candidates. It throws nothing.
 */
export function mostInformative(model: FittedModel, measured: readonly Bias[], count: number, random: Random): Bias[] {
  const { board } = model;
  const last = model.frequencies.length - 1;
  const sparse = modelAtPoints(modelOf(model), [...new Set(linear(0, last, 6).map(Math.round))]);
  const ranges = tunablesOf(board);
  // An interpolant is least certain where it is farthest from a measured state.
  const isRatio = !model.interpolants?.length;
  const describe = (bias: Bias): { bias: Bias; rows: Float64Array[]; fractions: number[] } => {
    const across = acrossTunables(board, bias);
    const fractions = across.map((volts, v) => fractionOf(ranges[v], volts));
    const parameter = parameterIndex(model.parameters[0], model.z0.length);
    return { bias, fractions, rows: isRatio ? sensitivities(sparse, parameter, across) : [] };
  };
  // Errors are largest at the edges of the range, so the candidates crowd there.
  const nearEdges = (): number => (1 - Math.cos(Math.PI * random())) / 2;
  const candidates = Array.from({ length: 100 + 4 * count }, () => describe(stateAt(board, ranges.map(nearEdges))));
  const leverages = Array.from(isRatio ? sparse.frequencies : [], () =>
    createLeverage(2 * 2 ** model.curves.length, 1e-5),
  );
  const taken: number[][] = [];
  const take = ({ rows, fractions }: (typeof candidates)[number]): void => {
    for (const [point, leverage] of leverages.entries()) leverage.add(rows[point]);
    taken.push(fractions);
  };
  for (const bias of measured) take(describe(bias));
  return Array.from({ length: count }, () => {
    const scores = candidates.map(({ rows, fractions }) => {
      const distance = (other: number[]): number => Math.hypot(...fractions.map((fraction, v) => fraction - other[v]));
      const nearest = taken.reduce((least, other) => Math.min(least, distance(other)), ranges.length);
      if (!isRatio || nearest === 0) return nearest;
      const variance = leverages.reduce((total, leverage, point) => total + leverage.of(rows[point]), 0);
      // A voltage far from all measured ones also teaches that varactor's curve.
      const gaps = fractions.map((fraction, v) =>
        taken.reduce((gap, other) => Math.min(gap, Math.abs(fraction - other[v])), 1),
      );
      return variance * gaps.reduce((factor, gap) => factor + 20 * gap, 1);
    });
    const [best] = candidates.splice(scores.indexOf(Math.max(...scores)), 1);
    take(best);
    return best.bias;
  });
}

/** Per frequency, how one parameter N/D responds to the coefficients of N and of D. */
function sensitivities(model: BoardModel, parameter: number, across: readonly number[]): Float64Array[] {
  const points = model.frequencies.length;
  const width = 2 * (model.z0.length ** 2 + 1);
  const reflections = model.curves.map((curve, v) => {
    const g = new Float64Array(2 * points);
    loadReflections(model.frequencies.map(angularFrequency), curve(across[model.follows?.[v] ?? v]), g);
    return g;
  });
  return Array.from(model.frequencies, (_, point) => {
    const g = reflections.flatMap((values) => [values[2 * point], values[2 * point + 1]]);
    const terms = multilinearTerms(g);
    const polynomial = (offset: number): Complex => {
      let total: Complex = [0, 0];
      for (let term = 0; 2 * term < terms.length; term++) {
        const at = (term * points + point) * width + offset;
        const coefficient: Complex = [model.coefficients[at], model.coefficients[at + 1]];
        total = add(total, multiply(coefficient, [terms[2 * term], terms[2 * term + 1]]));
      }
      return total;
    };
    const denominator = polynomial(width - 2);
    const size = magnitude(denominator);
    return multilinearTerms([...divide(polynomial(2 * parameter), denominator), ...g]).map((value) => value / size);
  });
}
