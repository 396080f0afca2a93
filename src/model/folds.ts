import { groupBy } from "../group-by.js";
import { seededRandom } from "../random.js";
import type { FitData } from "./fit-data.js";
import { shuffled } from "./shuffle.js";
import { fractionOf, levelsOf, SAME_VOLTS, stateKey } from "./state-space.js";

// A fold is a list of states that are held out of a fit together.

const FOLDS = 16;
/** With fewer voltages than this on a varactor, its curve between them is what limits the model. */
const FEW_LEVELS = 12;

/** Repeats leave together. A state beyond all others stays, as the model is never asked to extrapolate. */
export function stateFolds({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const groups = groupBy(states, (state) => stateKey(across[state]));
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
export function levelFolds({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const folds = ranges.flatMap((_, v) => {
    const levels = levelsOf(across, v);
    if (levels.length >= FEW_LEVELS || ranges.length === 1 || states.length < 3 * levels.length) return [];
    return levels
      .slice(1, -1)
      .map((volts) => states.filter((state) => Math.abs(across[state][v] - volts) <= SAME_VOLTS));
  });
  return shuffled(folds, seededRandom(1));
}
