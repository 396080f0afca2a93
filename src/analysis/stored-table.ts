import { isOfTraces, listed, sentenceOf } from "../findings/finding.js";
import type { Place } from "../findings/kind.js";
import { hasAntennaOn } from "../model/fitted.js";
import type { StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import { parseBands } from "../rf/bands.js";
import { buildTable, type TableOptions } from "../tuning/build-table.js";
import { canEstimateGain, estimateGain } from "../tuning/gain-estimate.js";
import { planTable } from "../tuning/table-plan.js";
import { requireAccepted, withDoubtsOfRuns } from "./doubts.js";
import { earlierTwoPort } from "./two-port-model.js";

/**
 * Builds a table from a stored model and stores it as the next version, unverified and not active. `bands` is a list
 * such as "B8-DL,B40". The steps are those of the bench that measured the model's run, unless `scales` gives others.
 * Throws `InputError` if the traces are known to be wrong, unless the run, the fit or `accept` accepts that.
 */
export function buildStoredTable(
  store: Store,
  modelId: number,
  options: Omit<TableOptions, "bands"> & { readonly bands?: string; readonly accept?: readonly string[] },
): StoredTable {
  const { model, run } = store.model(modelId);
  const { board } = model;
  const { serial, provenance } = store.run(run);
  const doubts = requireAccepted(
    withDoubtsOfRuns(store, [run], model.report.findings.filter(isOfTraces)),
    options.accept,
    "No table was built.",
  );
  const request = {
    ...options,
    bands: options.bands === undefined ? undefined : parseBands(options.bands, board.bands),
  };
  const wantsEstimate = hasAntennaOn(board, model.z0.length) && (options.objective ?? "gain") === "gain";
  const earlier = wantsEstimate ? earlierTwoPort(store, { board: board.name, serial }) : undefined;
  const { bands } = planTable({ ...model, ports: model.z0.length }, request, earlier);
  const estimate =
    wantsEstimate && canEstimateGain(board, earlier) ? estimateGain(model, bands, { earlier }) : undefined;
  const table = buildTable(model, { ...request, estimate, scales: options.scales ?? provenance.scales });
  const findings = [...doubts, ...table.findings];
  return store.table(store.addTable(modelId, { ...table, findings }, null));
}

/** A table with all that it came from, as plain JSON. Antennas appear by name and file, without their data. */
export function tableDocument({ id, table, ...summary }: StoredTable, at?: Place): Record<string, unknown> {
  const scenarios = table.scenarios.map(({ name, file }) => ({ name, file }));
  return { table: id, ...summary, ...table, scenarios, ...listed(table.findings, at) };
}

/** "table 7 of pi-tuner SN-12" */
export function tableTitle({ id, board, serial }: StoredTable): string {
  return `table ${id} of ${board}${serial === null ? "" : ` ${serial}`}`;
}

/** Where a table came from, a line each. */
export function tableOrigins({ model, run, verification, table }: StoredTable): string[] {
  const outcome = verification?.passed ? "Verified" : "Failed its verification";
  return [
    `Model ${model}, fitted to run ${run}. ${verification ? `${outcome} in run ${verification.run}` : "Not verified on a bench"}.`,
    ...table.scenarios.map(({ name, file }) => `Antenna ${name}: ${file}`),
    ...(table.scenarios.length === 0 ? ["Measured with the antenna on."] : []),
    ...(table.limits ? [`Limits: reflection ${table.limits.reflectionDb} dB, gain ${table.limits.gainDb} dB.`] : []),
    ...table.findings
      .filter(({ effect }) => effect === "stops")
      .map((found) => `${sentenceOf(found)} (${found.code}${found.accepted ? ", accepted" : ""})`),
  ];
}
