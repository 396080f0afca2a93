import { z } from "zod";
import { compareRun } from "../../../src/analysis/compare.js";
import { FIT_KINDS, fitRun } from "../../../src/analysis/fit-run.js";
import { antennaToAdd } from "../../../src/analysis/views/expectation.js";
import { networkView } from "../../../src/analysis/views/network-view.js";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import { quantity } from "../../../src/base/quantity.js";
import { hasNetlist } from "../../../src/board/board.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import type { FitReport, FittedCurve } from "../../../src/model/fitted.js";
import { nominalCurve } from "../../../src/model/loads.js";
import { predict } from "../../../src/model/predict.js";
import type { ModelSummary } from "../../../src/records/records.js";
import type { Store } from "../../../src/records/store.js";
import { MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { antennaKey, modelChoice, shortText, voltages, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";

export interface ModelView extends ModelSummary {
  readonly board: string;
  readonly serial: string | null;
  readonly hasNetlist: boolean;
  readonly bands: readonly string[];
  /** The ports that an antenna file has to fill; none where the board was measured with the antenna on. */
  readonly antennaPorts: number;
  readonly startHz: number;
  readonly stopHz: number;
  readonly parameters: readonly string[];
  readonly report: FitReport;
  /** `nominalFarads` is empty for a curve that stands for no part of the netlist. */
  readonly curves: readonly (FittedCurve & { readonly nominalFarads: readonly number[] })[];
  /** The models of the same run, this one included. */
  readonly siblings: readonly ModelSummary[];
}

const MOST_MODELS = 20;

const fit = z.strictObject({
  run: wholeNumber,
  kind: z.enum(FIT_KINDS).default("auto"),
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
    z.strictObject({ board: shortText, serial: shortText.optional(), ports: wholeNumber.optional() }),
    (store, { board, serial = null, ports }): ModelSummary[] => {
      const runs = store.runs({ board, serial: serial ?? undefined }).filter((run) => run.serial === serial);
      const ids = new Set(runs.map(({ run }) => run));
      return store
        .models()
        .filter(({ run }) => ids.has(run) && (ports === undefined || store.layout(run)?.z0.length === ports))
        .slice(0, MOST_MODELS);
    },
  ),
  defineRoute({ method: "get", path: "/models/:id", lane: "analysis" }, z.strictObject({ id: wholeNumber }), modelView),
  defineRoute(
    { method: "get", path: "/models/:id/prediction", lane: "analysis" },
    z.strictObject({ id: wholeNumber, bias: voltages }),
    (store, { id, bias }) => {
      const { model } = store.model(id);
      return outcomeOf(() => networkView(predict(model, bias), MOST_PARAMETERS));
    },
  ),
];

function modelView(store: Store, { id }: { id: number }): ModelView {
  const { model, ...summary } = store.model(id);
  const { board, frequencies, parameters, report } = model;
  const tunables = tunablesOf(board);
  return {
    ...summary,
    board: board.name,
    serial: store.run(summary.run).serial,
    hasNetlist: hasNetlist(board),
    bands: board.bands.map(({ name }) => name),
    antennaPorts: Math.max(0, model.z0.length - board.radioPorts),
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    parameters,
    report,
    curves: model.curves.map((curve, at) => {
      const part = curve.tunable === undefined ? tunables[at].part : undefined;
      return { ...curve, nominalFarads: part ? curve.volts.map((value) => nominalCurve(part)(value).farads) : [] };
    }),
    siblings: store.models(summary.run),
  };
}
