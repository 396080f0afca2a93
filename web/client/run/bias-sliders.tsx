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

/** A slider for each condition, control and varactor between two controls, and one for the order measured. */
export function BiasSliders({ states, state, numbered = true }: BiasSlidersProps): VNode {
  const { controls, varactors, conditions, count } = states;
  const id = useId();
  const swept = gridAxes(states);
  const slider = (label: string, axis: Axis, among: readonly Axis[]): VNode => (
    <VoltageSlider
      key={label}
      label={label}
      axis={axis}
      among={among}
      conditions={conditions}
      state={Math.min(state, count - 1)}
    />
  );
  return (
    <>
      {conditions.map((axis) => slider(axis.name, axis, swept))}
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
  /** A voltage's slider never changes these. */
  readonly conditions: readonly Axis[];
  readonly state: number;
}

function VoltageSlider({ label, axis, among, conditions, state }: VoltageSliderProps): VNode {
  const id = useId();
  const value = axis.volts[state];
  const move = (choose: (stops: readonly number[]) => number): number => {
    const others = among.filter((other) => other !== axis);
    const fixed = conditions.filter((other) => other !== axis);
    const count = axis.volts.length;
    const alike = statesSharing(fixed, state, count);
    const isCondition = fixed.length < conditions.length;
    const target = choose(isCondition ? axis.stops : stopsFrom(axis, [...others, ...fixed], state, alike));
    if (target === value) return value;
    const nearest = (axes: readonly Axis[], states: Iterable<number>): number =>
      nearestState(
        axes,
        axes.map((other) => other.volts[state]),
        [...states].filter((each) => axis.volts[each] === target),
      );
    setQuery({
      state: nearest(others, isCondition ? statesSharing(fixed, nearest(fixed, axis.volts.keys()), count) : alike),
    });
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

/** The voltages that can be reached with the others held, and beyond their ends every one among the states `alike`. */
function stopsFrom(axis: Axis, others: readonly Axis[], state: number, alike: readonly number[]): number[] {
  const line = new Set(statesSharing(others, state, axis.volts.length).map((each) => axis.volts[each]));
  const held = axis.stops.filter((stop) => line.has(stop));
  const measured = new Set(alike.map((each) => axis.volts[each]));
  return axis.stops.filter(
    (stop) => line.has(stop) || (measured.has(stop) && !(stop > held[0] && stop < held[held.length - 1])),
  );
}
