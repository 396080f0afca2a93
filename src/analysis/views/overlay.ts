import type { Bias } from "../../base/bias.js";
import { InputError } from "../../findings/errors.js";
import { type Residual, residual } from "../../model/residual.js";
import type { RunSummary, State } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { align } from "../../rf/align.js";
import { blankNetwork, measuredParameters, type Network, setTrace, traceOf } from "../../rf/network.js";
import type { ComplexTrace } from "../../rf/trace-formats.js";
import { nearestState } from "./axes.js";
import type { NetworkView } from "./network-view.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf, indexOfRun, layoutOf } from "./run-index.js";

export interface OverlaidTrace extends Omit<NetworkView, "traces"> {
  readonly state: number;
  readonly bias: Bias;
  /** False where the run has no state at the first run's voltages, so that its nearest is shown. */
  readonly sameBias: boolean;
  readonly trace: ComplexTrace;
  /** The trace on the first run's frequencies, and how far it lies from that run's. */
  readonly aligned: Outcome<Residual & { readonly trace: ComplexTrace }>;
}

export type OverlaidRun = Pick<RunSummary, "run" | "title" | "board" | "serial" | "startedAt">;

export type Overlay = readonly (Outcome<OverlaidTrace> & OverlaidRun)[];

export type OverlayQuery = Readonly<{ runs: readonly number[]; state: number; parameter: string }>;

const SAME_VOLTS = 1e-3;

/** One parameter of several runs: the first run at `state`, and each other at its state nearest to that. */
export function* overlaidRuns(store: Store, { runs, state, parameter }: OverlayQuery): Generator<Overlay[number]> {
  const first = store.state(runs[0], state);
  for (const [place, run] of runs.entries()) {
    const { title, procedure, board, serial, startedAt } = store.run(run);
    const trace = outcomeOf(() =>
      overlaid(store, run, place === 0 ? first : nearest(store, run, first), first, parameter),
    );
    yield { run, title: title || procedure, board: board?.name ?? null, serial, startedAt, ...trace };
  }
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
