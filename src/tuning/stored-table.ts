import type { StoredTable } from "../run/records.js";
import type { Store } from "../run/store.js";
import { parseBands } from "./bands.js";
import { buildTable, type TableOptions } from "./build-table.js";

/**
 * Builds a table from a stored model and stores it as the next version, unverified and not active. `bands` is a list
 * such as "B8-DL,B40". The steps are those of the bench that measured the model's run, unless `scales` gives others.
 */
export function buildStoredTable(
  store: Store,
  modelId: number,
  options: Omit<TableOptions, "bands"> & { readonly bands?: string },
): StoredTable {
  const { model, run } = store.model(modelId);
  const table = buildTable(model, {
    ...options,
    bands: options.bands === undefined ? undefined : parseBands(options.bands, model.board.bands),
    scales: options.scales ?? store.run(run).provenance.scales,
  });
  return store.table(store.addTable(modelId, table, null));
}

/** A table with all that it came from, as plain JSON. Antennas appear by name and file, without their data. */
export function tableDocument({ id, table, ...summary }: StoredTable): Record<string, unknown> {
  const scenarios = table.scenarios.map(({ name, file }) => ({ name, file }));
  return { table: id, ...summary, ...table, scenarios };
}

/** "table 7, version 3 of pi-tuner SN-12" */
export function tableTitle({ id, version, board, serial }: StoredTable): string {
  return `table ${id}, version ${version} of ${board}${serial === null ? "" : ` ${serial}`}`;
}

/** Where a table came from, a line each. */
export function tableOrigins({ model, run, verification, table }: StoredTable): string[] {
  const outcome = verification?.passed ? "Verified" : "Failed its verification";
  return [
    `Model ${model}, fitted to run ${run}. ${verification ? `${outcome} in run ${verification.run}` : "Not verified on a bench"}.`,
    ...table.scenarios.map(({ name, file }) => `Antenna ${name}: ${file}`),
    ...(table.scenarios.length === 0 ? ["Measured with the antenna on."] : []),
  ];
}
