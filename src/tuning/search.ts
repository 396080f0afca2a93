import { climb, type Point } from "./climb.js";
import type { Score } from "./objective.js";
import type { BiasSpace } from "./space.js";

const HALTON_BASES = [2, 3, 5, 7, 11, 13];
const ROUGH_TOLERANCE_DB = 1e-3;
const FINE_TOLERANCE_DB = 1e-4;
/** How far short of its summit a rough climb may stop. */
const SHORTFALL_DB = 0.02;
const MOST_CONTENDERS = 5;

/**
 * The best local maxima of `exact`, as points of the unit cube. `rough` is the same score at fewer
 * frequencies: it is sampled all over the space and climbed from the best samples that lie apart.
 */
export function findSummits(space: BiasSpace, rough: Score, exact: Score): Point[] {
  const { dimensions } = space;
  const heightOf = (score: Score) => (at: readonly number[]) => score(space.across(space.voltsAt(at.map(toUnit))));
  const [roughHeight, exactHeight] = [heightOf(rough), heightOf(exact)];
  const samples = Array.from({ length: 128 + 40 * 2 ** dimensions }, (_, index) => {
    const at = HALTON_BASES.slice(0, dimensions).map((base) => radicalInverse(index + 1, base));
    return { at, value: roughHeight(at) };
  });
  const starts = bestApart(samples, 0.15 * Math.sqrt(dimensions), 4 + dimensions ** 2);
  const foothills = starts.map((start) => {
    const { at, value } = climb(roughHeight, start.at, ROUGH_TOLERANCE_DB);
    return { at: at.map(offTheWall), value };
  });
  const summits: Point[] = [];
  for (const foothill of bestApart(foothills, 0.1, MOST_CONTENDERS)) {
    // More frequencies can only lower a worst case, so the rough score bounds the exact one from above.
    if (summits.some(({ value }) => value > foothill.value + SHORTFALL_DB)) break;
    const { at, value } = climb(exactHeight, foothill.at, FINE_TOLERANCE_DB);
    summits.push({ at: at.map(toUnit), value });
  }
  return summits;
}

/** Folds the whole axis smoothly onto 0…1, so that the climb needs no bounds and a limit is an ordinary summit. */
function toUnit(coordinate: number): number {
  return (1 - Math.cos(Math.PI * coordinate)) / 2;
}

/** The same point within 0…1, but clear of the ends: the fold has no slope there, so a climb could never leave. */
function offTheWall(coordinate: number): number {
  return Math.min(0.99, Math.max(0.01, Math.acos(Math.cos(Math.PI * coordinate)) / Math.PI));
}

function bestApart(points: readonly Point[], distance: number, count: number): Point[] {
  const chosen: Point[] = [];
  const isNear = (a: Point, b: Point): boolean =>
    a.at.reduce((total, value, axis) => total + (value - b.at[axis]) ** 2, 0) <= distance ** 2;
  for (const point of points.toSorted((a, b) => b.value - a.value)) {
    if (!chosen.some((other) => isNear(point, other))) chosen.push(point);
    if (chosen.length === count) break;
  }
  return chosen;
}

function radicalInverse(index: number, base: number): number {
  let value = 0;
  for (let rest = index, place = 1 / base; rest > 0; rest = Math.floor(rest / base), place /= base) {
    value += (rest % base) * place;
  }
  return value;
}
