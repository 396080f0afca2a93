import type { Rows, States } from "./smoother.js";

// A phase shifter turns its traces about the origin, which is a steep curve in the real and imaginary parts and a gentle
// one in magnitude and phase.

/** Each complex value as its magnitude and its phase. A phase lies within half a turn of that of the nearest earlier state. */
export function toPolar(rows: Rows, places: States): Float64Array[] {
  const polar = rows.map((row) =>
    row.map((_, at) => (at & 1 ? Math.atan2(row[at], row[at - 1]) : Math.hypot(row[at], row[at + 1]))),
  );
  // The states are visited along a minimum spanning tree, by Prim's algorithm.
  const waiting = places.map((_, state) => ({ state, from: 0, distance: Infinity }));
  while (waiting.length > 0) {
    const nearest = waiting.reduce((least, { distance }, at) => (distance < waiting[least].distance ? at : least), 0);
    const [{ state, from }] = waiting.splice(nearest, 1);
    for (let at = 1; at < polar[state].length; at += 2) {
      polar[state][at] -= 2 * Math.PI * Math.round((polar[state][at] - polar[from][at]) / (2 * Math.PI));
    }
    for (const other of waiting) {
      const distance = places[state].reduce((sum, value, v) => sum + Math.abs(value - places[other.state][v]), 0);
      if (distance < other.distance) [other.from, other.distance] = [state, distance];
    }
  }
  return polar;
}
