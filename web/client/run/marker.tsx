import type { VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { impedanceOf } from "../../../src/rf/conversions.js";
import { parseQuantity } from "../../../src/units.js";
import { nearestIndex } from "../../shared/nearest.js";
import { type ComplexTrace, decibels, degrees } from "../charts/line.js";
import { DataTable } from "../ui/data-table.js";
import { brief, fixed, hertz } from "../ui/format.js";
import { setMarker } from "./view.js";

/** The marker's frequency, typed or slid. It stands on the nearest measured point. */
export function MarkerInput({ frequencies, hz }: { frequencies: readonly number[]; hz: number }): VNode {
  const id = useId();
  const point = nearestIndex(frequencies, hz);
  const text = hertz(frequencies[point]);
  const field = useRef<HTMLInputElement>(null);
  // Not bound, so that a live run's updates do not undo what is being typed.
  useLayoutEffect(() => {
    if (field.current) field.current.value = text;
  }, [text]);
  const type = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const typed = parseQuantity(input.value, "Hz");
    // A bare number below the sweep is meant in the axis's megahertz.
    const bare = typed !== undefined && typed < frequencies[0] && !/[a-z]\s*$/i.test(input.value);
    if (typed !== undefined) setMarker(bare ? typed * 1e6 : typed);
    input.value = text;
  };
  return (
    <div class="slider">
      <div>
        <label for={id}>Marker</label>
        <input id={id} type="text" ref={field} onChange={type} />
      </div>
      <input
        type="range"
        aria-label="Marker position"
        aria-valuetext={text}
        min={0}
        max={frequencies.length - 1}
        value={point}
        onInput={(event) => setMarker(frequencies[event.currentTarget.valueAsNumber])}
      />
    </div>
  );
}

export interface Reading {
  readonly label: string;
  readonly trace: ComplexTrace;
  /** Set for a measured reflection. */
  readonly z0?: number;
}

export function MarkerReadout({ readings, point }: { readings: readonly Reading[]; point: number }): VNode {
  const rows = readings.map(({ trace, ...rest }) => ({
    ...rest,
    re: trace[2 * point] ?? Number.NaN,
    im: trace[2 * point + 1] ?? Number.NaN,
  }));
  return (
    <section aria-label="At the marker">
      <DataTable
        rows={rows}
        columns={[
          { title: "", cell: ({ label }) => label },
          { title: "dB", numeric: true, cell: ({ re, im }) => fixed(decibels(re, im)) },
          { title: "Phase", numeric: true, cell: ({ re, im }) => `${fixed(degrees(re, im), 1)}°` },
        ]}
      />
      {rows.map(({ label, z0, re, im }) => {
        if (z0 === undefined || Number.isNaN(re)) return null;
        const [r, x] = impedanceOf([re, im], z0);
        const size = Math.hypot(re, im);
        return (
          <small key={label} class="impedance">
            {label}: {brief(r, 3)} {x < 0 ? "−" : "+"} j{brief(Math.abs(x), 3)} Ω
            {size < 1 && `, VSWR ${brief((1 + size) / (1 - size), 3)}`}
          </small>
        );
      })}
    </section>
  );
}
