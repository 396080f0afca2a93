import type { Bias } from "../base/bias.js";
import { describeConditions } from "../base/conditions.js";
import type { TunerStates } from "../design/tuner-states.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { conditionSets, conditionsInWords } from "../records/state-values.js";
import type { Store } from "../records/store.js";
import { interpolate } from "../rf/network.js";
import { matcherOf, statesWhere } from "./where.js";

/**
 * Returns the states that `run` measured, or those of them that match `where`, for `coverage`, which reads them from
 * `store`. Throws `InputError` if there are none, or if they were not all measured under the same conditions.
 */
export function measuredStates(
  store: Pick<Store, "run" | "layout" | "states">,
  run: number,
  where: Bias = {},
): TunerStates {
  const { board, provenance } = store.run(run);
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no states.`);
  const values = Array.from(store.states(run), ({ bias, conditions, readings }) => ({ bias, conditions, readings }));
  const sets = conditionSets(statesWhere({ run, board }, values, where));
  if (sets.length > 1) {
    const example = Object.entries(sets[1])
      .map((pair) => pair.join("="))
      .join();
    const listed = sets.slice(0, 20).map((each) => conditionsInWords(each, provenance.units));
    throw new InputError(finding("several-conditions", { run, sets: listed, example }));
  }
  const matches = matcherOf(board, where);
  const { frequencies, z0, parameters } = layout;
  return {
    name: [`run ${run}`, describeConditions(sets[0], provenance.units)].filter(Boolean).join(" at "),
    z0,
    radioPorts: board?.radioPorts ?? Math.ceil(z0.length / 2),
    complete: parameters.length === z0.length ** 2,
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    bands: board?.bands ?? [],
    forEach(hz, visit) {
      for (const state of store.states(run))
        if (matches(state)) visit(interpolate(state.network, Float64Array.of(hz)).s);
    },
  };
}
