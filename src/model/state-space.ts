import type { VoltageRange } from "../bench/limits.js";
import { type Bias, type Board, varactorsOf } from "./board.js";

// Capacitance changes about evenly with log(1 + V), so plans and curves are laid out on that scale.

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
