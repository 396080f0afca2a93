import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import { terminate } from "../../../src/rf/cascade.js";
import { type Network, pointsWithin, selectPoints, traceOf } from "../../../src/rf/network.js";
import type { StateInfo } from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { MOST_PARAMETERS } from "../../shared/limits.js";
import { listOf, modelChoice, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { antennaKey, scenarioOf } from "./antennas.js";
import { expectationOf } from "./expectation.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf } from "./run-index.js";

/** Per parameter, [point][re, im]. JSON turns the NaN of a point with no value into null. */
export type Traces = Readonly<Record<string, readonly (number | null)[]>>;

export interface TraceView {
  readonly state: StateInfo;
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  readonly z0: readonly number[];
  readonly traces: Traces;
  readonly model: Outcome<{ readonly traces: Traces }> | null;
  /** S11 with the chosen antenna on the board's antenna ports. */
  readonly loaded: Outcome<{ readonly traces: Traces }> | null;
}

const query = z.strictObject({
  run: wholeNumber,
  state: wholeNumber,
  parameters: listOf(shortText, MOST_PARAMETERS).optional(),
  model: modelChoice.optional(),
  antenna: antennaKey.optional(),
});

export const traceRoutes = [
  defineRoute({ method: "get", path: "/runs/:run/states/:state", lane: "quick" }, query, traceView),
];

function traceView(store: Store, { run, model, antenna, ...asked }: z.output<typeof query>): TraceView {
  const { network, uncorrected: _, ...state } = store.state(run, asked.state);
  const parameters = asked.parameters ?? store.layout(run)?.parameters.slice(0, MOST_PARAMETERS) ?? [];
  const { frequencies, z0 } = network;
  const record = store.run(run);
  const everyPoint = [...frequencies.keys()];
  const spread = (source: Network, points: readonly number[], names = parameters): { traces: Traces } => ({
    traces: Object.fromEntries(names.map((name) => [name, onAxis(traceOf(source, name), points, everyPoint.length)])),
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
    ...spread(network, everyPoint),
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
function onAxis(trace: Float64Array, points: readonly number[], count: number): number[] {
  const whole = Array<number>(2 * count).fill(Number.NaN);
  for (const [row, point] of points.entries()) {
    whole[2 * point] = trace[2 * row];
    whole[2 * point + 1] = trace[2 * row + 1];
  }
  return whole;
}
