import { linear } from "../base/spacing.js";
import { formatQuantity } from "../base/units.js";
import type { Band, FrequencyRange } from "../rf/bands.js";
import { gapsIn } from "../rf/gaps.js";
import { locate } from "../rf/network.js";

const LEAST_POINTS = 5;
/** Points farther apart than this share of their frequency earn a warning, or leave a band uncovered at a gap. */
const WIDE_SHARE = 0.08;

/** The frequencies at which a band is evaluated: its edges and every point of `axes` in it, at most `most` per range. */
export function bandFrequencies(band: Band, axes: readonly Float64Array[], most = Infinity): Float64Array {
  const chosen = band.ranges.flatMap(({ startHz, stopHz }) => {
    const inside: number[] = [];
    for (const axis of axes) for (const hz of axis) if (hz > startHz && hz < stopHz) inside.push(hz);
    const all = rising([startHz, ...inside, stopHz]);
    if (all.length < LEAST_POINTS) return [...all, ...linear(startHz, stopHz, LEAST_POINTS)];
    return all.length <= most ? all : linear(0, all.length - 1, most).map((index) => all[Math.round(index)]);
  });
  return Float64Array.from(rising(chosen));
}

/** Why a frequency axis does not cover a band, such as "runs only from 1 GHz to 2 GHz"; undefined if it does. */
export function whyUncovered(axis: Float64Array, band: Band): string | undefined {
  const [first, last] = [axis[0], axis[axis.length - 1]];
  if (band.ranges.some(({ startHz, stopHz }) => startHz < first * (1 - 1e-9) || stopHz > last * (1 + 1e-9))) {
    return `runs only from ${span({ startHz: first, stopHz: last })}`;
  }
  const gaps = gapsIn(axis);
  const gap = wideIntervals(axis, band).find((point) => gaps.includes(point));
  return gap === undefined ? undefined : `has no points from ${span({ startHz: axis[gap], stopHz: axis[gap + 1] })}`;
}

/** The points among `frequencies` that an axis covers. */
export function coveredPoints(frequencies: Float64Array, axis: Float64Array): number[] {
  return [...frequencies.keys()].filter(
    (at) => !whyUncovered(axis, { name: "", ranges: [{ startHz: frequencies[at], stopHz: frequencies[at] }] }),
  );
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
