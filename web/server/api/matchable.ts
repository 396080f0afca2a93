import { z } from "zod";
import { type MatchingRange, matchingRange } from "../../../src/design/matching-range.js";
import { fittedStates, nominalStates } from "../../../src/design/tuner-states.js";
import { InputError } from "../../../src/errors.js";
import { quantity } from "../../../src/quantity.js";
import type { Complex } from "../../../src/rf/complex.js";
import { renormalise } from "../../../src/rf/conversions.js";
import { valueAt } from "../../../src/rf/network.js";
import type { Store } from "../../../src/run/store.js";
import { modelChoice, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { antennaKey, scenarioOf } from "./antennas.js";
import { outcomeOf } from "./outcome.js";

export interface Matchable extends MatchingRange {
  readonly hz: number;
  /** The chosen antenna's reflection. */
  readonly antenna: Complex | null;
}

const CELLS = 101;

const query = z.strictObject({
  run: wholeNumber,
  hz: quantity("Hz", z.number().positive()),
  model: modelChoice.default("nominal"),
  antenna: antennaKey.optional(),
});

export const matchableRoutes = [
  defineRoute({ method: "get", path: "/runs/:run/matchable", lane: "analysis" }, query, (store, input) =>
    outcomeOf(() => matchable(store, input)),
  ),
];

function matchable(store: Store, { run, hz, model, antenna }: z.output<typeof query>): Matchable {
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
