import { InputError } from "../../findings/errors.js";
import type { StateInfo } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { terminate } from "../../rf/cascade.js";
import { type Network, pointsWithin, selectPoints, traceOf } from "../../rf/network.js";
import { antennaInRun } from "./antennas.js";
import { expectationOf, type ModelChoice } from "./expectation.js";
import type { NetworkView, Traces } from "./network-view.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf } from "./run-index.js";

/** What a model expects of a state. The other two are as in `Expectation`. */
export interface Modelled {
  readonly traces: Traces;
  readonly errorDb?: number;
  readonly flatters?: boolean;
}

export interface TraceView extends NetworkView {
  readonly state: StateInfo;
  readonly model: Outcome<Modelled> | null;
  /** S11 with the chosen antenna on the board's antenna ports. */
  readonly loaded: Outcome<{ readonly traces: Traces }> | null;
}

interface TraceQuery extends Partial<ModelChoice> {
  readonly run: number;
  readonly state: number;
  readonly parameters: readonly string[];
}

/** One state's traces, with those that a model expects and the input reflection with an antenna, where asked for. */
export function traceView(store: Store, { run, model, antenna, parameters, ...asked }: TraceQuery): TraceView {
  const { network, uncorrected: _, ...state } = store.state(run, asked.state);
  const { frequencies, z0 } = network;
  const record = store.run(run);
  const all = [...frequencies.keys()];
  const spread = (source: Network, points: readonly number[]): { traces: Traces } => ({
    traces: Object.fromEntries(parameters.map((name) => [name, onAxis(source, name, points, all.length)])),
  });
  const modelled = (choice: "nominal" | number): Modelled => {
    const { at, points, errorDb, flatters } = expectationOf(store, run, { model: choice, antenna });
    return { ...spread(at(state), points), errorDb: errorDb?.(state.set), flatters };
  };
  const loaded = (key: string): { traces: Traces } => ({
    traces: { S11: onAxis(network, "S11", all, all.length, loadOf(store, run, network, key)) },
  });
  const hasAntennaPorts = z0.length > (record.board?.radioPorts ?? 1);
  return {
    state,
    frequencies: [...frequencies],
    gaps: gapsOf(record, frequencies),
    z0,
    ...spread(network, all),
    model: model === undefined ? null : outcomeOf(() => modelled(model)),
    loaded: antenna !== undefined && hasAntennaPorts ? outcomeOf(() => loaded(antenna)) : null,
  };
}

/** An antenna that `network`, a state of `run`, can be terminated with. */
export function loadOf(store: Store, run: number, network: Network, key: string): Network {
  const { antenna, name } = antennaInRun(store, run, key);
  if (antenna.z0.length >= network.z0.length) throw new InputError(`Antenna ${name} has too many ports for this run.`);
  if (network.s.some(Number.isNaN)) {
    throw new InputError("Putting an antenna on a measured board takes all of its S-parameters.");
  }
  return antenna;
}

/**
 * One parameter of a network whose frequencies are the `points` of an axis of `count` points. With a `load` on the
 * network, it is known only where the load is.
 */
export function onAxis(
  network: Network,
  name: string,
  points: readonly number[],
  count: number,
  load?: Network,
): number[] {
  const rows = load && pointsWithin(network.frequencies, load.frequencies[0], load.frequencies.at(-1));
  if (rows?.length === 0) throw new InputError("The antenna has none of these frequencies.");
  const trace = traceOf(load && rows ? terminate(selectPoints(network, rows), load) : network, name);
  const whole = Array<number>(2 * count).fill(Number.NaN);
  for (let row = 0; row < trace.length / 2; row++) {
    const point = points[rows?.[row] ?? row];
    whole[2 * point] = trace[2 * row];
    whole[2 * point + 1] = trace[2 * row + 1];
  }
  return whole;
}
