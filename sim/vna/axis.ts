import { linear } from "../../src/base/spacing.js";

export interface Range {
  startHz: number;
  stopHz: number;
  points: number;
}

const KEPT_AXES = 64;
const known = new Map<string, Float64Array>();

/** The frequencies of a sweep in whole hertz: the same array each time, so it must not be written to. */
export function axisOf(ranges: readonly Range[], logarithmic = false): Float64Array {
  const key = `${logarithmic} ${ranges.map(({ startHz, stopHz, points }) => [startHz, stopHz, points])}`;
  const spaced = ({ startHz, stopHz, points }: Range): number[] =>
    logarithmic ? linear(Math.log(startHz), Math.log(stopHz), points).map(Math.exp) : linear(startHz, stopHz, points);
  const axis = known.get(key) ?? Float64Array.from(ranges.flatMap(spaced), Math.round);
  if (known.size >= KEPT_AXES) known.clear();
  known.set(key, axis);
  return axis;
}

/** Moving one end of a range past the other takes that one along. */
export function keepOrdered(range: Range, moved: PropertyKey | undefined): void {
  if (moved === "startHz") range.stopHz = Math.max(range.startHz, range.stopHz);
  if (moved === "stopHz") range.startHz = Math.min(range.startHz, range.stopHz);
}
