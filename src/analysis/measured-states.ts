import type { TunerStates } from "../design/tuner-states.js";
import { InputError } from "../findings/errors.js";
import type { Store } from "../records/store.js";
import { interpolate } from "../rf/network.js";

/**
 * Returns the states that `run` measured, for `coverage`, which reads them from `store`. Throws `InputError` if the
 * run does not exist or has no states.
 */
export function measuredStates(store: Pick<Store, "run" | "layout" | "states">, run: number): TunerStates {
  const { board } = store.run(run);
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no states.`);
  const { frequencies, z0, parameters } = layout;
  return {
    name: `run ${run}`,
    z0,
    radioPorts: board?.radioPorts ?? Math.ceil(z0.length / 2),
    complete: parameters.length === z0.length ** 2,
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    bands: board?.bands ?? [],
    forEach(hz, visit) {
      for (const { network } of store.states(run)) visit(interpolate(network, Float64Array.of(hz)).s);
    },
  };
}
