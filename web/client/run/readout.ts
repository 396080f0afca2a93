import { type Reading, readMarkers, type Searches, searchTrace } from "../../../src/analysis/views/readout.js";
import { BANDWIDTH_KINDS, BANDWIDTHS, type BandwidthKind } from "../../../src/rf/marker-search.js";
import { REFLECTION_FORMATS, TRACE_FORMATS, type TraceFormat } from "../../../src/rf/trace-formats.js";
import { useQuery } from "../state/location.js";
import { brief, fixed, hertz } from "../ui/format.js";
import type { Curve } from "./curves.js";
import type { Markers } from "./markers.js";
import { useZoom } from "./view.js";

/** What the markers read on some curves, and what the searches found on one of them. */
export interface Readout {
  readonly markers: Markers;
  /** Those of the plots. The minimum and the maximum are taken in the first. */
  readonly formats: readonly TraceFormat[];
  /** Each has a reading per marker. */
  readonly columns: readonly (Pick<Curve, "label" | "dashed"> & { readonly readings: readonly Reading[] })[];
  readonly searched: string;
  readonly searches: Searches;
  readonly bandwidth: BandwidthKind | undefined;
}

/** The searches that the page's address asks for. */
export function useSearch(): { bandwidth: BandwidthKind | undefined; searchShown: boolean } {
  const query = useQuery();
  const bandwidth = BANDWIDTH_KINDS.find((kind) => kind === query.get("bandwidth"));
  return { bandwidth, searchShown: query.has("searchShown") };
}

/** For curves that the page holds whole. */
export function useReadout(markers: Markers, curves: readonly Curve[], formats: readonly TraceFormat[]): Readout {
  const asked = useQuery().get("search");
  const { bandwidth, searchShown } = useSearch();
  const { zoom } = useZoom();
  const searched = curves.find(({ label }) => label === asked) ?? curves[0];
  const positions = markers.all.map(({ at }) => at);
  const range = searchShown ? zoom : undefined;
  return {
    markers,
    formats,
    columns: curves.map((curve) => ({ ...curve, readings: readMarkers(curve, positions, formats) })),
    searched: searched.label,
    searches: searchTrace(searched, { format: formats[0], bandwidth, hz: markers.hz, range }),
    bandwidth,
  };
}

/** The readout as lines under a saved image. */
export function notesOf(readout: Readout): string[] {
  const { markers, columns, formats } = readout;
  const lines = columns[0].readings.map(({ hz }, row) => {
    const values = columns.flatMap(({ label, dashed, readings }) =>
      dashed ? [] : `${label} ${readingTexts(readings[row], formats).join(", ")}`,
    );
    return `${`Marker ${markers.all[row]?.label ?? ""}`.trim()} at ${hertz(hz)}: ${values.join("; ")}`;
  });
  return [...lines, bandwidthText(readout)];
}

export function valueText(value: number | null | undefined, format: TraceFormat): string {
  const { unit, decimals } = TRACE_FORMATS[format];
  return `${fixed(value, decimals)}${unit === "°" ? "" : " "}${unit}`.trim();
}

/** The values in the plots' formats, and for a reflection its impedance. */
export function readingTexts(reading: Reading, formats: readonly TraceFormat[]): string[] {
  const plain = new Set(formats.map((format) => (REFLECTION_FORMATS.includes(format) ? "db" : format)));
  const values = [...plain].map((format) => valueText(reading[format], format)).join(", ");
  const { resistance: r, reactance: x, vswr } = reading;
  if (typeof r !== "number" || typeof x !== "number") return [values];
  const impedance = `${fixed(r, 1)} ${x < 0 ? "−" : "+"} j${valueText(Math.abs(x), "reactance")}`;
  return [values, `${impedance}, VSWR ${vswr ? valueText(vswr, "vswr") : "∞"}`];
}

export function bandwidthText({ bandwidth, searched, searches: { bandwidth: found } }: Readout): string {
  if (!bandwidth) return "";
  const heading = `${searched}, ${BANDWIDTHS[bandwidth].name.replace("Below", "below")}`;
  if (!found) return `${heading}: the trace does not reach this level.`;
  const [from, to, centre] = [found.fromHz, found.toHz, found.centreHz].map((hz) => hertz(hz, 6));
  const span = `${hertz(found.widthHz, 4)} wide, from ${from} to ${to}.`;
  return found.truncated
    ? `${heading}: at least ${span} The sweep ends before the trace crosses the level.`
    : `${heading}: ${span} Centre ${centre}, Q ${brief(found.q, 3)}.`;
}

/** The bandwidth's edges and the markers, as a plot over frequency draws them. */
export function marksOf({ markers, searches: { bandwidth } }: Readout): Markers["all"] {
  const edges = bandwidth ? [bandwidth.fromHz, bandwidth.toHz].map((at) => ({ at, edge: true })) : [];
  return [...edges, ...markers.all];
}
