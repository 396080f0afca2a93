import { groupBy } from "../base/group-by.js";
import { seededRandom } from "../base/random.js";
import { shuffled } from "../base/shuffle.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { fractionOf } from "../board/tunables.js";
import type { FitData } from "./fit-data.js";
import { levelsOf, stateKey } from "./state-space.js";

// A fold is a list of states that are held out of a fit together.

const FOLDS = 16;
/** With fewer voltages than this on a varactor, its curve between them is what limits the model. */
const FEW_LEVELS = 12;

/** The states, with repeats grouped, less any that alone holds the end of a range: without it a fit would extrapolate. */
export function innerStates({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const groups = [...groupBy(states, (state) => stateKey(across[state])).values()];
  if (groups.length < 2) return [];
  const ends = ranges.flatMap((range, v) => {
    const sorted = groups
      .map((group) => ({ group, place: fractionOf(range, across[group[0]][v]) }))
      .sort((a, b) => a.place - b.place);
    return [sorted.slice(0, 2), sorted.slice(-2).reverse()]
      .filter(([end, next]) => Math.abs(end.place - next.place) >= 0.005)
      .map(([end]) => end.group);
  });
  return groups.filter((group) => !ends.includes(group));
}

/** The inner states, dealt out at random. Repeats of a state share a fold. */
export function stateFolds(data: FitData, states: readonly number[]): number[][] {
  const spare = shuffled(innerStates(data, states), seededRandom(1));
  return Array.from({ length: Math.min(FOLDS, spare.length) }, (_, fold) =>
    spare.filter((_, at) => at % FOLDS === fold).flat(),
  );
}

/** On a coarse grid every state shares its voltages with others, so whole inner levels are held out as well. */
export function levelFolds({ across, ranges }: FitData, states: readonly number[]): number[][] {
  const folds = ranges.flatMap((_, v) => {
    const levels = levelsOf(across, v);
    if (ranges[v].bits || levels.length >= FEW_LEVELS || ranges.length === 1 || states.length < 3 * levels.length)
      return [];
    return levels
      .slice(1, -1)
      .map((volts) => states.filter((state) => Math.abs(across[state][v] - volts) <= SAME_VOLTS));
  });
  return shuffled(folds, seededRandom(1));
}
