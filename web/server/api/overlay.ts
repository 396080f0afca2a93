import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import type { Bias } from "../../../src/model/board.js";
import { type Residual, residual } from "../../../src/model/residual.js";
import { blankNetwork, measuredParameters, type Network, setTrace, traceOf } from "../../../src/rf/network.js";
import type { State } from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { nearestState } from "../../shared/axes.js";
import { MOST_COMPARED } from "../../shared/limits.js";
import { digits, listOf, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { align } from "./align.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf, indexOfRun, layoutOf } from "./run-index.js";

type Trace = readonly (number | null)[];

export interface OverlaidTrace {
  readonly state: number;
  readonly bias: Bias;
  /** False where the run has no state at the first run's voltages, so that its nearest is shown. */
  readonly sameBias: boolean;
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  readonly z0: readonly number[];
  readonly trace: Trace;
  /** The trace on the first run's frequencies, and how far it lies from that run's. */
  readonly aligned: Outcome<Residual & { readonly trace: Trace }>;
}

export type Overlay = readonly (Outcome<OverlaidTrace> & {
  readonly run: number;
  readonly title: string;
  readonly board: string | null;
  readonly serial: string | null;
  readonly startedAt: string;
})[];

const SAME_VOLTS = 1e-3;

const query = z.strictObject({
  runs: listOf(digits, MOST_COMPARED).refine((runs) => runs.length > 0, "expected some runs"),
  state: wholeNumber.default(0),
  parameter: shortText.default("S11"),
});

export const overlayRoutes = [defineRoute({ method: "get", path: "/overlay", lane: "analysis" }, query, overlay)];

function overlay(store: Store, { runs, state, parameter }: z.output<typeof query>): Overlay {
  const first = store.state(runs[0], state);
  return runs.map((run, place) => {
    const { title, procedure, board, serial, startedAt } = store.run(run);
    const trace = outcomeOf(() =>
      overlaid(store, run, place === 0 ? first : nearest(store, run, first), first, parameter),
    );
    return { run, title: title || procedure, board: board?.name ?? null, serial, startedAt, ...trace };
  });
}

function nearest(store: Store, run: number, { bias }: State): State {
  layoutOf(store, run);
  const { biases, coordinates } = indexOfRun(store, run);
  const axes = coordinates().controls;
  const wanted = axes.map(({ name }) => bias[name]);
  return store.state(run, nearestState(axes, wanted, biases.keys()));
}

function overlaid(store: Store, run: number, state: State, first: State, parameter: string): OverlaidTrace {
  const { index, bias, network } = state;
  if (!measuredParameters(network).includes(parameter)) throw new InputError(`Run ${run} has no ${parameter}.`);
  const gaps = gapsOf(store.run(run), network.frequencies);
  return {
    state: index,
    bias,
    sameBias: Object.keys({ ...bias, ...first.bias }).every(
      (name) => Math.abs(bias[name] - first.bias[name]) < SAME_VOLTS,
    ),
    frequencies: [...network.frequencies],
    gaps,
    z0: network.z0,
    trace: [...traceOf(network, parameter)],
    aligned: outcomeOf(() => {
      const aligned = align(network, gaps, first.network);
      return { ...residual([[only(aligned, parameter), first.network]]), trace: [...traceOf(aligned, parameter)] };
    }),
  };
}

function only(network: Network, parameter: string): Network {
  const single = blankNetwork(network.frequencies, network.z0);
  setTrace(single, parameter, traceOf(network, parameter));
  return single;
}
