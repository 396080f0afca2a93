import type { Bias } from "../../base/bias.js";
import { recent } from "../../base/recent.js";
import { InputError, NotFoundError } from "../../findings/errors.js";
import type { Layout, Run } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { plottedGaps } from "../../rf/gaps.js";
import { type Coordinates, coordinatesOf, type Slice, sliceThrough } from "./axes.js";

interface RunIndex {
  /** The bias that was asked for, per state. */
  readonly biases: readonly Bias[];
  coordinates(): Coordinates;
}

const indexes = recent<{ biases: Bias[]; coordinates?: Coordinates }>(16);

/** What is computed from a run's states holds until the run is given another board. */
export function cacheKey({ uuid, board }: Run, ...question: unknown[]): string {
  return JSON.stringify([uuid, board, question]);
}

/** The voltages of a run's states. Measurements never change, so only the states added since the last call are read. */
export function indexOfRun(store: Store, id: number): RunIndex {
  const run = store.run(id);
  const { board } = run;
  const kept = indexes(cacheKey(run), () => ({ biases: [] }));
  for (const { bias } of store.stateInfos(id, kept.biases.length)) {
    kept.biases.push(bias);
    kept.coordinates = undefined;
  }
  return { biases: kept.biases, coordinates: () => (kept.coordinates ??= coordinatesOf(board, kept.biases)) };
}

/** `sliceThrough` for a stored run. Throws `NotFoundError` if it has no such state. */
export function sliceOfRun(store: Store, run: number, state: number, names: readonly (string | undefined)[]): Slice {
  const { biases, coordinates } = indexOfRun(store, run);
  if (state >= biases.length) throw new NotFoundError(`Run ${run} has no state ${state}.`);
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
