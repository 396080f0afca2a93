import type { VNode } from "preact";
import { BANDWIDTHS } from "../../../src/rf/marker-search.js";
import { TRACE_FORMATS } from "../../../src/rf/trace-formats.js";
import { MOST_MARKERS } from "../../shared/request-sizes.js";
import { Button } from "../ui/button.js";
import { DataTable } from "../ui/data-table.js";
import { hertz } from "../ui/format.js";
import { type Option, Select } from "../ui/select.js";
import { Toggle } from "../ui/toggle.js";
import { MarkerInput } from "./marker-input.js";
import { setMarker } from "./markers.js";
import { bandwidthText, type Readout, readingTexts } from "./readout.js";
import { useZoom } from "./view.js";

/** The markers' controls and searches, above a table of what they read. `slider` is false if the page has one elsewhere. */
export function MarkerCard({ slider = true, ...readout }: Readout & { slider?: boolean }): VNode {
  const { markers, columns, formats, searched, searches } = readout;
  const { all, active, hz, frequencies, place } = markers;
  const { zoom } = useZoom();
  const positions = all.map(({ at }) => at);
  const searchButton = (text: string, found: number | null): VNode => {
    const { name } = TRACE_FORMATS[formats[0]];
    const title = found === null ? `${searched} has no ${name} here` : `${name} of ${searched}: go to ${hertz(found)}`;
    return <Button text={text} title={title} disabled={found === null} onClick={() => setMarker(Number(found))} />;
  };
  const add = (): void => {
    const [from, to] = zoom ?? [frequencies[0], frequencies[frequencies.length - 1]];
    const step = (to - from) / 10;
    place([...positions, hz + step <= to && hz >= from ? hz + step : from + step / 2], all.length);
  };
  // A row names the frequency that its values are of, which may still be on its way to the marker's.
  const rows = [...columns[0].readings.keys()].slice(0, all.length);
  const name = (row: number): VNode => {
    const text = `${all[row].label && `${all[row].label}: `}${hertz(columns[0].readings[row].hz)}`;
    const pressed = row === active && all.length > 1;
    return <Button class="link" text={text} aria-pressed={pressed} onClick={() => place(positions, row)} />;
  };
  const remove = (row: number): VNode => {
    const drop = (): void => place(positions.toSpliced(row, 1), Math.max(0, active - Number(row <= active)));
    return <Button class="quiet" text="Remove" label={`Remove marker ${row + 1}`} onClick={drop} />;
  };
  const searchable = columns.map(({ label }): Option => [label, `Search ${label}`]);
  const bandwidths = Object.entries(BANDWIDTHS).map(([key, { name }]): Option => [key, name]);
  const status = bandwidthText(readout);
  return (
    <section class="card markers" aria-label="Markers">
      {frequencies.length > 1 && (
        <div class="row marker-tools">
          {slider && <MarkerInput frequencies={frequencies} hz={hz} label={all[active].label} />}
          <Button text="Add marker" disabled={all.length >= MOST_MARKERS} onClick={add} />
          {columns.length > 1 && (
            <Select bare label="Trace to search" param="search" value={searched} options={searchable} />
          )}
          {searchButton("Minimum", searches.minimumHz)}
          {searchButton("Maximum", searches.maximumHz)}
          <Select bare label="Bandwidth" param="bandwidth" none="No bandwidth" options={bandwidths} />
          {zoom && <Toggle label="Search only the range shown" param="searchShown" />}
        </div>
      )}
      {status && <p role="status">{status}</p>}
      <DataTable
        rows={rows}
        columns={[
          { title: "Frequency", class: "tight", cell: name },
          ...columns.map(({ label, dashed, readings }) => ({
            title: label,
            numeric: true,
            cell: (row: number) => {
              const [values, impedance] = readingTexts(readings[row], formats);
              return [values, impedance && !dashed && <small class="impedance">{impedance}</small>];
            },
          })),
          all.length > 1 && { title: "", numeric: true, cell: remove },
        ]}
      />
    </section>
  );
}
