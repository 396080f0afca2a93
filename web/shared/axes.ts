import { isVoltageName } from "../../src/exchange/stamp.js";
import { type Bias, type Board, reverseVolts, varactorsOf } from "../../src/model/board.js";

/** One voltage over all states of a run. */
export interface Axis {
  readonly name: string;
  /** "V", or nothing for a variable of an imported file that is no voltage. */
  readonly unit: string;
  /** Per state; NaN where a state does not give it. */
  readonly volts: readonly number[];
  /** The values that occur, rising. */
  readonly stops: readonly number[];
}

/** Two ways to name a state. They differ only where a varactor sits between two control voltages. */
export interface Coordinates {
  readonly controls: readonly Axis[];
  readonly varactors: readonly Axis[];
}

export function unitOf(name: string, hasBoard: boolean): string {
  return hasBoard || isVoltageName(name) ? "V" : "";
}

export function coordinatesOf(board: Board | null, biases: readonly Bias[]): Coordinates {
  const given = new Set<string>();
  for (const bias of biases) for (const name in bias) given.add(name);
  const names = [...new Set([...(board?.controls ?? []), ...given])].filter((name) => given.has(name));
  const axisOf = (name: string, read: (bias: Bias) => number): Axis => {
    // Rounded to 0.1 mV, so that differences such as 3 − 2.9 and 6 − 5.9 fall on one stop.
    const volts = biases.map((bias) => Math.round(read(bias) * 1e4) / 1e4 + 0);
    return {
      name,
      unit: unitOf(name, board !== null),
      volts,
      stops: [...new Set(volts)].filter(Number.isFinite).sort((a, b) => a - b),
    };
  };
  const controls = names.map((name) => axisOf(name, (bias) => bias[name]));
  if (!board?.controls.every((name) => given.has(name))) return { controls, varactors: controls };
  const varactors = varactorsOf(board).map(
    (part) =>
      controls.find(({ name }) => part.anode === null && name === part.cathode) ??
      axisOf(part.name, (bias) => reverseVolts(part, bias)),
  );
  return { controls, varactors: [...new Set(varactors)] };
}

/** The coordinates in which the states come closest to a full grid; where there is little in it, the controls. */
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
