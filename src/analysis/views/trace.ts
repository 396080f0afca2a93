import { InputError } from "../../findings/errors.js";
import type { StateInfo } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { terminate } from "../../rf/cascade.js";
import { type Network, pointsWithin, selectPoints, traceOf } from "../../rf/network.js";
import { scenarioOf } from "./antennas.js";
import { expectationOf, type ModelChoice } from "./expectation.js";
import type { NetworkView, Traces } from "./network-view.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf } from "./run-index.js";

export interface TraceView extends NetworkView {
  readonly state: StateInfo;
  readonly model: Outcome<{ readonly traces: Traces }> | null;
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
  const spread = (source: Network, points: readonly number[], names = parameters): { traces: Traces } => ({
    traces: Object.fromEntries(names.map((name) => [name, onAxis(traceOf(source, name), points, frequencies.length)])),
  });
  const modelled = (choice: "nominal" | number): { traces: Traces } => {
    const { at, points } = expectationOf(store, run, { model: choice, antenna });
    return spread(at(state.set), points);
  };
  const loaded = (key: string): { traces: Traces } => {
    const load = loadOf(store, network, key);
    const points = pointsWithin(frequencies, load.frequencies[0], load.frequencies.at(-1));
    return spread(terminate(selectPoints(network, points), load), points, ["S11"]);
  };
  const hasAntennaPorts = z0.length > (record.board?.radioPorts ?? 1);
  return {
    state,
    frequencies: [...frequencies],
    gaps: gapsOf(record, frequencies),
    z0,
    ...spread(network, [...frequencies.keys()]),
    model: model === undefined ? null : outcomeOf(() => modelled(model)),
    loaded: antenna !== undefined && hasAntennaPorts ? outcomeOf(() => loaded(antenna)) : null,
  };
}

/** An antenna that `network` can be terminated with. */
export function loadOf(store: Store, network: Network, key: string): Network {
  const { antenna, name } = scenarioOf(store, key);
  if (antenna.z0.length >= network.z0.length) throw new InputError(`Antenna ${name} has too many ports for this run.`);
  if (network.s.some(Number.isNaN)) {
    throw new InputError("Putting an antenna on a measured board takes all of its S-parameters.");
  }
  return antenna;
}

/** A trace that is known at `points`, on an axis of `count` points. */
export function onAxis(trace: Float64Array, points: readonly number[], count: number): number[] {
  const whole = Array<number>(2 * count).fill(Number.NaN);
  for (const [row, point] of points.entries()) {
    whole[2 * point] = trace[2 * row];
    whole[2 * point + 1] = trace[2 * row + 1];
  }
  return whole;
}
