import type { Search } from "./best-state.js";
import { maximaOf } from "./cases.js";
import type { Point } from "./climb.js";
import { neighbours } from "./code-search.js";
import type { Score, Scores } from "./objective.js";

// A tuner has more controls than a match needs, so quite different states are often equally good. Entries for
// neighbouring temperatures or channels are therefore found by continuation: each is searched from its neighbour's
// state, and is taken if the global search finds nothing clearly better.

/** What an entry may give up against the best state, to stay close to its neighbour's. */
export const NEIGHBOUR_TIE_DB = 0.025;
/** What a move over a control's whole range counts for. It grows with the square, so it only holds a state back where the score is flat. */
const PULL_DB = 1;
/** What a voltage on the other side of 0 V counts for. It is steep enough to act as a wall. */
const FLIP_DB_PER_VOLT = 100;
/** The places on the straight way between two states at which a valley is looked for. */
const WAY = [0.25, 0.5, 0.75];
/** Against a jump or a change of polarity, a way that only sags merely breaks a tie. */
const SAG_WEIGHT = 1e-3;

/** One entry that is to be found. */
export interface Member {
  readonly search: Search;
  readonly scores: Scores;
  /** A state that is settled already, so that there is nothing to search. */
  readonly fixed?: readonly number[];
  /** The state of a neighbour that is no member. */
  readonly near?: readonly number[];
}

/** Two members, by their indices, whose states should lie close. */
export type Link = readonly [number, number];

export interface Placed {
  /** The controls' values. */
  readonly at: readonly number[];
  /** What it gives up against the best state that was found. */
  readonly tieDb: number;
}

interface Searched extends Member {
  readonly bestDb: number;
  /** The maxima that are as good as the best. */
  readonly ties: readonly Point[];
}

/**
 * Gives each member a state within `NEIGHBOUR_TIE_DB` of its best, with as few jumps and changes of polarity along
 * `links` as are found, and then the least movement. The links must join all members; the first ones are served first.
 */
export function placeNeighbours(members: readonly Member[], links: readonly Link[]): Placed[] {
  const searched = members.map((member): Searched => {
    const { search, scores, fixed } = member;
    const maxima = fixed ? [{ at: fixed, value: scores.exact(search.space.across(fixed)) }] : maximaOf(search, scores);
    const bestDb = Math.max(...maxima.map(({ value }) => value));
    return { ...member, bestDb, ties: maxima.filter(({ value }) => value >= bestDb - NEIGHBOUR_TIE_DB) };
  });
  const last = members.length - 1;
  const given = searched.map((member) => (member.fixed ? member.ties[0] : member.near && follow(member, member.near)));
  const seeds = given.some(Boolean)
    ? [given]
    : [...new Set([last >> 1, 0, last])].flatMap((from) => searched[from].ties.map((tie) => given.with(from, tie)));
  let best = { states: [] as Point[], breaks: Infinity, distance: Infinity };
  for (const seed of seeds) {
    const states = grow(searched, links, seed);
    let [breaks, distance] = [0, 0];
    for (const [a, b] of links) {
      const [here, there] = [states[a].at, states[b].at];
      const { sags, jumps } = wayBetween([members[a], members[b]], here, there);
      breaks += flips(here, there) + Number(jumps) + SAG_WEIGHT * Number(sags);
      distance += squaredDistance(members[a].search, here, there);
    }
    if (breaks < best.breaks || (breaks === best.breaks && distance < best.distance)) {
      best = { states, breaks, distance };
    }
    if (breaks === 0) break;
  }
  return best.states.map(({ at, value }, member) => ({ at, tieDb: Math.max(0, searched[member].bestDb - value) }));
}

/**
 * How the straight way between two neighbours' states looks to the two. Around one maximum a score is concave, and lies
 * above its chord. If it `sags` below that, a state between them may be poor. If it `jumps`, they are different solutions:
 * the way leads through a valley, or a bank's code changes.
 */
export function wayBetween(
  pair: readonly Member[],
  from: readonly number[],
  to: readonly number[],
): { sags: boolean; jumps: boolean } {
  let [sags, jumps] = [false, false];
  for (const { search, scores } of pair) {
    const { codes, across } = search.space;
    if (codes.some(({ control }) => from[control] !== to[control])) return { sags: true, jumps: true };
    const heightAt = (share: number): number =>
      scores.exact(across(from.map((value, control) => value + share * (to[control] - value))));
    const [start, end] = [heightAt(0), heightAt(1)];
    for (const share of WAY) {
      const height = heightAt(share) + NEIGHBOUR_TIE_DB;
      sags ||= height < start + share * (end - start);
      jumps ||= height < Math.min(start, end);
    }
  }
  return { sags, jumps };
}

/** Spreads from the members that have a state along a spanning tree of the links. */
function grow(members: readonly Searched[], links: readonly Link[], seed: readonly (Point | undefined)[]): Point[] {
  const states = [...seed] as Point[];
  for (;;) {
    const link = links.find(([a, b]) => !states[a] !== !states[b]);
    if (!link) return states;
    const [from, to] = states[link[0]] ? link : link.toReversed();
    states[to] = follow(members[to], states[from].at);
  }
}

/** The state for a member that is as good as its best, and departs least from its neighbour's. */
function follow({ search, scores: { exact }, bestDb, ties }: Searched, from: readonly number[]): Point {
  const { space, steps } = search;
  const pull = (volts: readonly number[]): number => PULL_DB * squaredDistance(search, from, volts);
  // A polarity relay is reversed from one step below 0 V on.
  const wall = (volts: readonly number[]): number =>
    volts.reduce((total, value, control) => {
      const beyond = from[control] < 0 ? value + steps[control].stepVolts : -value;
      return total + FLIP_DB_PER_VOLT * Math.max(0, beyond);
    }, 0);
  const climbed = (start: readonly number[], ...costs: ((volts: readonly number[]) => number)[]): Point[] => {
    const score: Score = (across) => costs.reduce((left, cost) => left - cost(space.voltsOf(across)), exact(across));
    const at = search.near(score, start);
    const value = at ? exact(space.across(at)) : -Infinity;
    return at && value >= bestDb - NEIGHBOUR_TIE_DB ? [{ at, value }] : [];
  };
  const attempts = [
    () => climbed(from, pull, wall),
    () => climbed(from, wall),
    () => otherCodes(search, from).flatMap((start) => climbed(start, pull, wall)),
    () => [...climbed(from), ...ties, ...ties.flatMap(({ at }) => climbed(at, pull, wall))],
  ];
  let found: Point[] = [];
  for (let attempt = 0; found.length === 0; attempt++) found = attempts[attempt]();
  return found.sort((a, b) => flips(from, a.at) - flips(from, b.at) || pull(a.at) - pull(b.at))[0];
}

/** The states that differ from `from` by one code on one or two banks. */
function otherCodes({ space }: Search, from: readonly number[]): number[][] {
  const codes = space.codes.map(({ control }) => from[control]);
  const near = neighbours(
    codes,
    codes.map(() => Infinity),
  );
  return [...new Map(near.map((each) => [String(each), each])).values()]
    .map((each) => space.codes.reduce((state, { control }, at) => state.with(control, each[at]), [...from]))
    .filter(space.contains);
}

function flips(a: readonly number[], b: readonly number[]): number {
  return a.filter((value, control) => value < 0 !== b[control] < 0).length;
}

/** In shares of each control's range. */
function squaredDistance({ space }: Search, a: readonly number[], b: readonly number[]): number {
  return space.widths.reduce((total, width, at) => (width > 0 ? total + ((a[at] - b[at]) / width) ** 2 : total), 0);
}
