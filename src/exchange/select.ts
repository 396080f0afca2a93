import { statesWhere } from "../analysis/where.js";
import type { Bias } from "../base/bias.js";
import { formatQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Finding } from "../findings/finding.js";
import type { Run, State, StateInfo } from "../records/records.js";
import type { Store } from "../records/store.js";
import { renormalise } from "../rf/conversions.js";
import { pointsWithin, selectPoints } from "../rf/network.js";
import { carriedBy } from "./carried.js";

export interface Choice {
  /** Indices, from 0. */
  readonly states?: readonly number[];
  /** Only the states with these voltages, conditions or readings. */
  readonly where?: Bias;
  readonly fromHz?: number;
  readonly toHz?: number;
  /** Ω, for all ports. */
  readonly z0?: number;
}

/** For a predicted state: the error to expect. */
type WithError<Shape> = Shape & { readonly errorDb?: number };

/** The states that go into a file. */
export interface Selection {
  /** For predictions, a run that is not stored and has the id 0. */
  readonly run: Run;
  /** Starts the names of its files, such as "run3". */
  readonly stem: string;
  /** What the file must say about its traces. */
  readonly findings: readonly Finding[];
  readonly count: number;
  readonly controls: readonly string[];
  readonly ports: number;
  /** Reads them one at a time. */
  states(): Iterable<WithError<State>>;
  /** The chosen states without their traces. */
  infos(): WithError<StateInfo>[];
}

/** The chosen part of a run. A choice that cannot be met is refused here. */
export function select(store: Store, id: number, { states, where, fromHz, toHz, z0 }: Choice): Selection {
  const run = store.run(id);
  const layout = store.layout(id);
  if (!layout || run.states === 0) throw new InputError(`Run ${id} has no states to export.`);
  if (z0 !== undefined && !(z0 > 0 && Number.isFinite(z0)))
    throw new InputError("The reference impedance must be above 0 Ω.");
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
  const matching = where && new Set(statesWhere(run, store.stateInfos(id), where).map(({ index }) => index));
  const indices = listed.filter((index) => matching?.has(index) ?? true);
  if (indices.length === 0) throw new InputError(`None of the chosen states of run ${id} has those values.`);
  function* chosen(): Generator<State> {
    for (const index of indices) yield read(index);
  }
  const infos = (): StateInfo[] => {
    const all = store.stateInfos(id);
    return indices.map((index) => all[index]);
  };
  const [stem, findings, ports] = [`run${id}`, carriedBy(run), layout.z0.length];
  return { run, stem, findings, count: indices.length, controls, ports, states: chosen, infos };
}
