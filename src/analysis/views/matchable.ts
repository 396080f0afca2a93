import { type MatchingRange, matchingRange } from "../../design/matching-range.js";
import { fittedStates, nominalStates } from "../../design/tuner-states.js";
import { InputError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import type { Complex } from "../../rf/complex.js";
import { renormalise } from "../../rf/conversions.js";
import { valueAt } from "../../rf/network.js";
import { scenarioOf } from "./antennas.js";
import type { ModelChoice } from "./expectation.js";

export interface Matchable extends MatchingRange {
  readonly hz: number;
  /** The chosen antenna's reflection. */
  readonly antenna: Complex | null;
}

const CELLS = 101;

/** The antenna impedances that a run's board can match at one frequency, according to a model of it. */
export function matchableAt(store: Store, run: number, hz: number, { model, antenna }: ModelChoice): Matchable {
  const fitted = model === "nominal" ? undefined : store.model(model).model;
  const board = fitted?.board ?? store.run(run).board;
  if (!board) throw new InputError(`Run ${run} names no board, so it has no model.`);
  const load = antenna === undefined ? undefined : scenarioOf(store, antenna).antenna;
  return {
    hz,
    ...matchingRange(fitted ? fittedStates(fitted) : nominalStates(board), hz, CELLS),
    antenna: load ? valueAt(renormalise(load), "S11", hz) : null,
  };
}
