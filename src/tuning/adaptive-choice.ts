import { groupBy } from "../base/group-by.js";
import { seededRandom } from "../base/random.js";
import { meanOf } from "../numerics/mean.js";
import { MOST_ADAPTIVE } from "../records/adaptive.js";
import type { Search } from "./best-state.js";
import type { Score } from "./objective.js";
import { shareDb } from "./performance.js";

/** What a state, given as the values of the tunables, gains in some of the cases to be served, in dB. */
export type GainsIn = (cases: readonly number[], across: readonly number[]) => Float64Array;

interface State {
  readonly volts: readonly number[];
  /** In every case. */
  readonly gains: Float64Array;
}

/** The random states among which the first choice is made. */
const CANDIDATES = 4000;
/** More rounds gain less than a thousandth of a decibel each. */
const ROUNDS = 6;
/** A state that adds less than this to the mean gain is not worth its flash. */
const WORTHWHILE_DB = 2e-4;

/**
 * Up to 32 states of which one is close to the best in each of `count` cases, the best single one first. They are chosen
 * greedily among random states, and then moved by Lloyd's algorithm: each takes the cases in which it is the best,
 * and goes to the best state for those.
 */
export function statesServing({ space, best, near }: Search, count: number, gainsIn: GainsIn): (readonly number[])[] {
  const all = [...Array(count).keys()];
  const stateAt = (volts: readonly number[]): State => ({ volts, gains: gainsIn(all, space.across(volts)) });
  const random = seededRandom(1);
  // The best states for loads that cannot be matched lie at the limits, so the draws crowd there.
  const draw = (): number => (1 - Math.cos(Math.PI * random())) / 2;
  const candidates = Array.from({ length: CANDIDATES }, () =>
    stateAt(space.voltsAt(Array.from({ length: space.dimensions }, draw))),
  );
  let states = greedyChoice(candidates);
  for (let round = 0; round < ROUNDS; round++) {
    const cells = groupBy(all, (at) => states.reduce((a, b) => (b.gains[at] > a.gains[at] ? b : a)));
    states = [...cells].map(([{ volts }, cell]) => {
      const score: Score = (across) => meanOf(gainsIn(cell, across));
      // Only the search makes a random state one that lies on the steps, and where the model holds.
      return stateAt(round === 0 ? best({ rough: score, exact: score })[0].at : (near(score, volts) ?? volts));
    });
  }
  return greedyChoice(states).map(({ volts }) => volts);
}

/**
 * Each in turn is the one that adds most to the mean gain. What a state adds only shrinks as others are chosen, so most
 * need not be looked at again (the lazy greedy algorithm).
 */
function greedyChoice(states: readonly State[]): State[] {
  const chosen: State[] = [];
  const reached = states[0].gains.map(() => shareDb(0));
  const added = states.map(() => Infinity);
  while (chosen.length < MOST_ADAPTIVE) {
    let [winner, most] = [-1, chosen.length === 0 ? -Infinity : WORTHWHILE_DB];
    for (const [index, { gains }] of states.entries()) {
      if (added[index] <= most) continue;
      let total = 0;
      for (let at = 0; at < gains.length; at++) total += Math.max(0, gains[at] - reached[at]);
      added[index] = total / gains.length;
      if (added[index] > most) [winner, most] = [index, added[index]];
    }
    if (winner < 0) break;
    chosen.push(states[winner]);
    reached.set(reached.map((gain, at) => Math.max(gain, states[winner].gains[at])));
  }
  return chosen;
}
