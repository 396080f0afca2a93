import type { VoltageRange } from "../bench/limits.js";
import { type Bias, type Board, varactorsOf } from "./board.js";

// Capacitance changes about evenly with log(1 + V), so plans and curves are laid out on that scale.

/** A state is set up to a step of each of two sources away from where it was asked for. */
export const SAME_VOLTS = 0.02;

/** Where a reverse voltage lies in a range, from 0 to 1. */
export function fractionOf({ minVolts, maxVolts }: VoltageRange, volts: number): number {
  return maxVolts > minVolts ? Math.log((1 + volts) / (1 + minVolts)) / Math.log((1 + maxVolts) / (1 + minVolts)) : 0;
}

export function voltsAt({ minVolts, maxVolts }: VoltageRange, fraction: number): number {
  if (fraction === 0 || fraction === 1) return fraction === 0 ? minVolts : maxVolts;
  return (1 + minVolts) * ((1 + maxVolts) / (1 + minVolts)) ** fraction - 1;
}

export function allowedRanges(board: Board): VoltageRange[] {
  return varactorsOf(board).map(({ maxVolts }) => ({ minVolts: 0, maxVolts }));
}

/** The range of each varactor over states given as reverse voltages. */
export function rangesOf(states: readonly (readonly number[])[]): VoltageRange[] {
  return states[0].map((_, v) => ({
    minVolts: states.reduce((least, across) => Math.min(least, across[v]), Number.POSITIVE_INFINITY),
    maxVolts: states.reduce((most, across) => Math.max(most, across[v]), Number.NEGATIVE_INFINITY),
  }));
}

/** For each varactor, the first one that sits between the same two voltages. */
export function leaders(board: Board): number[] {
  const varactors = varactorsOf(board);
  return varactors.map((a) => varactors.findIndex((b) => a.cathode === b.cathode && a.anode === b.anode));
}

/**
 * The state that puts each varactor in turn at a fraction of the room that the ones before it have left. It is within
 * `ranges` however the varactors share their control voltages.
 */
export function stateAt(board: Board, fractions: readonly number[], ranges = allowedRanges(board)): Bias {
  const nodes = [null, ...board.controls];
  const sides = varactorsOf(board).map(({ cathode, anode }) => [nodes.indexOf(cathode), nodes.indexOf(anode)]);
  // most[i][j] bounds V_i − V_j; each new bound is passed on to every pair.
  const most = nodes.map((_, i) => nodes.map((_, j) => (i === j ? 0 : Number.POSITIVE_INFINITY)));
  const bound = (high: number, low: number, volts: number): void => {
    for (const row of most) for (const j of row.keys()) row[j] = Math.min(row[j], row[high] + volts + most[low][j]);
  };
  const confine = ([cathode, anode]: number[], minVolts: number, maxVolts: number): void => {
    bound(cathode, anode, maxVolts);
    bound(anode, cathode, -minVolts);
  };
  for (const [v, side] of sides.entries()) confine(side, ranges[v].minVolts, ranges[v].maxVolts);
  for (const [v, [cathode, anode]] of sides.entries()) {
    const room = { minVolts: -most[anode][cathode], maxVolts: most[cathode][anode] };
    if (room.maxVolts - room.minVolts < 1e-9) continue;
    const rounded = Math.round(voltsAt(room, fractions[v]) * 1000) / 1000;
    const volts = Math.min(room.maxVolts, Math.max(room.minVolts, rounded));
    confine([cathode, anode], volts, volts);
  }
  return Object.fromEntries(board.controls.map((control, at) => [control, Number(most[at + 1][0].toFixed(10)) + 0]));
}

/** The different voltages that a varactor saw, rising. Ones that differ by a source's rounding count as one. */
export function levelsOf(states: readonly (readonly number[])[], varactor: number): number[] {
  const sorted = Float64Array.from(states, (across) => across[varactor]).sort();
  const levels = [sorted[0]];
  for (const volts of sorted) if (volts - levels[levels.length - 1] > SAME_VOLTS) levels.push(volts);
  return levels;
}

/** The same text for repeats of one state. */
export function stateKey(across: readonly number[]): string {
  return String(across.map((volts) => Math.round(volts / SAME_VOLTS)));
}

/** At most `most` of the states, each as far as can be from those before it, in their original order. */
export function scattered(states: readonly (readonly number[])[], most: number): number[] {
  if (states.length <= most) return [...states.keys()];
  const ranges = rangesOf(states);
  const places = states.map((across) => across.map((volts, v) => fractionOf(ranges[v], volts)));
  const distances = places.map(() => Number.POSITIVE_INFINITY);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < most; ) {
    const last = places[next];
    chosen.push(next);
    distances[next] = -1;
    for (let state = 0; state < places.length; state++) {
      let square = 0;
      for (let v = 0; v < last.length; v++) square += (places[state][v] - last[v]) ** 2;
      distances[state] = Math.min(distances[state], square);
      if (distances[state] > distances[next]) next = state;
    }
  }
  return chosen.sort((a, b) => a - b);
}
