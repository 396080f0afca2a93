import { type Random, seededRandom } from "../random.js";
import { add, type Complex, divide, magnitude, multiply } from "../rf/complex.js";
import { parameterIndex } from "../rf/network.js";
import { linear } from "../spacing.js";
import { acrossVaractors, type Bias, type Board, varactorsOf } from "./board.js";
import { type FittedModel, modelOf } from "./fitted.js";
import { createLeverage, multilinearTerms, neutralTerms } from "./leverage.js";
import { type BoardModel, modelAtPoints, varactorReflections } from "./multilinear.js";
import { shuffled } from "./shuffle.js";
import { angularFrequency } from "./solver.js";
import { allowedRanges, fractionOf, leaders, stateAt } from "./state-space.js";

/** Multiplications to spend on improving one plan. */
const PLAN_EFFORT = 3e6;

/** The terms that the states can tell apart: 2^k, or fewer where varactors share a voltage. */
export function distinctTerms(board: Board): number {
  const groups = leaders(board);
  return [...new Set(groups)].reduce((terms, group) => terms * (groups.filter((own) => own === group).length + 1), 1);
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

/** How many states to plan for an embedding fit. For three varactors: 32, 40 from S11 and S21, 48 from S11 alone. */
export function plannedCount(board: Board, parameters: readonly string[]): number {
  if (varactorsOf(board).length === 0) return 1;
  return distinctTerms(board) * Math.max(4, 7 - independentParameters(parameters));
}

/**
 * A Latin hypercube, even in log(1 + V) across each varactor with both ends included. Exchanges between its states
 * are kept where they determine the multilinear terms better. Without `random`, it is the same every time.
 */
export function planStates(board: Board, count: number, random: Random = seededRandom(1)): Bias[] {
  const groups = leaders(board);
  const columns = groups.map(() => shuffled(linear(0, 1, count), random));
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
  const draw = (size: number): number => Math.floor(random() * size);
  const trials = groups.length < 2 ? 0 : Math.floor(PLAN_EFFORT / (4 * count * (terms ** 2 + 100)));
  for (let trial = 0, best = trials > 0 ? information() : 0; trial < trials; trial++) {
    const [column, a, b] = [columns[groups[draw(groups.length)]], draw(count), draw(count)];
    [column[a], column[b]] = [column[b], column[a]];
    const score = information();
    if (score > best) best = score;
    else [column[a], column[b]] = [column[b], column[a]];
  }
  return states.map((state) => stateAt(board, fractions(state)));
}

/** Legal states, each varactor uniform in log(1 + V). */
export function randomStates(board: Board, count: number, random: Random): Bias[] {
  return Array.from({ length: count }, () => stateAt(board, varactorsOf(board).map(random)));
}

/** The states to measure next: each is where the model is least certain, given those before it. */
export function mostInformative(model: FittedModel, measured: readonly Bias[], count: number, random: Random): Bias[] {
  const { board } = model;
  const last = model.frequencies.length - 1;
  const sparse = modelAtPoints(modelOf(model), [...new Set(linear(0, last, 6).map(Math.round))]);
  const ranges = allowedRanges(board);
  const describe = (bias: Bias): { bias: Bias; rows: Float64Array[]; fractions: number[] } => {
    const across = acrossVaractors(board, bias);
    return {
      bias,
      rows: sensitivities(sparse, parameterIndex(model.parameters[0], model.z0.length), across),
      fractions: across.map((volts, v) => fractionOf(ranges[v], volts)),
    };
  };
  // Errors are largest at the edges of the range, so the candidates crowd there.
  const nearEdges = (): number => (1 - Math.cos(Math.PI * random())) / 2;
  const candidates = Array.from({ length: 100 + 4 * count }, () => describe(stateAt(board, ranges.map(nearEdges))));
  const leverages = Array.from(sparse.frequencies, () => createLeverage(2 * 2 ** ranges.length, 1e-5));
  const taken: number[][] = [];
  const take = ({ rows, fractions }: (typeof candidates)[number]): void => {
    for (const [point, leverage] of leverages.entries()) leverage.add(rows[point]);
    taken.push(fractions);
  };
  for (const bias of measured) take(describe(bias));
  return Array.from({ length: count }, () => {
    const scores = candidates.map(({ rows, fractions }) => {
      const variance = leverages.reduce((total, leverage, point) => total + leverage.of(rows[point]), 0);
      // A voltage far from all measured ones also teaches that varactor's curve.
      const gaps = fractions.map((own, v) => taken.reduce((gap, other) => Math.min(gap, Math.abs(own - other[v])), 1));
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
    const { farads, ohms } = curve(across[v]);
    const g = new Float64Array(2 * points);
    varactorReflections(model.frequencies.map(angularFrequency), farads, ohms, g);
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
