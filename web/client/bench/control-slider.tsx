import type { VNode } from "preact";
import { unitOf } from "../../../src/analysis/views/axes.js";
import type { BenchStatus } from "../../../src/run/control.js";
import { withUnit } from "../ui/format.js";
import { NumberInput } from "../ui/number-input.js";

interface ControlSliderProps {
  readonly name: string;
  readonly bench: BenchStatus;
  readonly value: number;
  onChange(value: number): void;
}

export function ControlSlider({ name, bench, value, onChange }: ControlSliderProps): VNode {
  const { min, max } = bench.ranges[name];
  const unit = unitOf(name, bench.board);
  // A few hundred steps of a round size, with one of them at zero.
  const step = unit ? 10 ** Math.floor(Math.log10((max - min) / 100 || 1)) : 1;
  const onStep = (limit: number, round: typeof Math.floor): number =>
    Number((round(Number((limit / step).toFixed(6))) * step).toPrecision(10));
  const text = withUnit(value, unit);
  return (
    <div class="slider">
      <div>
        {name}
        <NumberInput label={`Value of ${name}`} unit={unit ? "V" : ""} value={value} text={text} onChange={onChange} />
      </div>
      <input
        type="range"
        aria-label={name}
        aria-valuetext={text}
        min={onStep(min, Math.ceil)}
        max={onStep(max, Math.floor)}
        step={step}
        value={value}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
    </div>
  );
}
