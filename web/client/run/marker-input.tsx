import type { VNode } from "preact";
import { nearestIndex } from "../../../src/base/nearest.js";
import { hertz } from "../ui/format.js";
import { NumberInput } from "../ui/number-input.js";
import { typedFrequency } from "../ui/typed.js";
import { setMarker } from "./markers.js";

interface MarkerInputProps {
  readonly frequencies: readonly number[];
  readonly hz: number;
  /** The whole sweep, if `frequencies` are only a part of it. */
  readonly sweep?: { readonly startHz: number; readonly stopHz: number };
  /** The marker's number, if there are several. */
  readonly label?: string;
}

/** The active marker's frequency, typed or slid. It stands on the nearest measured point. */
export function MarkerInput({ frequencies, hz, sweep, label }: MarkerInputProps): VNode {
  const point = nearestIndex(frequencies, hz);
  const text = hertz(frequencies[point]);
  const { startHz = frequencies[0], stopHz = frequencies[frequencies.length - 1] } = sweep ?? {};
  const type = (_: number, typed: string): void => setMarker(typedFrequency(typed, startHz, stopHz));
  return (
    <div class="slider">
      <div>
        <b class="tight">Marker {label}</b>
        <NumberInput label="Marker" unit="Hz" value={hz} text={text} onChange={type} />
      </div>
      <input
        type="range"
        aria-label="Marker position"
        aria-valuetext={text}
        min={0}
        max={frequencies.length - 1}
        value={point}
        disabled={frequencies.length < 2}
        onInput={(event) => setMarker(frequencies[event.currentTarget.valueAsNumber])}
      />
    </div>
  );
}
