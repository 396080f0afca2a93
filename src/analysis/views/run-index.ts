import { recent } from "../../base/recent.js";
import { InputError, NotFoundError } from "../../findings/errors.js";
import type { Layout, Run, StateValues } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { plottedGaps } from "../../rf/gaps.js";
import { axesOf, type RunAxes } from "./axes.js";
import { type Slice, sliceThrough } from "./slice.js";

interface RunIndex {
  readonly states: readonly StateValues[];
  coordinates(): RunAxes;
}

const indexes = recent<{ states: StateValues[]; coordinates?: RunAxes }>(16);

/** What is computed from a run's states holds until the run is given another board. */
export function cacheKey({ uuid, board }: Run, ...question: unknown[]): string {
  return JSON.stringify([uuid, board, question]);
}

/** The values of a run's states. Measurements never change, so only the states added since the last call are read. */
export function indexOfRun(store: Store, id: number): RunIndex {
  const run = store.run(id);
  const kept = indexes(cacheKey(run), () => ({ states: [] }));
  for (const { bias, conditions, readings } of store.stateInfos(id, kept.states.length)) {
    kept.states.push({ bias, conditions, readings });
    kept.coordinates = undefined;
  }
  return {
    states: kept.states,
    coordinates: () => (kept.coordinates ??= axesOf(run, kept.states)),
  };
}

/** `sliceThrough` for a stored run. Throws `NotFoundError` if it has no such state. */
export function sliceOfRun(store: Store, run: number, state: number, names: readonly (string | undefined)[]): Slice {
  const { states, coordinates } = indexOfRun(store, run);
  if (state >= states.length) throw new NotFoundError(`Run ${run} has no state ${state}.`);
  return sliceThrough(coordinates(), state, names);
}

export function layoutOf(store: Store, run: number): Layout {
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no measured states.`);
  return layout;
}

export function gapsOf({ provenance }: Run, frequencies: ArrayLike<number>): number[] {
  return plottedGaps(frequencies, provenance.settings?.segments);
}
