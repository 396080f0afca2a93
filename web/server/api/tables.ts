import { z } from "zod";
import { NotFoundError } from "../../../src/errors.js";
import { readNetwork } from "../../../src/formats/read.js";
import type { TableSummary } from "../../../src/run/records.js";
import type { Store } from "../../../src/run/store.js";
import { type EntryCurves, entryCurves } from "../../../src/tuning/curves.js";
import { diffTables } from "../../../src/tuning/diff.js";
import { buildStoredTable, tableDocument } from "../../../src/tuning/stored-table.js";
import { allEntries, type LookupTable, type Scenario } from "../../../src/tuning/table.js";
import { listOf, shortText, wholeNumber } from "../input.js";
import { defineRoute } from "../route.js";
import { uploadedFiles } from "../upload.js";
import { antennaKey, scenarioOf, stemOf } from "./antennas.js";
import { outcomeOf } from "./outcome.js";
import { gapsOf } from "./run-index.js";

/** What `tableDocument` gives. */
export interface TableView extends Omit<TableSummary, "id">, Omit<LookupTable, "scenarios"> {
  readonly table: number;
  readonly scenarios: readonly Omit<Scenario, "antenna">[];
}

export type BandCurves = readonly (EntryCurves & { readonly scenario: string; readonly gaps: readonly number[] })[];

const ofTable = z.strictObject({ id: wholeNumber });
const build = z.strictObject({
  model: wholeNumber,
  bands: z.string().max(2000).optional(),
  antennas: listOf(antennaKey, 16).default([]),
  files: uploadedFiles.max(16),
});

export const tableRoutes = [
  defineRoute({ method: "get", path: "/tables", lane: "quick" }, z.strictObject({}), (store) => store.tables()),
  defineRoute({ method: "get", path: "/tables/:id", lane: "analysis" }, ofTable, (store, { id }) =>
    tableDocument(store.table(id)),
  ),
  defineRoute(
    { method: "get", path: "/tables/:id/curves", lane: "analysis" },
    ofTable.extend({ band: shortText }),
    curves,
  ),
  defineRoute(
    { method: "get", path: "/tables/:id/diff", lane: "analysis" },
    ofTable.extend({ old: wholeNumber }),
    (store, { id, old }) => outcomeOf(() => diffTables(store, old, id)),
  ),
  defineRoute({ method: "post", path: "/tables/:id/activate", lane: "job" }, ofTable, (store, { id }) => {
    store.activateTable(id);
    return { table: id };
  }),
  defineRoute({ method: "post", path: "/models/:model/tables", lane: "job", upload: true }, build, (store, input) => {
    const scenarios = [
      ...input.antennas.map((key) => scenarioOf(store, key)),
      ...input.files.map(({ name, bytes }) => ({ name: stemOf(name), file: name, antenna: readNetwork(bytes, name) })),
    ];
    return { table: buildStoredTable(store, input.model, { bands: input.bands, scenarios }).id };
  }),
];

function curves(store: Store, { id, band }: { id: number; band: string }): BandCurves {
  const { table, model, run } = store.table(id);
  const entries = allEntries(table).filter((entry) => entry.band === band);
  if (entries.length === 0) throw new NotFoundError(`Table ${id} has no band ${band}.`);
  const fitted = store.model(model).model;
  const lastBeforeGaps = gapsOf(store.run(run), fitted.frequencies).map((point) => fitted.frequencies[point]);
  return entries.map((entry) => {
    const curve = entryCurves(fitted, table, entry);
    const gaps = lastBeforeGaps.map((hz) => curve.frequencies.findLastIndex((each) => each <= hz * (1 + 1e-9)));
    return { ...curve, scenario: entry.scenario, gaps };
  });
}
