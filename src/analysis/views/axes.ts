import type { Bias } from "../../base/bias.js";
import { isVoltageName } from "../../base/voltage-name.js";
import type { Board } from "../../board/board.js";
import { differenceAt } from "../../board/bounds.js";
import { isCode } from "../../board/controls.js";
import { tunablesOf } from "../../board/tunables.js";
import type { Run, StateValues } from "../../records/records.js";
import { namesIn, numberIn, unitIn } from "../../records/state-values.js";

/** One control, the voltage across one varactor, one condition or one reading, over all states of a run. */
export interface Axis {
  readonly name: string;
  /** Empty for a code, and where it is not known. */
  readonly unit: string;
  /** Per state, in that unit; NaN where a state does not give it. */
  readonly volts: readonly number[];
  /** The values that occur, rising. */
  readonly stops: readonly number[];
}

/**
 * A state can be given by its control voltages or by the voltage across each varactor. The two differ only where a
 * varactor sits between two controls.
 */
export interface Coordinates {
  readonly controls: readonly Axis[];
  readonly varactors: readonly Axis[];
}

/** All that a run's states can be told apart by. */
export interface RunAxes extends Coordinates {
  readonly conditions: readonly Axis[];
  readonly readings: readonly Axis[];
}

export function unitOf(name: string, board: Board | null): string {
  return (board ? !isCode(board, name) : isVoltageName(name)) ? "V" : "";
}

/** "U_DC1 (V)", or "N1" */
export function axisLabel({ name, unit }: Pick<Axis, "name" | "unit">): string {
  return unit ? `${name} (${unit})` : name;
}

export function coordinatesOf(board: Board | null, biases: readonly Bias[]): Coordinates {
  const given = new Set<string>();
  for (const bias of biases) for (const name in bias) given.add(name);
  const names = [...new Set([...(board?.controls ?? []), ...given])].filter((name) => given.has(name));
  const axisOf = (name: string, read: (bias: Bias) => number): Axis => {
    const unit = unitOf(name, board);
    const exact = biases.map(read);
    // Voltages are rounded to 0.1 mV, so that differences such as 3 − 2.9 and 6 − 5.9 fall on one stop. A file's other
    // variables, such as a capacitance in farads, can be far smaller than that.
    const volts = unit === "V" ? exact.map((value) => Math.round(value * 1e4) / 1e4 + 0) : exact;
    return withStops(name, unit, volts);
  };
  const controls = names.map((name) => axisOf(name, (bias) => bias[name]));
  if (!board?.controls.every((name) => given.has(name))) return { controls, varactors: controls };
  const varactors = tunablesOf(board).map(
    (tunable) =>
      controls.find(({ name }) => tunable.minus === null && name === tunable.plus) ??
      axisOf(tunable.name, (bias) => differenceAt(tunable, bias)),
  );
  return { controls, varactors: [...new Set(varactors)] };
}

export function axesOf(
  { board, provenance: { units } }: Pick<Run, "board"> & { readonly provenance: Pick<Run["provenance"], "units"> },
  states: readonly StateValues[],
): RunAxes {
  const [conditions, readings] = (["conditions", "readings"] as const).map((kind) =>
    namesIn(states, kind).map((name) =>
      withStops(
        name,
        unitIn(units, name),
        states.map((state) => numberIn(state[kind], name)),
      ),
    ),
  );
  return {
    ...coordinatesOf(
      board,
      states.map(({ bias }) => bias),
    ),
    conditions,
    readings,
  };
}

function withStops(name: string, unit: string, volts: readonly number[]): Axis {
  return { name, unit, volts, stops: [...new Set(volts)].filter(Number.isFinite).sort((a, b) => a - b) };
}

/** A state's value on each of the axes, where it has one. */
export function valuesAt(axes: readonly Axis[], state: number): Bias {
  return Object.fromEntries(
    axes.flatMap(({ name, volts }) => (Number.isFinite(volts[state]) ? [[name, volts[state]]] : [])),
  );
}

/** The axes that the run was swept along: the varactors' if its states form a much fuller grid in those, else the controls. */
export function gridAxes({ controls, varactors }: Coordinates): readonly Axis[] {
  const cells = (axes: readonly Axis[]): number => axes.reduce((count, axis) => count * axis.stops.length, 1);
  return varactors.length === controls.length && 1.5 * cells(varactors) < cells(controls) ? varactors : controls;
}

/** The states that have the same voltages as `state` on every axis of `fixed`. */
export function statesSharing(fixed: readonly Axis[], state: number, count: number): number[] {
  const found: number[] = [];
  const wanted = fixed.map((axis) => axis.volts[state]);
  for (let other = 0; other < count; other++) {
    let axis = 0;
    while (axis < fixed.length && Object.is(fixed[axis].volts[other], wanted[axis])) axis++;
    if (axis === fixed.length) found.push(other);
  }
  return found;
}

/** Of `candidates`, the state nearest to the voltages wanted, one per axis; the first, where several are. */
export function nearestState(axes: readonly Axis[], wanted: readonly number[], candidates: Iterable<number>): number {
  let [best, least] = [0, Number.POSITIVE_INFINITY];
  for (const state of candidates) {
    const distance = axes.reduce((sum, axis, at) => sum + ((axis.volts[state] - wanted[at]) ** 2 || 0), 0);
    if (distance < least) [best, least] = [state, distance];
  }
  return best;
}

/** At most `most` of the items, evenly spread, with the first and the last among them. */
export function evenSample<Item>(items: readonly Item[], most: number): Item[] {
  if (items.length <= most) return [...items];
  return Array.from({ length: most }, (_, at) => items[Math.round((at * (items.length - 1)) / (most - 1))]);
}
