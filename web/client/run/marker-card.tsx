import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { nearestIndex } from "../../../src/base/nearest.js";
import { impedanceOf } from "../../../src/rf/conversions.js";
import { BANDWIDTHS, type Bandwidth, findBandwidth, searchExtreme } from "../../../src/rf/marker-search.js";
import {
  formatTrace,
  pointOf,
  REFLECTION_FORMATS,
  TRACE_FORMATS,
  type TraceFormat,
} from "../../../src/rf/trace-formats.js";
import { useQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { DataTable } from "../ui/data-table.js";
import { brief, fixed, hertz } from "../ui/format.js";
import { type Option, Select } from "../ui/select.js";
import type { Curve } from "./curves.js";
import { MarkerInput } from "./marker-input.js";
import { type Markers, MOST_MARKERS, setMarker } from "./markers.js";
import { useZoom } from "./view.js";

/** What the markers read on some curves, and what the bandwidth search found. */
export interface Readout {
  readonly markers: Markers;
  readonly curves: readonly Curve[];
  /** The curve that is searched, and the format in which its minimum and maximum are taken. */
  readonly searched: Curve;
  readonly format: TraceFormat;
  /** Per marker and curve: the values in the plots' formats, and for a reflection its impedance. */
  readonly readings: readonly (readonly (readonly string[])[])[];
  readonly bandwidth: Bandwidth | undefined;
  readonly bandwidthText: string;
}

export function useReadout(markers: Markers, curves: readonly Curve[], formats: readonly TraceFormat[]): Readout {
  const query = useQuery();
  const { zoom } = useZoom();
  const searched = curves.find(({ label }) => label === query.get("search")) ?? curves[0];
  const kind = (Object.keys(BANDWIDTHS) as (keyof typeof BANDWIDTHS)[]).find((key) => key === query.get("bandwidth"));
  const bandwidth = kind && findBandwidth(searched, kind, markers.point, zoom);
  const plain = [...new Set(formats.map((format) => (REFLECTION_FORMATS.includes(format) ? "db" : format)))];
  const columns = curves.map((curve) => {
    const values = plain.map((format) => formatTrace(curve, format));
    return markers.all.map(({ at }) => {
      const point = nearestIndex(curve.frequencies, at);
      return [
        plain.map((format, index) => valueText(values[index][point], format)).join(", "),
        ...impedanceText(curve, point),
      ];
    });
  });
  return {
    markers,
    curves,
    searched,
    format: formats[0],
    readings: markers.all.map((_, row) => columns.map((column) => column[row])),
    bandwidth,
    bandwidthText: kind
      ? `${searched.label}, ${BANDWIDTHS[kind].name.replace("Below", "below")}: ${bandwidthText(bandwidth)}`
      : "",
  };
}

/** The readout as lines under a saved image. */
export function notesOf({ markers, curves, readings, bandwidthText }: Readout): string[] {
  const lines = markers.all.map(({ at, label }, row) => {
    const values = curves.flatMap((curve, column) =>
      curve.dashed ? [] : `${curve.label} ${readings[row][column].join(", ")}`,
    );
    return `${`Marker ${label}`.trim()} at ${hertz(at)}: ${values.join("; ")}`;
  });
  return [...lines, bandwidthText];
}

export function valueText(value: number | null, format: TraceFormat): string {
  const { unit, decimals } = TRACE_FORMATS[format];
  return `${fixed(value, decimals)}${unit === "°" ? "" : " "}${unit}`.trim();
}

function impedanceText({ trace, z0, dashed }: Curve, point: number): string[] {
  const reflection = pointOf(trace, point);
  if (!reflection || z0 === undefined || dashed) return [];
  const [r, x] = impedanceOf(reflection, z0);
  const [vswr] = formatTrace({ frequencies: [], trace: reflection, z0 }, "vswr");
  return [
    `${brief(r, 3)} ${x < 0 ? "−" : "+"} j${brief(Math.abs(x), 3)} Ω, VSWR ${vswr === null ? "∞" : brief(vswr, 3)}`,
  ];
}

function bandwidthText(found: Bandwidth | undefined): string {
  if (!found) return "the trace does not reach this level.";
  const [from, to, centre] = [found.fromHz, found.toHz, found.centreHz].map((hz) => hertz(hz, 6));
  const width = hertz(found.widthHz, 4);
  return found.truncated
    ? `at least ${width} wide, from ${from} to ${to}. The sweep ends before the trace crosses the level.`
    : `${width} wide, from ${from} to ${to}. Centre ${centre}, Q ${brief(found.q, 3)}.`;
}

/** The markers' controls and searches, above a table of what they read. `slider` is false if the page has one elsewhere. */
export function MarkerCard({ slider = true, ...readout }: Readout & { slider?: boolean }): VNode {
  const { markers, curves, searched, format, readings, bandwidthText } = readout;
  const { all, active, hz, place } = markers;
  const { zoom } = useZoom();
  const [missed, setMissed] = useState("");
  const { frequencies } = searched;
  const positions = all.map(({ at }) => at);
  const searchButton = (extreme: "minimum" | "maximum", text: string): VNode => {
    const search = (): void => {
      const point = searchExtreme(frequencies, formatTrace(searched, format), extreme, zoom);
      setMissed(
        point === undefined ? `${searched.label} has no ${TRACE_FORMATS[format].name} in the range shown.` : "",
      );
      if (point !== undefined) setMarker(frequencies[point]);
    };
    return <Button text={text} title={`Move the marker to the ${extreme} in the range shown`} onClick={search} />;
  };
  const add = (): void => {
    const [from, to] = zoom ?? [frequencies[0], frequencies[frequencies.length - 1]];
    const step = (to - from) / 10;
    place([...positions, hz + step <= to ? hz + step : from + step / 2], all.length);
  };
  const name = (row: number): VNode => {
    const text = `${all[row].label && `${all[row].label}: `}${hertz(all[row].at)}`;
    const pressed = row === active && all.length > 1;
    return <Button class="link" text={text} aria-pressed={pressed} onClick={() => place(positions, row)} />;
  };
  const remove = (row: number): VNode => {
    const drop = (): void => place(positions.toSpliced(row, 1), Math.max(0, active - Number(row <= active)));
    return <Button class="quiet" text="Remove" label={`Remove marker ${row + 1}`} onClick={drop} />;
  };
  const searchable = curves.map(({ label }): Option => [label, `Search ${label}`]);
  const bandwidths = Object.entries(BANDWIDTHS).map(([key, { name }]): Option => [key, name]);
  return (
    <section class="card markers" aria-label="Markers">
      {frequencies.length > 1 && (
        <div class="row marker-tools">
          {slider && <MarkerInput frequencies={frequencies} hz={hz} label={all[active].label} />}
          <Button text="Add marker" disabled={all.length >= MOST_MARKERS} onClick={add} />
          <Select bare label="Trace to search" param="search" value={searched.label} options={searchable} />
          {searchButton("minimum", "Minimum")}
          {searchButton("maximum", "Maximum")}
          <Select bare label="Bandwidth" param="bandwidth" none="No bandwidth" options={bandwidths} />
        </div>
      )}
      {(missed || bandwidthText) && <p role="status">{missed || bandwidthText}</p>}
      <DataTable
        rows={[...all.keys()]}
        columns={[
          { title: "Frequency", class: "tight", cell: name },
          ...curves.map(({ label }, column) => ({
            title: label,
            numeric: true,
            cell: (row: number) => {
              const [values, impedance] = readings[row][column];
              return [values, impedance && <small class="impedance">{impedance}</small>];
            },
          })),
          all.length > 1 && { title: "", numeric: true, cell: remove },
        ]}
      />
    </section>
  );
}
