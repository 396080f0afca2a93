import { climb, type Point } from "./climb.js";
import { searchCodes } from "./code-search.js";
import type { Score } from "./objective.js";
import type { BiasSpace } from "./space.js";

const HALTON_BASES = [2, 3, 5, 7, 11, 13];
const ROUGH_TOLERANCE_DB = 1e-3;
const FINE_TOLERANCE_DB = 1e-4;
/** How far below its local maximum the coarse search may stop. */
const SHORTFALL_DB = 0.02;
const MOST_CONTENDERS = 5;
/** To rank combinations of codes, each is scored at some voltages: this many scores in all, within bounds for each. */
const SCREEN_EFFORT = 2 ** 15;
const LEAST_PROBES = 6;
const MOST_PROBES = 32;

/**
 * A multi-start search for the best local maxima of `exact`, as points of the unit cube. `rough` is the same score at
 * fewer frequencies: it is sampled at quasi-random points (Halton, 1960), and climbed from the best samples that lie
 * apart. Codes are tried in turn.
 */
export function localMaxima(space: BiasSpace, rough: Score, exact: Score): Point[] {
  const { dimensions, codes } = space;
  const voltageAxes = [...Array(dimensions).keys()].filter((axis) => !codes.some((code) => code.axis === axis));
  const place = (chosen: readonly number[], voltages: readonly number[]): number[] => {
    const unit = Array<number>(dimensions);
    for (let at = 0; at < codes.length; at++) unit[codes[at].axis] = (chosen[at] + 0.5) / codes[at].count;
    for (let at = 0; at < voltageAxes.length; at++) unit[voltageAxes[at]] = toUnit(voltages[at]);
    return unit;
  };
  const heightOf = (score: Score, chosen: readonly number[]) => (at: readonly number[]) =>
    score(space.across(space.voltsAt(place(chosen, at))));
  const search = (chosen: readonly number[]): Point[] =>
    climbVoltages(voltageAxes.length, heightOf(rough, chosen), heightOf(exact, chosen)).map(({ at, value }) => ({
      at: place(chosen, at),
      value,
    }));
  if (codes.length === 0) return search([]);
  const counts = codes.map(({ count }) => count);
  const each = Math.max(LEAST_PROBES, SCREEN_EFFORT / counts.reduce((product, count) => product * count));
  const probes = haltonPoints(voltageAxes.length, voltageAxes.length === 0 ? 1 : Math.min(each, MOST_PROBES));
  const screen = (chosen: readonly number[]): number => Math.max(...probes.map(heightOf(rough, chosen)));
  return searchCodes({ counts, screen, search, slackDb: SHORTFALL_DB, hasVoltages: voltageAxes.length > 0 });
}

/** The local maximum above the state `start`, as a point of the unit cube. The codes stay as they are. */
export function maximumAbove(space: BiasSpace, score: Score, start: readonly number[]): Point {
  const from = space.unitOf(start);
  const free = [...from.keys()].filter((axis) => !space.codes.some((code) => code.axis === axis));
  const place = (at: readonly number[]): number[] =>
    from.map((share, axis) => (free.includes(axis) ? toUnit(at[free.indexOf(axis)]) : share));
  const { at, value } = climb(
    (coordinates) => score(space.across(space.voltsAt(place(coordinates)))),
    free.map((axis) => insideBounds(Math.acos(1 - 2 * from[axis]) / Math.PI)),
    FINE_TOLERANCE_DB,
  );
  return { at: place(at), value };
}

type Height = (at: readonly number[]) => number;

function climbVoltages(dimensions: number, roughHeight: Height, exactHeight: Height): Point[] {
  if (dimensions === 0) return [{ at: [], value: exactHeight([]) }];
  const samples = haltonPoints(dimensions, 128 + 40 * 2 ** dimensions).map((at) => ({ at, value: roughHeight(at) }));
  const starts = bestApart(samples, 0.15 * Math.sqrt(dimensions), 4 + dimensions ** 2);
  const roughMaxima = starts.map((start) => {
    const { at, value } = climb(roughHeight, start.at, ROUGH_TOLERANCE_DB);
    return { at: at.map(insideBounds), value };
  });
  const maxima: Point[] = [];
  for (const contender of bestApart(roughMaxima, 0.1, MOST_CONTENDERS)) {
    // More frequencies can only lower a worst case, so the rough score bounds the exact one from above.
    if (maxima.some(({ value }) => value > contender.value + SHORTFALL_DB)) break;
    maxima.push(climb(exactHeight, contender.at, FINE_TOLERANCE_DB));
  }
  return maxima;
}

/** Folds the whole axis smoothly onto 0…1, so that the search needs no bounds and a limit is an ordinary maximum. */
function toUnit(coordinate: number): number {
  return (1 - Math.cos(Math.PI * coordinate)) / 2;
}

/** The same point within 0…1, but clear of the ends: the fold has no slope there, so a climb could never leave. */
function insideBounds(coordinate: number): number {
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

function haltonPoints(dimensions: number, count: number): number[][] {
  const bases = HALTON_BASES.slice(0, dimensions);
  return Array.from({ length: count }, (_, index) => bases.map((base) => radicalInverse(index + 1, base)));
}

function radicalInverse(index: number, base: number): number {
  let value = 0;
  for (let rest = index, place = 1 / base; rest > 0; rest = Math.floor(rest / base), place /= base) {
    value += (rest % base) * place;
  }
  return value;
}
