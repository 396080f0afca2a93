import { linear } from "../../src/base/spacing.js";

export interface Range {
  startHz: number;
  stopHz: number;
  points: number;
}

const KEPT_AXES = 64;

/** Gives the frequencies of a sweep in whole hertz: the same array each time, since a device may cache by it. */
export function axisMaker(): (ranges: readonly Range[], logarithmic?: boolean) => Float64Array {
  const known = new Map<string, Float64Array>();
  return (ranges, logarithmic = false) => {
    const key = `${logarithmic} ${ranges.map(({ startHz, stopHz, points }) => [startHz, stopHz, points])}`;
    const spaced = ({ startHz, stopHz, points }: Range): number[] =>
      logarithmic ? linear(Math.log(startHz), Math.log(stopHz), points).map(Math.exp) : linear(startHz, stopHz, points);
    const axis = known.get(key) ?? Float64Array.from(ranges.flatMap(spaced), Math.round);
    if (known.size >= KEPT_AXES) known.clear();
    known.set(key, axis);
    return axis;
  };
}
