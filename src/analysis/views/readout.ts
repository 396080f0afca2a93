import { nearestIndex } from "../../base/nearest.js";
import {
  type Bandwidth,
  type BandwidthKind,
  findBandwidth,
  type Range,
  searchExtreme,
} from "../../rf/marker-search.js";
import {
  formatTrace,
  pointOf,
  REFLECTION_FORMATS,
  type SweptTrace,
  type TraceFormat,
  type Values,
} from "../../rf/trace-formats.js";

// What markers and searches find on a trace. Give it the whole trace: a group delay, an unwrapped phase and a bandwidth
// all depend on points far from the marker. This file also runs in a browser.

/** What a marker reads at the measured frequency nearest to it, in the units of `TRACE_FORMATS`. */
export type Reading = { readonly hz: number } & Partial<Record<TraceFormat, number | null>>;

export interface Searches {
  readonly minimumHz: number | null;
  readonly maximumHz: number | null;
  readonly bandwidth: Bandwidth | null;
}

export interface SearchQuery {
  /** The format in which the minimum and the maximum are taken. */
  readonly format: TraceFormat;
  readonly bandwidth?: BandwidthKind;
  /** The active marker. */
  readonly hz: number;
  /** Where to look for an extreme, if not everywhere. A bandwidth around it may reach beyond. */
  readonly range?: Range;
}

/** A reading per marker. Besides `formats`, each has the magnitude, and for a reflection its impedance and VSWR. */
export function readMarkers(swept: SweptTrace, markers: readonly number[], formats: readonly TraceFormat[]): Reading[] {
  const { frequencies, trace, z0 } = swept;
  const points = markers.map((hz) => nearestIndex(frequencies, hz));
  const marked = { frequencies: [], z0, trace: points.flatMap((point) => pointOf(trace, point) ?? [null, null]) };
  const valuesIn = (format: TraceFormat): Values => {
    if (format !== "unwrapped" && format !== "delay") return formatTrace(marked, format);
    const whole = formatTrace(swept, format);
    return points.map((point) => whole[point] ?? null);
  };
  const wanted = new Set(["db" as const, ...formats, ...(z0 === undefined ? [] : REFLECTION_FORMATS)]);
  const columns = [...wanted].map((format) => [format, valuesIn(format)] as const);
  return points.map((point, row) => ({
    hz: frequencies[point],
    ...Object.fromEntries(columns.map(([format, values]) => [format, values[row]])),
  }));
}

export function searchTrace(swept: SweptTrace, { format, bandwidth, hz, range }: SearchQuery): Searches {
  const { frequencies } = swept;
  const values = formatTrace(swept, format);
  const [minimumHz, maximumHz] = (["minimum", "maximum"] as const).map(
    (kind) => frequencies[searchExtreme(frequencies, values, kind, range) ?? -1] ?? null,
  );
  const found = bandwidth && findBandwidth(swept, bandwidth, nearestIndex(frequencies, hz), range);
  return { minimumHz, maximumHz, bandwidth: found ?? null };
}
