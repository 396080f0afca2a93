import { z } from "zod";
import { knownAntennas } from "../../../src/analysis/views/antennas.js";
import { decouplingView } from "../../../src/analysis/views/decoupling.js";
import { driftOf } from "../../../src/analysis/views/drift.js";
import { envelopeOf } from "../../../src/analysis/views/envelope.js";
import { familyOf } from "../../../src/analysis/views/family.js";
import { heatMap } from "../../../src/analysis/views/heat-map.js";
import { matchableAt } from "../../../src/analysis/views/matchable.js";
import { METRICS } from "../../../src/analysis/views/metrics.js";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import { overlayOf } from "../../../src/analysis/views/overlay.js";
import { traceView } from "../../../src/analysis/views/trace.js";
import { quantity } from "../../../src/base/quantity.js";
import { MOST_COMPARED, MOST_OVERLAID, MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { antennaKey, digits, flag, listOf, modelChoice, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";

const ofRun = z.strictObject({ run: wholeNumber });
const withModel = ofRun.extend({ model: modelChoice.default("nominal"), antenna: antennaKey.optional() });
const state = wholeNumber.default(0);
const frequency = quantity("Hz").optional();
const parameter = shortText.default("S11");
const ofRuns = (most: number) =>
  z.strictObject({
    runs: listOf(digits, most).refine((runs) => runs.length > 0, "expected some runs"),
    state,
    parameter,
  });

/** More points than this, over all curves of a family, would make its page slow to follow a slider. */
const FAMILY_POINTS = 50_000;

export const viewRoutes = [
  defineRoute(
    { method: "get", path: "/runs/:run/states/:state", lane: "quick" },
    withModel.extend({
      state,
      parameters: listOf(shortText, MOST_PARAMETERS).optional(),
      model: modelChoice.optional(),
    }),
    (store, query) => {
      const parameters = query.parameters ?? store.layout(query.run)?.parameters.slice(0, MOST_PARAMETERS) ?? [];
      return traceView(store, { ...query, parameters });
    },
  ),
  defineRoute(
    { method: "get", path: "/runs/:run/heat-map", lane: "analysis" },
    withModel.extend({
      state,
      x: shortText.optional(),
      y: shortText.optional(),
      metric: z.enum(METRICS).default("match"),
      hz: frequency,
      band: shortText.optional(),
    }),
    (store, query) => outcomeOf(() => heatMap(store, query)),
  ),
  defineRoute(
    { method: "get", path: "/runs/:run/matchable", lane: "analysis" },
    withModel.extend({ hz: quantity("Hz", z.number().positive()) }),
    (store, { run, hz, ...choice }) => outcomeOf(() => matchableAt(store, run, hz, choice)),
  ),
  defineRoute(
    { method: "get", path: "/runs/:run/decoupling", lane: "job" },
    ofRun.extend({ state, from: frequency, to: frequency, realistic: flag.default(false) }),
    (store, query) => outcomeOf(() => decouplingView(store, query)),
  ),
  defineRoute(
    { method: "get", path: "/runs/:run/family", lane: "analysis" },
    withModel.extend({
      state,
      control: shortText.optional(),
      parameter,
      from: frequency,
      to: frequency,
      model: modelChoice.optional(),
    }),
    (store, query) => outcomeOf(() => familyOf(store, { ...query, mostPoints: FAMILY_POINTS })),
  ),
  defineRoute({ method: "get", path: "/overlay", lane: "analysis" }, ofRuns(MOST_OVERLAID), (store, query) =>
    overlayOf(store, query.runs, query.state, query.parameter),
  ),
  defineRoute({ method: "get", path: "/envelope", lane: "analysis" }, ofRuns(MOST_COMPARED), (store, query) =>
    envelopeOf(store, query.runs, query.state, query.parameter),
  ),
  defineRoute({ method: "get", path: "/runs/:run/drift", lane: "analysis" }, ofRun, (store, { run }) =>
    outcomeOf(() => driftOf(store, run)),
  ),
  defineRoute(
    { method: "get", path: "/antennas", lane: "analysis" },
    z.strictObject({ ports: wholeNumber, board: shortText }),
    (store, { ports, board }) => knownAntennas(store, board, ports),
  ),
];
