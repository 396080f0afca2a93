import type { Bias } from "../../base/bias.js";
import type { Conditions } from "../../base/conditions.js";
import { InputError } from "../../findings/errors.js";
import { extentOf } from "../plot/scale.js";
import { type Axis, gridAxes, type RunAxes, statesSharing, valuesAt } from "./axes.js";

/** The states of a run that lie along some of its axes. */
export interface Slice {
  readonly axes: readonly Axis[];
  readonly states: readonly number[];
  /** The other voltages, which all these states share. Null where the run is no grid, and so they differ. */
  readonly held: Bias | null;
  /** The conditions that are on no axis. All these states share them, grid or not. Absent where there is none. */
  readonly conditions?: Conditions;
  /** Where the axis is a reading: the control or condition that differs among the states. */
  readonly sweptBy?: string;
}

/**
 * The slice through `state` along the axes of `names`. For a name that is undefined, the first other axis that varies
 * is taken, if there is one. Throws `InputError` for an unknown name, or if nothing varies.
 */
export function sliceThrough(run: RunAxes, state: number, names: readonly (string | undefined)[]): Slice {
  const { controls, varactors, conditions, readings } = run;
  const reading = names.length === 1 && readings.find(({ name }) => name === names[0]);
  if (reading) return alongReading(run, state, reading);
  const hasNames = (set: readonly Axis[]): boolean =>
    names.every((name) => !name || [...set, ...conditions].some((axis) => axis.name === name));
  const voltages = [gridAxes(run), controls, varactors].find(hasNames) ?? controls;
  const all = [...voltages, ...conditions];
  const spare = all.filter(({ name, stops }) => stops.length > 1 && !names.includes(name));
  const axes = names.flatMap((name, at) => {
    if (!name || names.indexOf(name) < at) return spare.shift() ?? [];
    const axis = all.find((each) => each.name === name);
    if (axis) return axis;
    const known = [...new Set([...controls, ...varactors, ...conditions, ...(names.length === 1 ? readings : [])])];
    const what = conditions.length + readings.length > 0 ? "axes" : "voltages";
    throw new InputError(`This run's ${what} are ${known.map(({ name }) => name).join(", ") || "none"}, not ${name}.`);
  });
  if (axes.length > 0) return sliceAlong(axes, voltages, conditions, state);
  const varying = names.length === 1 && readings.find(({ stops }) => stops.length > 1);
  if (varying) return alongReading(run, state, varying);
  throw new InputError("This view takes a voltage that varies, and this run has none.");
}

function sliceAlong(
  axes: readonly Axis[],
  voltages: readonly Axis[],
  conditions: readonly Axis[],
  state: number,
): Slice {
  const [others, fixed] = [voltages, conditions].map((set) => set.filter((axis) => !axes.includes(axis)));
  const count = axes[0].volts.length;
  const alike = statesSharing(fixed, state, count);
  const states = statesSharing([...others, ...fixed], state, count);
  const shared = { axes, ...(fixed.length > 0 && { conditions: valuesAt(fixed, state) }) };
  const few = others.length < voltages.length && states.length < 2 ** axes.length && states.length < alike.length;
  if (few && others.some(({ stops }) => stops.length > 4)) return { ...shared, states: alike, held: null };
  return { ...shared, states, held: Object.fromEntries(others.map(({ name, volts }) => [name, volts[state]])) };
}

/** Nobody sets a reading, so the states are those along the control or condition that changes it most. */
function alongReading(run: RunAxes, state: number, reading: Axis): Slice {
  const spreadOf = ({ states }: Slice): number => {
    const [low, high] = extentOf(states.map((each) => reading.volts[each])) ?? [0, 0];
    return high - low;
  };
  const widest = [...gridAxes(run), ...run.conditions]
    .filter(({ stops }) => stops.length > 1)
    .map((axis) => sliceAlong([axis], gridAxes(run), run.conditions, state))
    .sort((a, b) => spreadOf(b) - spreadOf(a))
    .at(0);
  if (!widest) return sliceAlong([reading], run.controls, run.conditions, state);
  return { ...widest, axes: [reading], sweptBy: widest.axes[0].name };
}
