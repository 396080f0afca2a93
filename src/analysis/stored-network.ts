import { InputError } from "../findings/errors.js";
import type { Store } from "../records/store.js";
import type { Network } from "../rf/network.js";

/** The trace of one state of a run. The state, counted from 0, may be left out where the run has only one. */
export function storedNetwork(store: Pick<Store, "run" | "state">, run: number, state?: number): Network {
  const { states } = store.run(run);
  if (states === 0) throw new InputError(`Run ${run} has no states.`);
  if (state === undefined ? states > 1 : state >= states) {
    throw new InputError(`Run ${run} has ${states} state${states > 1 ? "s" : ""}: choose one from 0 to ${states - 1}.`);
  }
  return store.state(run, state ?? 0).network;
}
