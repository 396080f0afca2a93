import { z } from "zod";
import { editRun } from "../../../src/analysis/history/edit-run.js";
import { listRuns } from "../../../src/analysis/history/list-runs.js";
import {
  type Fact,
  factsOf,
  type LayoutSummary,
  overviewOf,
  type RunOverview,
  summaryOfLayout,
} from "../../../src/analysis/history/overview.js";
import { indexOfRun } from "../../../src/analysis/views/run-index.js";
import type { Bias } from "../../../src/base/bias.js";
import type { Conditions } from "../../../src/base/conditions.js";
import { InputError } from "../../../src/findings/errors.js";
import { listed } from "../../../src/findings/finding.js";
import { PAGE } from "../../../src/findings/kind.js";
import { RUN_STATUSES } from "../../../src/records/choices.js";
import type { Check, ModelSummary, Run, RunEvent, RunSummary, TableSummary } from "../../../src/records/records.js";
import type { Store } from "../../../src/records/store.js";
import { type Band, STANDARD_BANDS } from "../../../src/rf/bands.js";
import { whyUncovered } from "../../../src/tuning/band-grid.js";
import { flag, notes, ofRun, shortText, tags, voltages, wholeNumber } from "../input.js";
import { get, patch } from "../route.js";
import { boardFileOf, boardNamed, confirmedBoard, newBoard } from "./boards.js";

export type Facets = ReturnType<Store["facets"]>;

export interface RunDetail extends Omit<Run, "provenance">, Pick<RunOverview, "provenance" | "findings" | "undated"> {
  /** Null until the run has a state. */
  readonly layout: LayoutSummary | null;
  /** The board's bands, or the standard ones, that the run covers. Failing any, those that it reaches into. */
  readonly bands: readonly Band[];
  readonly models: readonly ModelSummary[];
  readonly tables: readonly TableSummary[];
}

/** What `PATCH` adds to a run. */
export interface Edited {
  readonly changes: readonly string[];
  readonly warnings: readonly string[];
}

export interface RunLog {
  readonly checks: readonly Check[];
  readonly events: readonly RunEvent[];
  /** What `tunebench show` says of the run. */
  readonly facts: readonly Fact[];
}

export interface StateList {
  readonly from: number;
  readonly biases: readonly Bias[];
  /** These two have an item for each state too, and are absent where no state has any. */
  readonly conditions?: readonly Conditions[];
  readonly readings?: readonly Conditions[];
}

const search = {
  text: z.string().max(1000).optional(),
  board: shortText.optional(),
  serial: shortText.optional(),
  procedure: shortText.optional(),
  status: z.enum(RUN_STATUSES).optional(),
  tag: shortText.optional(),
  from: shortText.optional(),
  to: shortText.optional(),
  archived: z.union([z.literal("any"), flag], { error: "expected true, false or any" }).optional(),
  where: voltages.optional(),
  before: wholeNumber.optional(),
  limit: wholeNumber.pipe(z.int().min(1).max(1000)).default(50),
};
const statesFrom = { ...ofRun, from: wholeNumber.default(0) };
const edit = {
  ...ofRun,
  serial: shortText.nullish(),
  board: shortText.optional(),
  newBoard: newBoard.optional(),
  date: shortText.optional(),
  tags: tags.optional(),
  addTags: tags.optional(),
  removeTags: tags.optional(),
  notes: notes.optional(),
  archived: z.boolean().optional(),
};

export const runRoutes = [
  get("/runs", "quick", search, listRuns),
  get("/facets", "quick", {}, (store) => store.facets()),
  get("/live", "quick", {}, (store): RunSummary[] =>
    (["running", "paused"] as const).flatMap((status) => store.runs({ status, archived: "any", limit: 20 })),
  ),
  get("/runs/:run", "quick", ofRun, (store, { run }) => detailOf(store, run)),
  patch("/runs/:run", "job", edit, (store, { run, board: name, newBoard: given, ...changes }) => {
    if (name !== undefined && given) throw new InputError("Give either a board or a new board.");
    const confirmed = given && confirmedBoard(store, boardFileOf(store, run), given, run);
    const outcome = editRun(store, run, {
      ...changes,
      board: name === undefined ? confirmed : boardNamed(store, name),
    });
    return { ...detailOf(store, run), changes: outcome.changes, warnings: listed(outcome.findings, PAGE).warnings };
  }),
  get("/runs/:run/log", "analysis", ofRun, (store, { run }): RunLog => {
    const overview = overviewOf(store, run);
    return { checks: overview.checks, events: overview.events, facts: factsOf(overview) };
  }),
  get("/runs/:run/states", "analysis", statesFrom, (store, { run, from }): StateList => {
    const states = indexOfRun(store, run).states.slice(from);
    const [conditions, readings] = (["conditions", "readings"] as const).map((kind) =>
      states.some((state) => state[kind]) ? states.map((state) => state[kind] ?? {}) : undefined,
    );
    return { from, biases: states.map(({ bias }) => bias), conditions, readings };
  }),
];

function detailOf(store: Store, id: number): RunDetail {
  const run = store.run(id);
  const { findings, ...provenance } = run.provenance;
  const layout = store.layout(id);
  const frequencies = layout?.frequencies ?? new Float64Array();
  const swept = ({ ranges }: Band): boolean =>
    ranges.some(({ startHz, stopHz }) => frequencies.some((hz) => hz >= startHz && hz <= stopHz));
  const touched = (run.board?.bands ?? STANDARD_BANDS).filter(swept);
  const whole = touched.filter((band) => !whyUncovered(frequencies, band));
  const tables = run.board ? store.tables({ board: run.board.name, serial: run.serial }) : [];
  return {
    ...run,
    undated: provenance.undated,
    provenance,
    findings,
    layout: layout ? summaryOfLayout(layout) : null,
    bands: whole.length > 0 ? whole : touched,
    models: store.models(id),
    tables: tables.filter((table) => table.run === id || table.verification?.run === id),
  };
}
