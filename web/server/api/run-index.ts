import { InputError } from "../../../src/errors.js";
import type { Bias } from "../../../src/model/board.js";
import type { Layout, Run } from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { type Coordinates, coordinatesOf } from "../../shared/axes.js";
import { gapsIn } from "../../shared/gaps.js";
import { recent } from "./recent.js";

interface RunIndex {
  /** As asked for, per state. */
  readonly biases: readonly Bias[];
  coordinates(): Coordinates;
}

const indexes = recent<{ biases: Bias[]; coordinates?: Coordinates }>(8);

/** The voltages of a run's states. Measurements never change, so only the states added since the last call are read. */
export function indexOfRun(store: Store, id: number): RunIndex {
  const { uuid, board } = store.run(id);
  const kept = indexes(uuid, () => ({ biases: [] }));
  for (const { bias } of store.stateInfos(id, kept.biases.length)) {
    kept.biases.push(bias);
    kept.coordinates = undefined;
  }
  return { biases: kept.biases, coordinates: () => (kept.coordinates ??= coordinatesOf(board, kept.biases)) };
}

export function layoutOf(store: Store, run: number): Layout {
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no measured states.`);
  return layout;
}

export function gapsOf({ provenance }: Run, frequencies: ArrayLike<number>): number[] {
  return gapsIn(frequencies, provenance.settings?.segments);
}
