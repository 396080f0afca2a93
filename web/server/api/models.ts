import { z } from "zod";
import { varactorsOf } from "../../../src/model/board.js";
import { compareRun } from "../../../src/model/compare.js";
import { fitRun } from "../../../src/model/fit-run.js";
import type { FitReport, FittedCurve } from "../../../src/model/fitted.js";
import { capacitance } from "../../../src/model/parts.js";
import { quantity } from "../../../src/quantity.js";
import type { ModelSummary } from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { modelChoice, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { antennaKey } from "./antennas.js";
import { antennaToAdd } from "./expectation.js";
import { outcomeOf } from "./outcome.js";

export interface ModelView extends ModelSummary {
  readonly board: string;
  readonly serial: string | null;
  readonly bands: readonly string[];
  /** The ports that an antenna file has to fill; none where the board was measured with the antenna on. */
  readonly antennaPorts: number;
  readonly startHz: number;
  readonly stopHz: number;
  readonly parameters: readonly string[];
  readonly report: FitReport;
  readonly curves: readonly (FittedCurve & { readonly nominalFarads: readonly number[] })[];
  /** The models of the same run, this one included. */
  readonly siblings: readonly ModelSummary[];
}

const MOST_MODELS = 20;

const fit = z.strictObject({
  run: wholeNumber,
  kind: z.enum(["embedding", "circuit"]).default("embedding"),
  from: quantity("Hz").optional(),
  to: quantity("Hz").optional(),
});
const comparison = z.strictObject({
  run: wholeNumber,
  model: modelChoice.default("nominal"),
  antenna: antennaKey.optional(),
});

export const modelRoutes = [
  defineRoute({ method: "post", path: "/runs/:run/fit", lane: "job" }, fit, (store, { run, kind, from, to }) => ({
    model: fitRun(store, run, { kind, fromHz: from, toHz: to }),
  })),
  defineRoute({ method: "get", path: "/runs/:run/comparison", lane: "job" }, comparison, (store, { run, ...choice }) =>
    outcomeOf(() => {
      const model = choice.model === "nominal" ? undefined : choice.model;
      const { byState, ...whole } = compareRun(store, run, { model, antenna: antennaToAdd(store, run, choice) });
      return { ...whole, byState: byState.toSorted((a, b) => b.rmsDb - a.rmsDb).slice(0, 10) };
    }),
  ),
  defineRoute(
    { method: "get", path: "/models", lane: "analysis" },
    z.strictObject({ board: shortText, serial: shortText.optional() }),
    (store, { board, serial = null }): ModelSummary[] => {
      const runs = store.runs({ board, serial: serial ?? undefined }).filter((run) => run.serial === serial);
      const ids = new Set(runs.map(({ run }) => run));
      return store
        .models()
        .filter(({ run }) => ids.has(run))
        .slice(0, MOST_MODELS);
    },
  ),
  defineRoute({ method: "get", path: "/models/:id", lane: "analysis" }, z.strictObject({ id: wholeNumber }), modelView),
];

function modelView(store: Store, { id }: { id: number }): ModelView {
  const { model, ...summary } = store.model(id);
  const { board, frequencies, parameters, report } = model;
  const varactors = varactorsOf(board);
  return {
    ...summary,
    board: board.name,
    serial: store.run(summary.run).serial,
    bands: board.bands.map(({ name }) => name),
    antennaPorts: Math.max(0, model.z0.length - board.radioPorts),
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    parameters,
    report,
    curves: model.curves.map((curve, at) => ({
      ...curve,
      nominalFarads: curve.volts.map((volts) => capacitance(varactors[at].law, volts)),
    })),
    siblings: store.models(summary.run),
  };
}
