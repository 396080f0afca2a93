import { seededRandom } from "../../random.js";
import type { FitData } from "../fit-data.js";
import { stateErrors } from "../outliers.js";
import { shuffled } from "../shuffle.js";
import { fractionOf, levelsOf, SAME_VOLTS, stateKey } from "../state-space.js";
import { SHAPE_SIZE } from "./curves.js";
import type { ShapeFit, ShapeFitter } from "./shape-fit.js";

const FOLDS = 16;
/** Multiplications per frequency to spend on folds. Large problems run only some of them. */
const EFFORT = 1e7;
/** With fewer voltages than this on a varactor, its curve between them is what limits the model. */
const FEW_LEVELS = 12;

/**
 * The mean squared error on states that are held out, with curves and coefficients both fitted again without them.
 * `measured` is the fitter's data before any smoothing. Undefined where no state can be spared.
 */
export function crossValidate(
  measured: FitData,
  fitter: ShapeFitter,
  whole: ShapeFit,
  weights: Float64Array,
): number | undefined {
  const count = weights.length;
  const sound = [...weights.keys()].filter((state) => weights[state] === 1);
  const varactors = measured.ranges.length;
  const cost = count * measured.parameters.length * (2 ** (varactors + 1) + varactors * SHAPE_SIZE) ** 2;
  const errorsOf = (folds: readonly number[][]): number[] =>
    folds.slice(0, Math.max(3, Math.round(EFFORT / cost))).flatMap((fold) => {
      const others = weights.map((weight, state) => (fold.includes(state) ? 0 : weight));
      const fitted = fitter(others, 1, whole).solutions.map((solution) => solution.fitted);
      const errors = stateErrors(measured.values, fitted, count);
      return fold.map((state) => errors[state]);
    });
  const means = [stateFolds(measured, sound), levelFolds(measured, sound)]
    .map(errorsOf)
    .filter((errors) => errors.length > 0)
    .map((errors) => errors.reduce((a, b) => a + b) / errors.length);
  return means.length > 0 ? Math.max(...means) : undefined;
}

/** Repeats leave together. A state beyond all others stays, as the model is never asked to extrapolate. */
function stateFolds({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const groups = new Map<string, number[]>();
  for (const state of states)
    groups.set(stateKey(across[state]), [...(groups.get(stateKey(across[state])) ?? []), state]);
  const surrounded = (group: readonly number[]): boolean =>
    ranges.every((range, v) => {
      const own = fractionOf(range, across[group[0]][v]);
      const others = states
        .filter((state) => !group.includes(state))
        .map((state) => fractionOf(range, across[state][v]));
      return own > Math.min(...others) - 0.005 && own < Math.max(...others) + 0.005;
    });
  const spare = groups.size > 1 ? shuffled([...groups.values()].filter(surrounded), seededRandom(1)) : [];
  return Array.from({ length: Math.min(FOLDS, spare.length) }, (_, fold) =>
    spare.filter((_, at) => at % FOLDS === fold).flat(),
  );
}

/** On a coarse grid every state shares its voltages with others, so whole inner levels are held out as well. */
function levelFolds({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const folds = ranges.flatMap((_, v) => {
    const levels = levelsOf(across, v);
    if (levels.length >= FEW_LEVELS || ranges.length === 1 || states.length < 3 * levels.length) return [];
    return levels
      .slice(1, -1)
      .map((volts) => states.filter((state) => Math.abs(across[state][v] - volts) <= SAME_VOLTS));
  });
  return shuffled(folds, seededRandom(1));
}
