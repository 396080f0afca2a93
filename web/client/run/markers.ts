import type { Marker } from "../../../src/analysis/plot/annotations.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { MOST_MARKERS } from "../../shared/request-sizes.js";
import { numberIn, setQuery, useQuery } from "../state/location.js";

/** The markers of a page. In its address, `hz` is the active one, `active` its place, and `markers` lists the others. */
export interface Markers {
  /** Each stands on a measured frequency. They are numbered if there are several. */
  readonly all: readonly Marker[];
  readonly active: number;
  /** The active marker's frequency. */
  readonly hz: number;
  /** Those on which they can stand. */
  readonly frequencies: readonly number[];
  /** Replaces them all. */
  place(frequencies: readonly number[], active: number): void;
}

/** `frequencies` are those of the whole sweep. With none, the markers stand where the address has them. */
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
    frequencies,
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
