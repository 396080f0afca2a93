import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import { createTies, SAME_VOLTS, type VoltageRange } from "../board/bounds.js";
import { stateBounds } from "../board/limits.js";
import { fractionOf, type Span, tunablesOf, voltsAt } from "../board/tunables.js";

// A state is given here as the value of each of the board's tunables.

/** The range that each tunable takes over some states, on the scale that `scales` gives it. */
export function rangesOf(states: readonly (readonly number[])[], scales: readonly Span[] = []): Span[] {
  return states[0].map((_, v) => ({
    minVolts: states.reduce((least, across) => Math.min(least, across[v]), Number.POSITIVE_INFINITY),
    maxVolts: states.reduce((most, across) => Math.max(most, across[v]), Number.NEGATIVE_INFINITY),
    kneeVolts: scales[v]?.kneeVolts,
    bits: scales[v]?.bits,
  }));
}

/** The tunables that vary, and do not follow from the others. */
export function freeTunables({ board, ranges }: { board: Board; ranges: readonly Span[] }): number[] {
  const tie = createTies();
  return tunablesOf(board).flatMap((tunable, v) =>
    ranges[v].maxVolts - ranges[v].minVolts > SAME_VOLTS && tie(tunable) ? v : [],
  );
}

/** For each tunable, the first one that sits between the same two controls. */
export function leaders(board: Board): number[] {
  const tunables = tunablesOf(board);
  return tunables.map((a) => tunables.findIndex((b) => a.plus === b.plus && a.minus === b.minus));
}

/**
 * The state that puts each tunable in turn at a fraction of the room that the ones before it have left. It is legal,
 * and within `ranges`, however the tunables share their controls.
 */
export function stateAt(board: Board, fractions: readonly number[], ranges?: readonly VoltageRange[]): Bias {
  const bounds = stateBounds(board, ranges);
  for (const [v, tunable] of tunablesOf(board).entries()) {
    const room = { ...tunable, ...bounds.rangeOf(tunable) };
    if (room.maxVolts - room.minVolts < 1e-9) continue;
    const rounded = Math.round(voltsAt(room, fractions[v]) * 1000) / 1000;
    const volts = Math.min(room.maxVolts, Math.max(room.minVolts, rounded));
    bounds.confine(tunable, { minVolts: volts, maxVolts: volts });
  }
  const chosen = (plus: string): number => Number(bounds.rangeOf({ plus, minus: null }).maxVolts.toFixed(10)) + 0;
  return Object.fromEntries(board.controls.map((control) => [control, chosen(control)]));
}

/** The states that put each tunable at an end of its room, without repeats. */
export function cornerStates(board: Board, ranges?: readonly VoltageRange[]): Bias[] {
  const tunables = tunablesOf(board);
  const corners = Array.from({ length: 2 ** tunables.length }, (_, corner) =>
    stateAt(
      board,
      tunables.map((_, v) => (corner >> v) & 1),
      ranges,
    ),
  );
  return [...new Map(corners.map((bias) => [JSON.stringify(bias), bias])).values()];
}

/** The different values that a tunable took, rising. Ones that differ by a source's rounding count as one. */
export function levelsOf(states: readonly (readonly number[])[], tunable: number): number[] {
  const sorted = Float64Array.from(states, (across) => across[tunable]).sort();
  const levels = [sorted[0]];
  for (const volts of sorted) if (volts - levels[levels.length - 1] > SAME_VOLTS) levels.push(volts);
  return levels;
}

/** The same text for repeats of one state. */
export function stateKey(across: readonly number[]): string {
  return String(across.map((volts) => Math.round(volts / SAME_VOLTS)));
}

/** At most `most` of the states, each as far as can be from those before it, in their original order. */
export function scattered(states: readonly (readonly number[])[], most: number, scales?: readonly Span[]): number[] {
  if (states.length <= most) return [...states.keys()];
  const ranges = rangesOf(states, scales);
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
