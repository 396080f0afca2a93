import { formatTrace, type SweptTrace, type Values } from "./trace-formats.js";

/** From one frequency to another, in Hz. */
export type Range = readonly [number, number];

/** The point at which `values` are lowest or highest, from `fromHz` to `toHz`. Undefined if there is no value there. */
export function searchExtreme(
  frequencies: readonly number[],
  values: Readonly<Values>,
  kind: "minimum" | "maximum",
  [fromHz, toHz]: Range = [0, Number.POSITIVE_INFINITY],
): number | undefined {
  const sign = kind === "minimum" ? 1 : -1;
  let [found, least]: [number | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
  for (const [at, value] of values.entries()) {
    if (value === null || frequencies[at] < fromHz || frequencies[at] > toHz) continue;
    if (sign * value < least) [found, least] = [at, sign * value];
  }
  return found;
}

export interface Bandwidth {
  readonly fromHz: number;
  readonly toHz: number;
  readonly widthHz: number;
  readonly centreHz: number;
  /** The centre over the width. */
  readonly q: number;
  /** True if the sweep or its segment ends before the level is crossed, so that the true width is greater. */
  readonly truncated: boolean;
}

/**
 * The unbroken range around `point` in which `db` stays on one side of `levelDb`. Its edges are interpolated between
 * points, and never across one of `gaps`. Undefined if `point` itself is not on that side.
 */
function searchBandwidth(
  { frequencies, gaps = [] }: Pick<SweptTrace, "frequencies" | "gaps">,
  db: Readonly<Values>,
  point: number,
  side: "below" | "above",
  levelDb: number,
): Bandwidth | undefined {
  const margin = (at: number): number => (side === "below" ? 1 : -1) * (levelDb - (db[at] ?? Number.NaN));
  if (!(margin(point) >= 0)) return undefined;
  let truncated = false;
  const [fromHz, toHz] = [-1, 1].map((step) => {
    const goesOn = (at: number): boolean => !Number.isNaN(margin(at + step)) && !gaps.includes(Math.min(at, at + step));
    let at = point;
    while (goesOn(at) && margin(at + step) >= 0) at += step;
    if (goesOn(at)) {
      return (
        frequencies[at] + ((frequencies[at + step] - frequencies[at]) * margin(at)) / (margin(at) - margin(at + step))
      );
    }
    truncated = true;
    return frequencies[at];
  });
  const [widthHz, centreHz] = [toHz - fromHz, (fromHz + toHz) / 2];
  return { fromHz, toHz, widthHz, centreHz, q: centreHz / widthHz, truncated };
}

/** The usual bandwidths: of a match at a fixed level, and of a peak or a notch at 3 dB from its extreme. */
export const BANDWIDTHS = {
  "6dB": { name: "Below −6 dB", side: "below", levelDb: -6, relative: false },
  "10dB": { name: "Below −10 dB", side: "below", levelDb: -10, relative: false },
  peak: { name: "3 dB below the peak", side: "above", levelDb: -3, relative: true },
  notch: { name: "3 dB above the notch", side: "below", levelDb: 3, relative: true },
} as const;

export type BandwidthKind = keyof typeof BANDWIDTHS;
export const BANDWIDTH_KINDS = Object.keys(BANDWIDTHS) as BandwidthKind[];

/**
 * One of `BANDWIDTHS`, around the trace's extreme in `range`. A trace may be matched in several places, so a fixed
 * level is first tried around `markerPoint`.
 */
export function findBandwidth(
  swept: SweptTrace,
  kind: BandwidthKind,
  markerPoint: number,
  range?: Range,
): Bandwidth | undefined {
  const { side, levelDb, relative } = BANDWIDTHS[kind];
  const db = formatTrace(swept, "db");
  const extreme = searchExtreme(swept.frequencies, db, side === "below" ? "minimum" : "maximum", range);
  if (extreme === undefined) return undefined;
  if (relative) return searchBandwidth(swept, db, extreme, side, Number(db[extreme]) + levelDb);
  return searchBandwidth(swept, db, markerPoint, side, levelDb) ?? searchBandwidth(swept, db, extreme, side, levelDb);
}
