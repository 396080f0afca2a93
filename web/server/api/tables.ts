import { z } from "zod";
import { activate, candidateOf } from "../../../src/analysis/activate-table.js";
import { buildStoredTable, tableDocument } from "../../../src/analysis/stored-table.js";
import { diffTables } from "../../../src/analysis/table-diff.js";
import { listTables } from "../../../src/analysis/table-list.js";
import { adaptiveMaps } from "../../../src/analysis/views/adaptive-maps.js";
import { allBandsPlots } from "../../../src/analysis/views/all-bands.js";
import { matchedLoad, scenarioOf, stemOf } from "../../../src/analysis/views/antennas.js";
import { bandCurves } from "../../../src/analysis/views/band-curves.js";
import { InputError } from "../../../src/findings/errors.js";
import { listed } from "../../../src/findings/finding.js";
import { PAGE } from "../../../src/findings/kind.js";
import { readNetwork } from "../../../src/formats/read.js";
import type { TableSummary } from "../../../src/records/records.js";
import type { Store } from "../../../src/records/store.js";
import { objectionsTo } from "../../../src/tuning/activation.js";
import type { LookupTable, Scenario } from "../../../src/tuning/table.js";
import { accepted, antennaKey, flag, listOf, ofId, shortText, wholeNumber } from "../input.js";
import { get, type Input, post, view } from "../route.js";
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
  matched: flag.optional(),
  adaptive: flag.optional(),
  /** The models for other conditions. */
  with: listOf(
    z
      .string()
      .regex(/^\d{1,15}$/)
      .transform(Number),
    1000,
  ).default([]),
  accept: accepted,
};

export const tableRoutes = [
  get("/tables", "quick", {}, (store) => store.tables()),
  get("/table-list", "analysis", {}, (store) => listTables(store, {})),
  get("/tables/:id", "analysis", ofId, (store, { id }) => {
    const stored = store.table(id);
    const against = listed(objectionsTo(candidateOf(store, stored)), PAGE).warnings;
    return { ...tableDocument(stored, PAGE), against };
  }),
  get("/tables/:id/curves", "analysis", { ...ofId, band: shortText }, bandCurves),
  get("/tables/:id/bands", "analysis", ofId, allBandsPlots),
  get("/tables/:id/maps", "analysis", { ...ofId, band: shortText }, adaptiveMaps),
  view("/tables/:id/diff", "analysis", { ...ofId, old: wholeNumber }, (store, { id, old }) =>
    diffTables(store, old, id),
  ),
  post("/tables/:id/activate", "job", { ...ofId, accept: accepted }, (store, { id, accept }) => {
    return { table: id, ...listed(activate(store, id, accept).findings, PAGE) };
  }),
  post("/models/:model/tables", "job", build, (store, input) => {
    const { model, bands, accept, adaptive } = input;
    const options = { bands, accept, adaptive, scenarios: scenariosOf(store, input) };
    return { table: buildStoredTable(store, [model, ...input.with], options).id };
  }),
];

function scenariosOf(store: Store, { model, antennas, files, matched }: Input<typeof build>): Scenario[] {
  const ticked = antennas.map((key) => scenarioOf(store, key));
  if (matched) ticked.push(matchedLoad(store.model(model).model));
  const uploaded = files.map(({ name, bytes }) => ({
    name: stemOf(name),
    file: name,
    antenna: readNetwork(bytes, name),
  }));
  const all = [...ticked, ...uploaded];
  const twin = ticked.find((one) => all.some((other) => other !== one && other.name === one.name));
  if (twin)
    throw new InputError(`Two of these antennas are named "${twin.name}". Untick the one that you do not want.`);
  return all;
}
