import { z } from "zod";
import { compareRun } from "../../../src/analysis/compare.js";
import { doubtsAbout, FIT_KINDS, fitEachCondition } from "../../../src/analysis/fit-run.js";
import { oneModelPerCondition } from "../../../src/analysis/table-models.js";
import { antennaToAdd } from "../../../src/analysis/views/expectation.js";
import { networkView } from "../../../src/analysis/views/network-view.js";
import { hasNetlist } from "../../../src/board/board.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import { hasCode, InputError } from "../../../src/findings/errors.js";
import { worded } from "../../../src/findings/finding.js";
import { PAGE } from "../../../src/findings/kind.js";
import { errorDbAt } from "../../../src/model/error-bar.js";
import type { FittedModel } from "../../../src/model/fitted.js";
import { nominalCurve } from "../../../src/model/loads.js";
import { predict } from "../../../src/model/predict.js";
import { regionReport } from "../../../src/model/region-report.js";
import type { ModelSummary } from "../../../src/records/records.js";
import type { Store } from "../../../src/records/store.js";
import { planTable } from "../../../src/tuning/table-plan.js";
import { MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { accepted, frequency, ofId, ofRun, shortText, voltages, wholeNumber, withModel } from "../input.js";
import { get, post, view } from "../route.js";

export type ModelView = ReturnType<typeof modelView>;

const MOST_MODELS = 20;

const fit = {
  ...ofRun,
  kind: z.enum(FIT_KINDS).default("auto"),
  from: frequency,
  to: frequency,
  accept: accepted,
};
const ofUnit = { board: shortText, serial: shortText.optional(), ports: wholeNumber.optional() };

export const modelRoutes = [
  post("/runs/:run/fit", "job", fit, (store, { run, kind, from, to, accept }) => {
    const models = fitEachCondition(store, run, { kind, fromHz: from, toHz: to, accept });
    return { model: models[0], models };
  }),
  view("/runs/:run/comparison", "job", withModel, (store, { run, ...choice }) => {
    const model = choice.model === "nominal" ? undefined : choice.model;
    const { byState, ...whole } = compareRun(store, run, { model, antenna: antennaToAdd(store, run, choice) });
    return { ...whole, byState: byState.toSorted((a, b) => b.rmsDb - a.rmsDb).slice(0, 10) };
  }),
  get("/models", "analysis", ofUnit, (store, { board, serial, ports }): ModelSummary[] => {
    const runs = store.runs({ board, serial }).filter((run) => run.serial === (serial ?? null));
    const ids = new Set(runs.map(({ run }) => run));
    return store
      .models()
      .filter(({ run }) => ids.has(run) && (ports === undefined || store.layout(run)?.z0.length === ports))
      .slice(0, MOST_MODELS);
  }),
  get("/models/:id", "analysis", ofId, modelView),
  view("/models/:id/prediction", "analysis", { ...ofId, bias: voltages }, (store, { id, bias }) => {
    const { model } = store.model(id);
    return { ...networkView(predict(model, bias), MOST_PARAMETERS), errorDb: errorDbAt(model, bias) };
  }),
];

function modelView(store: Store, { id }: { id: number }) {
  const { model, ...summary } = store.model(id);
  const { board, frequencies, parameters, report } = model;
  const tunables = tunablesOf(board);
  return {
    ...summary,
    board: board.name,
    serial: store.run(summary.run).serial,
    hasNetlist: hasNetlist(board),
    bands: board.bands.map(({ name }) => name),
    /** The ports that an antenna file has to fill; none where the board was measured with the antenna on. */
    antennaPorts: Math.max(0, model.z0.length - board.radioPorts),
    /** Why the model gives no table, whatever the antennas and bands. */
    whyNoTable: whyNoTable(model),
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    parameters,
    report,
    region: regionReport(model),
    /** The reasons to doubt the traces that it was fitted to. */
    doubts: doubtsAbout(store, { ...summary, model }),
    /** `nominalFarads` is empty for a curve that stands for no part of the netlist. */
    curves: model.curves.map((curve, at) => {
      const part = curve.tunable === undefined ? tunables[at].part : undefined;
      return { ...curve, nominalFarads: part ? curve.volts.map((value) => nominalCurve(part)(value).farads) : [] };
    }),
    /** The models of the same run, this one included. */
    siblings: store.models(summary.run),
    units: model.units,
    /** This model and those of its run for the other conditions. */
    perCondition: oneModelPerCondition(store, summary),
  };
}

function whyNoTable(model: FittedModel): string | undefined {
  try {
    planTable({ ...model, ports: model.z0.length }, {});
  } catch (error) {
    if (hasCode(error, "too-few-parameters")) return worded(error.finding, PAGE).message;
    if (!(error instanceof InputError)) throw error;
  }
  return undefined;
}
