import { z } from "zod";
import type { Bias } from "../../../src/model/board.js";
import {
  type Check,
  type ModelSummary,
  RUN_STATUSES,
  type Run,
  type RunEvent,
  type RunSummary,
  type TableSummary,
} from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { whyUncovered } from "../../../src/tuning/band-grid.js";
import { type Band, STANDARD_BANDS } from "../../../src/tuning/bands.js";
import { flag, notes, shortText, tags, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { indexOfRun } from "./run-index.js";

export type Facets = ReturnType<Store["facets"]>;

export interface RunDetail extends Run {
  /** Null until the run has a state. */
  readonly layout: {
    readonly points: number;
    readonly startHz: number;
    readonly stopHz: number;
    readonly z0: readonly number[];
    readonly parameters: readonly string[];
  } | null;
  /** The board's bands, or the standard ones, that the run covers. Failing any, those that it reaches into. */
  readonly bands: readonly Band[];
  readonly models: readonly ModelSummary[];
  readonly tables: readonly TableSummary[];
}

export interface RunLog {
  readonly checks: readonly Check[];
  readonly events: readonly RunEvent[];
}

export interface StateList {
  readonly from: number;
  readonly biases: readonly Bias[];
}

const search = z.strictObject({
  text: z.string().max(1000).optional(),
  board: shortText.optional(),
  serial: shortText.optional(),
  procedure: shortText.optional(),
  status: z.enum(RUN_STATUSES).optional(),
  tag: shortText.optional(),
  from: shortText.optional(),
  to: shortText.optional(),
  archived: z.union([z.literal("any"), flag], { error: "expected true, false or any" }).optional(),
  before: wholeNumber.optional(),
  limit: wholeNumber.pipe(z.int().min(1).max(1000)).default(50),
});
const ofRun = z.strictObject({ run: wholeNumber });
const edit = ofRun.extend({ tags: tags.optional(), notes: notes.optional(), archived: z.boolean().optional() });

export const runRoutes = [
  defineRoute({ method: "get", path: "/runs", lane: "quick" }, search, (store, query) => store.runs(query)),
  defineRoute({ method: "get", path: "/facets", lane: "quick" }, z.strictObject({}), (store) => store.facets()),
  defineRoute({ method: "get", path: "/live", lane: "quick" }, z.strictObject({}), (store): RunSummary[] =>
    (["running", "paused"] as const).flatMap((status) => store.runs({ status, archived: "any", limit: 20 })),
  ),
  defineRoute({ method: "get", path: "/runs/:run", lane: "quick" }, ofRun, (store, { run }) => detailOf(store, run)),
  defineRoute({ method: "patch", path: "/runs/:run", lane: "job" }, edit, (store, { run, ...changes }) => {
    store.updateRun(run, changes);
    return detailOf(store, run);
  }),
  defineRoute({ method: "get", path: "/runs/:run/log", lane: "analysis" }, ofRun, (store, { run }): RunLog => {
    store.run(run);
    return { checks: store.checks(run), events: store.events(run) };
  }),
  defineRoute(
    { method: "get", path: "/runs/:run/states", lane: "analysis" },
    ofRun.extend({ from: wholeNumber.default(0) }),
    (store, { run, from }): StateList => ({ from, biases: indexOfRun(store, run).biases.slice(from) }),
  ),
];

function detailOf(store: Store, id: number): RunDetail {
  const run = store.run(id);
  const layout = store.layout(id);
  const frequencies = layout?.frequencies ?? new Float64Array();
  const swept = ({ ranges }: Band): boolean =>
    ranges.some(({ startHz, stopHz }) => frequencies.some((hz) => hz >= startHz && hz <= stopHz));
  const touched = (run.board?.bands ?? STANDARD_BANDS).filter(swept);
  const whole = touched.filter((band) => !whyUncovered(frequencies, band));
  const tables = run.board ? store.tables({ board: run.board.name, serial: run.serial }) : [];
  return {
    ...run,
    layout: layout
      ? {
          points: frequencies.length,
          startHz: frequencies[0],
          stopHz: frequencies[frequencies.length - 1],
          z0: layout.z0,
          parameters: layout.parameters,
        }
      : null,
    bands: whole.length > 0 ? whole : touched,
    models: store.models(id),
    tables: tables.filter((table) => table.run === id || table.verification?.run === id),
  };
}
