import { groupBy } from "../base/group-by.js";
import { seededRandom } from "../base/random.js";
import { shuffled } from "../base/shuffle.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { fractionOf } from "../board/tunables.js";
import { dealFolds } from "../numerics/cross-validation.js";
import type { FitData } from "./fit-data.js";
import { type Lattice, latticeOf } from "./interpolant/spline.js";
import { freeTunables, levelsOf, stateKey } from "./state-space.js";

// Which states are held out of a fit together.

const FOLDS = 16;
/** With more states than this, folds are slow, and half as many hold enough states. */
const MANY_STATES = 200;
/** With fewer voltages than this on a varactor, its curve between them is what limits the model. */
const FEW_LEVELS = 12;

type Design = Pick<FitData, "board" | "across" | "ranges">;

/** The folds by which kinds of model are compared: whole levels of a lattice or of a coarse grid, and else single states. */
export function foldsOf(design: Design, states: readonly number[]): number[][] {
  const lattice = latticeOf(
    states.map((state) => design.across[state]),
    freeTunables(design),
  );
  const levels = lattice ? latticeFolds(lattice, states) : levelFolds(design, states);
  const folds = lattice || levels.length > 0 ? levels : stateFolds(design, states);
  return folds.slice(0, states.length > MANY_STATES ? FOLDS / 2 : FOLDS);
}

/** The states, with repeats grouped, less any that alone holds the end of a range: without it a fit would extrapolate. */
export function innerStates({ across, ranges }: Design, states: readonly number[]): number[][] {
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
export function stateFolds(data: Design, states: readonly number[]): number[][] {
  return dealFolds(innerStates(data, states), FOLDS);
}

/** On a coarse grid every state shares its voltages with others, so whole inner levels are held out as well. */
export function levelFolds({ across, ranges }: Design, states: readonly number[]): number[][] {
  const folds = ranges.flatMap((_, v) => {
    const levels = levelsOf(across, v);
    if (ranges[v].bits || levels.length >= FEW_LEVELS || ranges.length === 1 || states.length < 3 * levels.length)
      return [];
    return levels
      .slice(1, -1)
      .map((volts) => states.filter((state) => Math.abs(across[state][v] - volts) <= SAME_VOLTS));
  });
  // The level at which a control rests while the others are swept holds most of the states.
  return shuffled(
    folds.filter(({ length }) => length > 0 && 2 * length < states.length),
    seededRandom(1),
  );
}

/** Whole inner levels, so that the other states still fill a lattice. Neighbouring levels never share a fold. */
function latticeFolds({ levels, places }: Lattice, states: readonly number[]): number[][] {
  const axes = [...levels.keys()].filter((v) => levels[v].length > 2);
  const each = Math.max(2, Math.floor(FOLDS / Math.max(1, axes.length)));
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
