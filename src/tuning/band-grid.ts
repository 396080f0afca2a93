import { locate, pointsWithin } from "../rf/network.js";
import { linear } from "../spacing.js";
import { formatQuantity } from "../units.js";
import type { Band, FrequencyRange } from "./bands.js";

const LEAST_POINTS = 5;
/** An interval is a gap between two segments of a sweep when it is this much wider than its neighbours… */
const GAP_RATIO = 4;
/** …and wider than this share of its frequency. Even without a gap, points so far apart earn a warning. */
const WIDE_SHARE = 0.08;

/** Where a band is judged: its edges and every point of `axes` inside it, thinned to `most` per range. */
export function bandFrequencies(band: Band, axes: readonly Float64Array[], most = Infinity): Float64Array {
  const chosen = band.ranges.flatMap(({ startHz, stopHz }) => {
    const inside = axes.flatMap((axis) => pointsWithin(axis, startHz, stopHz).map((point) => axis[point]));
    const all = rising([startHz, ...inside, stopHz]);
    if (all.length < LEAST_POINTS) return [...all, ...linear(startHz, stopHz, LEAST_POINTS)];
    return all.length <= most ? all : linear(0, all.length - 1, most).map((index) => all[Math.round(index)]);
  });
  return Float64Array.from(rising(chosen));
}

/** Why an axis cannot answer for a band, as the end of a sentence about the data; undefined where it can. */
export function whyUncovered(axis: Float64Array, band: Band): string | undefined {
  const [first, last] = [axis[0], axis[axis.length - 1]];
  if (band.ranges.some(({ startHz, stopHz }) => startHz < first * (1 - 1e-9) || stopHz > last * (1 + 1e-9))) {
    return `runs only from ${span({ startHz: first, stopHz: last })}`;
  }
  const width = (point: number): number => axis[point + 1] - axis[point] || 0;
  const gap = wideIntervals(axis, band).find(
    (point) => axis.length > 2 && width(point) > GAP_RATIO * Math.max(width(point - 1), width(point + 1)),
  );
  return gap === undefined ? undefined : `has no points from ${span({ startHz: axis[gap], stopHz: axis[gap + 1] })}`;
}

/** True where a band lies between points that are too far apart to interpolate with confidence. */
export function isSparse(axis: Float64Array, band: Band): boolean {
  return wideIntervals(axis, band).length > 0;
}

/** "B20 (832 MHz to 862 MHz, 791 MHz to 821 MHz)" */
export function describeBand({ name, ranges }: Band): string {
  return `${name} (${ranges.map(span).join(", ")})`;
}

function wideIntervals(axis: Float64Array, band: Band): number[] {
  return band.ranges.flatMap(({ startHz, stopHz }) => {
    const wide: number[] = [];
    for (let { point } = locate(axis, startHz); point < axis.length - 1 && axis[point] < stopHz * (1 - 1e-9); point++) {
      const overlaps = axis[point + 1] > startHz * (1 + 1e-9);
      if (overlaps && axis[point + 1] - axis[point] > WIDE_SHARE * axis[point]) wide.push(point);
    }
    return wide;
  });
}

function span({ startHz, stopHz }: FrequencyRange): string {
  return `${formatQuantity(startHz, "Hz")} to ${formatQuantity(stopHz, "Hz")}`;
}

function rising(frequencies: number[]): number[] {
  return frequencies.sort((a, b) => a - b).filter((hz, index, all) => index === 0 || hz > all[index - 1] * (1 + 1e-9));
}
