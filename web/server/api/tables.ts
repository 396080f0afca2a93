import { z } from "zod";
import { activate, candidateOf } from "../../../src/analysis/activate-table.js";
import { buildStoredTable, tableDocument } from "../../../src/analysis/stored-table.js";
import { diffTables } from "../../../src/analysis/table-diff.js";
import { scenarioOf, stemOf } from "../../../src/analysis/views/antennas.js";
import { bandCurves } from "../../../src/analysis/views/band-curves.js";
import { listed } from "../../../src/findings/finding.js";
import { PAGE } from "../../../src/findings/kind.js";
import { readNetwork } from "../../../src/formats/read.js";
import type { TableSummary } from "../../../src/records/records.js";
import { objectionsTo } from "../../../src/tuning/activation.js";
import type { LookupTable, Scenario } from "../../../src/tuning/table.js";
import { antennaKey, listOf, ofId, shortText, wholeNumber } from "../input.js";
import { get, post, view } from "../route.js";
import { uploadedFiles } from "../upload.js";

/** What `tableDocument` gives. */
export interface TableView extends Omit<TableSummary, "id">, Omit<LookupTable, "scenarios"> {
  readonly table: number;
  /** What speaks against making it active, in sentences. */
  readonly against: readonly string[];
  readonly warnings: readonly string[];
  readonly scenarios: readonly Omit<Scenario, "antenna">[];
}

const build = {
  model: wholeNumber,
  bands: z.string().max(2000).optional(),
  antennas: listOf(antennaKey, 16).default([]),
  files: uploadedFiles.max(16),
};

export const tableRoutes = [
  get("/tables", "quick", {}, (store) => store.tables()),
  get("/tables/:id", "analysis", ofId, (store, { id }) => {
    const stored = store.table(id);
    const against = listed(objectionsTo(candidateOf(store, stored)), PAGE).warnings;
    return { ...tableDocument(stored, PAGE), against };
  }),
  get("/tables/:id/curves", "analysis", { ...ofId, band: shortText }, bandCurves),
  view("/tables/:id/diff", "analysis", { ...ofId, old: wholeNumber }, (store, { id, old }) =>
    diffTables(store, old, id),
  ),
  post("/tables/:id/activate", "job", ofId, (store, { id }) => {
    return { table: id, ...listed(activate(store, id).findings, PAGE) };
  }),
  post("/models/:model/tables", "job", build, (store, input) => {
    const scenarios = [
      ...input.antennas.map((key) => scenarioOf(store, key)),
      ...input.files.map(({ name, bytes }) => ({ name: stemOf(name), file: name, antenna: readNetwork(bytes, name) })),
    ];
    return { table: buildStoredTable(store, input.model, { bands: input.bands, scenarios }).id };
  }),
];
