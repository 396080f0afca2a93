import { firstFew } from "../base/counted.js";
import { groupBy } from "../base/group-by.js";
import { InputError } from "../findings/errors.js";
import { distinct, finding, isOfTraces, listed, sentenceOf } from "../findings/finding.js";
import type { Place } from "../findings/kind.js";
import { hasAntennaOn } from "../model/fitted.js";
import type { StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import { type Band, parseBands } from "../rf/bands.js";
import { unsoundBands } from "../rf/correction/fixture.js";
import { describePlanes, planesOf, withAuto } from "../rf/planes.js";
import { buildTable, type TableOptions } from "../tuning/build-table.js";
import { describeSets, inOrderOfConditions } from "../tuning/condition-sets.js";
import { canEstimateGain, estimateGain } from "../tuning/gain-estimate.js";
import { planTable } from "../tuning/table-plan.js";
import { requireAccepted, withDoubtsOfRuns } from "./doubts.js";
import { oneModelPerCondition } from "./table-models.js";
import { earlierTwoPort } from "./two-port-model.js";

export interface StoredTableOptions extends Omit<TableOptions, "bands"> {
  /** A list such as "B8-DL,B40". */
  readonly bands?: string;
  readonly accept?: readonly string[];
  /** As "delay: auto" in a bench file, whatever the run had. */
  readonly autoDelay?: boolean;
}

/**
 * Builds a table from a stored model, or from one per set of conditions, and stores it as the next version, unverified
 * and not active. The steps are those of the bench that measured the first model's run, unless `scales` gives others.
 * Throws `InputError` if the traces are known to be wrong, unless the run, the fit or `accept` accepts that.
 */
export function buildStoredTable(
  store: Store,
  modelIds: number | readonly number[],
  options: StoredTableOptions,
): StoredTable {
  const given = [...new Set([modelIds].flat())].map((id) => {
    const stored = store.model(id);
    const { serial, provenance } = store.run(stored.run);
    const planes = stored.model.planes ?? planesOf(provenance, stored.model.z0.length);
    const model = { ...stored.model, planes: options.autoDelay ? withAuto(planes) : planes };
    return { ...stored, model, serial, provenance };
  });
  const other = given.find(({ serial }) => serial !== given[0].serial);
  if (other) {
    const [a, b] = [given[0], other].map(({ id, serial }) => `${id} is of ${serial ?? "a board with no serial"}`);
    throw new InputError(`Model ${a}, and model ${b}. Give the models of one board, or the tag of a lot.`);
  }
  const models = inOrderOfConditions(given.map(({ model }) => model));
  const ordered = given.toSorted((a, b) => models.indexOf(a.model) - models.indexOf(b.model));
  const [{ id, serial, provenance }] = ordered;
  const [{ board, z0 }] = models;
  const doubts = requireAccepted(
    distinct(
      ordered.flatMap(({ run, model }) => withDoubtsOfRuns(store, [run], model.report.findings.filter(isOfTraces))),
    ),
    options.accept,
    "No table was built.",
  );
  const request = {
    ...options,
    bands: options.bands === undefined ? undefined : parseBands(options.bands, board.bands),
  };
  const wantsEstimate = hasAntennaOn(board, z0.length) && (options.objective ?? "gain") === "gain";
  const estimate = models.map((model) => {
    if (!wantsEstimate) return undefined;
    const earlier = earlierTwoPort(store, { board: board.name, serial }, model.conditions);
    const { bands } = planTable({ ...model, ports: z0.length }, request, earlier);
    return canEstimateGain(board, earlier) ? estimateGain(model, bands, { earlier }) : undefined;
  });
  const table = buildTable(models, { ...request, estimate, scales: options.scales ?? provenance.scales });
  const fellows = ordered.length === 1 ? oneModelPerCondition(store, ordered[0]) : [];
  const findings = [
    ...distinct([
      ...doubts,
      ...requireAccepted(unsoundBands(table.bands, table.planes), options.accept, "No table was built."),
    ]),
    ...table.findings,
    ...(fellows.length > 1 ? [finding("other-models-of-run", { run: ordered[0].run, models: fellows })] : []),
  ];
  const sources = ordered.length > 1 && { models: ordered.map(({ uuid }) => uuid) };
  return store.table(store.addTable(id, { ...table, ...sources, findings }, null));
}

/** A table with all that it came from, as plain JSON. Antennas appear by name and file, without their data. */
export function tableDocument({ id, table, ...summary }: StoredTable, at?: Place): Record<string, unknown> {
  const scenarios = table.scenarios.map(({ antenna: _, ...rest }) => rest);
  return { table: id, ...summary, ...table, scenarios, ...listed(table.findings, at) };
}

/** "table 7 of pi-tuner SN-12" */
export function tableTitle({ id, board, serial, table }: StoredTable): string {
  if (table.lot) return `table ${id} of ${board} for the lot ${table.lot.tag}`;
  return `table ${id} of ${board}${serial === null ? "" : ` ${serial}`}`;
}

/** Where a table came from, a line each. */
export function tableOrigins({ model, run, verification, table }: StoredTable): string[] {
  const outcome = verification?.passed ? "Verified" : "Failed its verification";
  const others = table.models ? `, and ${table.models.length - 1} more for the other conditions` : "";
  const source = table.lot
    ? `The models of ${table.lot.boards.filter(({ passesOwn }) => passesOwn).length} boards`
    : `Model ${model}, fitted to run ${run}${others}`;
  return [
    `${source}. ${verification ? `${outcome} in run ${verification.run}` : "Not verified on a bench"}.`,
    ...(table.conditions ? [`Made under ${describeSets(table)}.`] : []),
    ...table.scenarios.map(
      ({ name, file, planes }) => `Antenna ${name}: ${file}${planes ? `, measured with ${planes}` : ""}`,
    ),
    ...(table.scenarios.length === 0 ? ["Measured with the antenna on."] : []),
    ...(table.planes ? [`Reference planes: ${describePlanes(table.planes)}.`] : []),
    ...(table.limits ? [`Limits: reflection ${table.limits.reflectionDb} dB, gain ${table.limits.gainDb} dB.`] : []),
    ...bandLimitLines(table.bands),
    ...table.findings
      .filter(({ effect }) => effect === "stops")
      .map((found) => `${sentenceOf(found)} (${found.code}${found.accepted ? ", accepted" : ""})`),
  ];
}

function bandLimitLines(bands: readonly Band[]): string[] {
  const inWords = ({ limits: { reflectionDb, gainDb } = {} }: Band): string =>
    [reflectionDb && `reflection ${reflectionDb} dB`, gainDb && `gain ${gainDb} dB`].filter(Boolean).join(", ");
  return [...groupBy(bands, inWords)].flatMap(([limits, some]) =>
    limits ? `Limits of ${firstFew(some.map(({ name }) => name))}: ${limits}.` : [],
  );
}
