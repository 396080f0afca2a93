import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { type Axis, gridAxes, nearestState, statesSharing } from "../../../src/analysis/views/axes.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { setQuery } from "../state/location.js";
import { withUnit } from "../ui/format.js";
import type { States } from "./use-states.js";

const STEPS: Record<string, number> = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 5,
  PageDown: -5,
};
const MOST_TICKS = 40;

interface BiasSlidersProps {
  readonly states: States;
  readonly state: number;
  /** False leaves out the slider of the state's number. */
  readonly numbered?: boolean;
}

/** One slider per control voltage, one per varactor that sits between two of them, and one for the order measured. */
export function BiasSliders({ states, state, numbered = true }: BiasSlidersProps): VNode {
  const { controls, varactors, count } = states;
  const id = useId();
  const swept = gridAxes(states);
  const slider = (label: string, axis: Axis, among: readonly Axis[]): VNode => (
    <VoltageSlider key={label} label={label} axis={axis} among={among} state={Math.min(state, count - 1)} />
  );
  return (
    <>
      {controls.map((axis) => slider(axis.name, axis, swept.includes(axis) ? swept : controls))}
      {varactors.map((axis) => !controls.includes(axis) && slider(`Across ${axis.name}`, axis, varactors))}
      {numbered && count > 1 && (
        <div class="slider">
          <div>
            <label for={id}>State number</label>
            <span>
              <b>{state}</b> <small>(0 to {Math.max(count - 1, state)})</small>
            </span>
          </div>
          <input
            id={id}
            type="range"
            min={0}
            max={count - 1}
            value={state}
            onInput={(event) => setQuery({ state: event.currentTarget.valueAsNumber })}
          />
        </div>
      )}
    </>
  );
}

interface VoltageSliderProps {
  readonly label: string;
  readonly axis: Axis;
  /** The voltages that stay as they are, as far as the measured states allow. */
  readonly among: readonly Axis[];
  readonly state: number;
}

function VoltageSlider({ label, axis, among, state }: VoltageSliderProps): VNode {
  const id = useId();
  const value = axis.volts[state];
  const move = (choose: (stops: readonly number[]) => number): number => {
    const others = among.filter((other) => other !== axis);
    const target = choose(stopsFrom(axis, others, state));
    if (target === value) return value;
    const candidates = [...axis.volts.keys()].filter((each) => axis.volts[each] === target);
    const held = others.map((other) => other.volts[state]);
    setQuery({ state: nearestState(others, held, candidates) });
    return target;
  };
  const drag = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    input.valueAsNumber = move((stops) => stops[nearestIndex(stops, input.valueAsNumber)]);
  };
  const step = (event: KeyboardEvent): void => {
    if (!(event.key in STEPS) || event.altKey) return;
    event.preventDefault();
    move((stops) => stops[Math.max(0, Math.min(stops.length - 1, stops.indexOf(value) + STEPS[event.key]))]);
  };
  return (
    <div class="slider">
      <div>
        <label for={id}>{label}</label>
        <output aria-live="off">{withUnit(value, axis.unit)}</output>
      </div>
      <input
        id={id}
        type="range"
        min={axis.stops[0]}
        max={axis.stops.at(-1)}
        step="any"
        value={value}
        list={`${id}-stops`}
        disabled={axis.stops.length < 2}
        aria-valuetext={withUnit(value, axis.unit)}
        onInput={drag}
        onKeyDown={step}
      />
      <datalist id={`${id}-stops`}>
        {axis.stops.length <= MOST_TICKS && axis.stops.map((stop) => <option key={stop} value={stop} />)}
      </datalist>
    </div>
  );
}

/** The voltages that can be reached with the others held, and beyond their ends every one that was measured. */
function stopsFrom(axis: Axis, others: readonly Axis[], state: number): number[] {
  const line = new Set(statesSharing(others, state, axis.volts.length).map((each) => axis.volts[each]));
  const held = axis.stops.filter((stop) => line.has(stop));
  return axis.stops.filter((stop) => line.has(stop) || !(stop > held[0] && stop < held[held.length - 1]));
}
