import { InputError } from "../errors.js";
import { type Bias, formatBias } from "../model/board.js";
import { renormalise } from "../rf/conversions.js";
import { pointsWithin, selectPoints } from "../rf/network.js";
import type { Run, State } from "../run/records.js";
import type { Store } from "../run/store.js";
import { suggest } from "../suggest.js";
import { formatQuantity } from "../units.js";

export interface Choice {
  /** Indices, from 0. */
  readonly states?: readonly number[];
  /** Only the states at these voltages. */
  readonly where?: Bias;
  readonly fromHz?: number;
  readonly toHz?: number;
  /** Ω, for all ports. */
  readonly z0?: number;
}

export interface Selection {
  readonly run: Run;
  readonly indices: readonly number[];
  readonly controls: readonly string[];
  readonly ports: number;
  /** Reads them one at a time. */
  states(): Iterable<State>;
  isBiasUnique(): boolean;
}

/** Voltages are typed to the millivolt at best. A swept capacitance is far smaller, and must agree to 1 %. */
const SAME_VOLTS = 0.000_501;

/** The chosen part of a run. A choice that cannot be met is refused here. */
export function select(store: Store, id: number, { states, where, fromHz, toHz, z0 }: Choice): Selection {
  const run = store.run(id);
  const layout = store.layout(id);
  if (!layout || run.states === 0) throw new InputError(`Run ${id} has no states to export.`);
  if (z0 !== undefined && !(z0 > 0 && Number.isFinite(z0))) throw new InputError("--z0 must be above 0 Ω.");
  const absent = states?.find((index) => !(Number.isInteger(index) && index >= 0 && index < run.states));
  if (absent !== undefined) throw new InputError(`Run ${id} has states 0 to ${run.states - 1}, and no ${absent}.`);
  const { frequencies } = layout;
  const points = pointsWithin(frequencies, fromHz, toHz);
  if (points.length === 0) {
    const [from, to] = [frequencies[0], frequencies[frequencies.length - 1]].map((hz) => formatQuantity(hz, "Hz"));
    throw new InputError(`No frequency of run ${id} lies in the chosen range; it runs from ${from} to ${to}.`);
  }
  const read = (index: number): State => {
    const state = store.state(id, index);
    const part = points.length < frequencies.length ? selectPoints(state.network, points) : state.network;
    return { ...state, network: z0 === undefined ? part : renormalise(part, z0) };
  };
  const controls = Object.keys(read(0).bias);
  const listed = states ? [...new Set(states)] : Array.from({ length: run.states }, (_, index) => index);
  const indices = where ? atVoltages(store, id, listed, where, controls) : listed;
  if (indices.length === 0) throw new InputError(`No chosen state of run ${id} is at ${formatBias(where ?? {})}.`);
  return {
    ...{ run, indices, controls, ports: layout.z0.length },
    *states() {
      for (const index of indices) yield read(index);
    },
    isBiasUnique() {
      const infos = store.stateInfos(id);
      const distinct = new Set(indices.map((index) => Object.values(infos[index].bias).join()));
      return controls.length > 0 && distinct.size === indices.length;
    },
  };
}

function atVoltages(store: Store, id: number, indices: number[], where: Bias, controls: string[]): number[] {
  const unknown = Object.keys(where).find((name) => !controls.includes(name));
  if (unknown !== undefined)
    throw new InputError(`Run ${id} has no voltage "${unknown}". ${suggest(unknown, controls)}`);
  const infos = store.stateInfos(id);
  const near = (a: number, b: number): boolean => Math.abs(a - b) <= Math.min(SAME_VOLTS, 0.01 * Math.abs(b));
  return indices.filter((index) =>
    Object.entries(where).every(([name, volts]) => near(infos[index].bias[name], volts)),
  );
}
