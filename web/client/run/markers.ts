import type { Marker } from "../../../src/analysis/plot/annotations.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { numberIn, setQuery, useQuery } from "../state/location.js";

export const MOST_MARKERS = 8;

/** The markers of a page. In its address, `hz` is the active one, `active` its place, and `markers` lists the others. */
export interface Markers {
  /** Each stands on a measured frequency. They are numbered if there are several. */
  readonly all: readonly Marker[];
  readonly active: number;
  /** The active marker's frequency, and its index among the frequencies. */
  readonly hz: number;
  readonly point: number;
  /** Replaces them all. */
  place(frequencies: readonly number[], active: number): void;
}

export function useMarkers(frequencies: readonly number[], defaultHz: number): Markers {
  const query = useQuery();
  const others = (query.get("markers")?.split(",").map(Number) ?? [])
    .filter(Number.isFinite)
    .slice(0, MOST_MARKERS - 1);
  const active = Math.max(0, Math.min(others.length, Math.round(numberIn(query, "active") ?? 0)));
  const wanted = others.toSpliced(active, 0, numberIn(query, "hz") ?? defaultHz);
  const all = wanted.map((hz, index) => ({
    at: frequencies[nearestIndex(frequencies, hz)] ?? hz,
    label: wanted.length > 1 ? String(index + 1) : "",
    active: index === active,
  }));
  return {
    all,
    active,
    hz: all[active].at,
    point: nearestIndex(frequencies, all[active].at),
    place: (list, chosen) =>
      setQuery({
        hz: rounded(list[chosen]),
        active: chosen || null,
        markers: list.toSpliced(chosen, 1).map(rounded).join(),
      }),
  };
}

/** Moves the active marker. */
export function setMarker(hz: number): void {
  setQuery({ hz: rounded(hz) });
}

function rounded(hz: number): number {
  return Number(hz.toPrecision(10));
}
