import { z } from "zod";
import { matchableReflections } from "../../../src/design/matchable.js";
import { InputError } from "../../../src/errors.js";
import { modelOf } from "../../../src/model/fitted.js";
import { nominalModel } from "../../../src/model/nominal.js";
import { quantity } from "../../../src/quantity.js";
import type { Complex } from "../../../src/rf/complex.js";
import { renormalise } from "../../../src/rf/conversions.js";
import { interpolate, valueAt } from "../../../src/rf/network.js";
import type { Store } from "../../../src/run/store.js";
import { modelChoice, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { antennaKey, scenarioOf } from "./antennas.js";
import { outcomeOf } from "./outcome.js";

export interface Matchable {
  readonly hz: number;
  /** The side of one square of the grid, in Γ. */
  readonly step: number;
  /** The squares' centres that some state matches to −6 dB, as reflections in 50 Ω. */
  readonly reflections: readonly Complex[];
  /** The chosen antenna's reflection. */
  readonly antenna: Complex | null;
}

const CELLS = 81;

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
  const at = Float64Array.of(hz);
  const load = antenna === undefined ? undefined : interpolate(scenarioOf(store, antenna).antenna, at);
  return {
    hz,
    step: 2 / (CELLS - 1),
    reflections: matchableReflections(fitted ? modelOf(fitted) : nominalModel(board, at), board, hz, CELLS),
    antenna: load ? valueAt(renormalise(load), "S11", hz) : null,
  };
}
