import { z } from "zod";
import { knownAntennas } from "../../../src/analysis/views/antennas.js";
import { decouplingView } from "../../../src/analysis/views/decoupling.js";
import { driftOf } from "../../../src/analysis/views/drift.js";
import { envelopeOf } from "../../../src/analysis/views/envelope.js";
import { familyView, thinnedFamily } from "../../../src/analysis/views/family-view.js";
import { heatMap } from "../../../src/analysis/views/heat-map.js";
import { matchableAt } from "../../../src/analysis/views/matchable.js";
import { METRICS } from "../../../src/analysis/views/metrics.js";
import { overlaidRuns } from "../../../src/analysis/views/overlay.js";
import { traceView } from "../../../src/analysis/views/trace.js";
import { quantity } from "../../../src/base/quantity.js";
import { BANDWIDTH_KINDS } from "../../../src/rf/marker-search.js";
import { FORMAT_NAMES } from "../../../src/rf/trace-formats.js";
import { MOST_COMPARED, MOST_MARKERS, MOST_OVERLAID, MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { digits, flag, frequency, listOf, modelChoice, ofRun, shortText, wholeNumber, withModel } from "../input.js";
import { get, view } from "../route.js";

const state = wholeNumber.default(0);
const parameter = shortText.default("S11");
const runs = (most: number) => listOf(digits, most).refine((ids) => ids.length > 0, "expected some runs");

const ofState = { ...withModel, state, model: modelChoice.optional() };
const trace = { ...ofState, parameters: listOf(shortText, MOST_PARAMETERS).optional() };
const family = { ...ofState, control: shortText.optional(), parameter, from: frequency, to: frequency };
const against = {
  ...family,
  format: z.enum(FORMAT_NAMES).default("db"),
  relative: flag.optional(),
  markers: listOf(quantity("Hz") as z.ZodType<number, string>, MOST_MARKERS).refine(
    ({ length }) => length > 0,
    "expected a frequency",
  ),
  active: wholeNumber.optional(),
  bandwidth: z.enum(BANDWIDTH_KINDS).optional(),
  searchShown: flag.optional(),
};
const map = {
  ...withModel,
  state,
  x: shortText.optional(),
  y: shortText.optional(),
  metric: z.enum(METRICS).default("match"),
  hz: frequency,
  band: shortText.optional(),
};
const matchable = { ...withModel, hz: quantity("Hz", z.number().positive()) };
const decoupling = { ...ofRun, state, from: frequency, to: frequency, realistic: flag.default(false) };

export const viewRoutes = [
  get("/runs/:run/states/:state", "quick", trace, (store, query) => {
    const parameters = query.parameters ?? store.layout(query.run)?.parameters.slice(0, MOST_PARAMETERS) ?? [];
    return traceView(store, { ...query, parameters });
  }),
  view("/runs/:run/heat-map", "analysis", map, heatMap),
  view("/runs/:run/matchable", "analysis", matchable, (store, query) => matchableAt(store, query.run, query.hz, query)),
  view("/runs/:run/decoupling", "job", decoupling, decouplingView),
  view("/runs/:run/family", "analysis", family, thinnedFamily),
  view("/runs/:run/against", "analysis", against, familyView),
  get("/overlay", "analysis", { runs: runs(MOST_OVERLAID), state, parameter }, (store, query) => [
    ...overlaidRuns(store, query),
  ]),
  get("/envelope", "analysis", { runs: runs(MOST_COMPARED), state, parameter }, envelopeOf),
  view("/runs/:run/drift", "analysis", ofRun, (store, { run }) => driftOf(store, run)),
  get("/antennas", "analysis", { ports: wholeNumber, board: shortText }, knownAntennas),
];
