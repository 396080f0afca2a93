import type { Bias } from "../../base/bias.js";
import { describeConditions, sameConditions } from "../../base/conditions.js";
import { InputError } from "../../findings/errors.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { type Residual, residual } from "../../model/residual.js";
import type { Dated } from "../../records/dates.js";
import type { RunSummary, State } from "../../records/records.js";
import { numberIn } from "../../records/state-values.js";
import type { Store } from "../../records/store.js";
import { align } from "../../rf/align.js";
import { blankNetwork, measuredParameters, type Network, setTrace, traceOf } from "../../rf/network.js";
import type { ComplexTrace } from "../../rf/trace-formats.js";
import { type Axis, nearestState, statesSharing } from "./axes.js";
import type { NetworkView } from "./network-view.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf, indexOfRun, layoutOf } from "./run-index.js";

export interface OverlaidTrace extends Omit<NetworkView, "traces"> {
  readonly state: number;
  readonly bias: Bias;
  /** Those of the state in words, or empty. */
  readonly conditions: string;
  /** False where the run has no state under the first run's conditions, so that its nearest are shown. */
  readonly sameConditions: boolean;
  /** False where the run has no state at the first run's voltages, so that its nearest is shown. */
  readonly sameBias: boolean;
  /** Says which of the first run's controls stands for one of another name: "Vr taken as V". Else empty. */
  readonly takenAs: string;
  readonly trace: ComplexTrace;
  /** The trace on the first run's frequencies, and how far it lies from that run's. */
  readonly aligned: Outcome<Residual & { readonly trace: ComplexTrace }>;
}

export type OverlaidRun = Dated & Pick<RunSummary, "run" | "title" | "board" | "serial">;

export type Overlay = readonly (Outcome<OverlaidTrace> & OverlaidRun)[];

export type OverlayQuery = Readonly<{ runs: readonly number[]; state: number; parameter: string }>;

const SAME_VOLTS = 1e-3;

/** One parameter of several runs: the first run at `state`, and each other at its state nearest to that. */
export function* overlaidRuns(store: Store, { runs, state, parameter }: OverlayQuery): Generator<Overlay[number]> {
  const first = store.state(runs[0], state);
  const controls = indexOfRun(store, runs[0]).coordinates().controls;
  for (const [place, run] of runs.entries()) {
    const { title, procedure, board, serial, startedAt, provenance } = store.run(run);
    const trace = outcomeOf(() => {
      const found = place === 0 ? { state, sameBias: true, takenAs: "" } : nearest(store, run, controls, first);
      return { ...found, ...overlaid(store, run, found.state, first, parameter) };
    });
    const dated = { startedAt, undated: provenance.undated };
    yield { run, title: title || procedure, board: board?.name ?? null, serial, ...dated, ...trace };
  }
}

type Match = Pick<OverlaidTrace, "state" | "sameBias" | "takenAs">;

/**
 * The state of `run` that lies nearest to `first`, in its conditions and then on the axes `controls`. Controls are paired by
 * name. If that leaves one on each side, and both are voltages or both are not, they are taken for the same.
 */
function nearest(store: Store, run: number, controls: readonly Axis[], first: State): Match {
  layoutOf(store, run);
  const { states, coordinates } = indexOfRun(store, run);
  const axes = coordinates().controls;
  const named = axes.map(({ name }) => controls.find((control) => sameName(control.name, name)));
  const [own, theirs] = [axes.filter((_, at) => !named[at]), controls.filter((control) => !named.includes(control))];
  const paired = own.length === 1 && theirs.length === 1 && own[0].unit === theirs[0].unit;
  if (!paired && theirs.length > 0 && own.some(({ stops }) => stops.length > 1)) {
    const [swept, others] = [own, theirs].map((list) => list.map(({ name }) => name).join(", "));
    throw new InputError(`Run ${run} has ${swept} and the reference ${others}, so their states cannot be matched.`);
  }
  const wanted = named.map(
    (control) => (control ?? (paired ? theirs[0] : undefined))?.volts[first.index] ?? Number.NaN,
  );
  const { conditions } = coordinates();
  const same = states.findIndex((state) => sameConditions(state.conditions, first.conditions));
  const alike =
    same >= 0
      ? same
      : nearestState(
          conditions,
          conditions.map(({ name }) => numberIn(first.conditions, name)),
          states.keys(),
        );
  const found = nearestState(axes, wanted, statesSharing(conditions, alike, states.length));
  const isClose = axes.every(({ volts }, at) => Math.abs(volts[found] - wanted[at]) < SAME_VOLTS);
  const takenAs = paired ? `${own[0].name} taken as ${theirs[0].name}` : "";
  return { state: found, sameBias: isClose && (paired || theirs.length === 0), takenAs };
}

function overlaid(
  store: Store,
  run: number,
  state: number,
  first: State,
  parameter: string,
): Omit<OverlaidTrace, keyof Match> {
  const { bias, conditions, network } = store.state(run, state);
  if (!measuredParameters(network).includes(parameter)) throw new InputError(`Run ${run} has no ${parameter}.`);
  const gaps = gapsOf(store.run(run), network.frequencies);
  return {
    bias,
    conditions: describeConditions(conditions, store.provenance(run).units),
    sameConditions: sameConditions(conditions, first.conditions),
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
