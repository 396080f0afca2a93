import { sameConditions } from "../../src/base/conditions.js";
import { type Finding, finding, objects } from "../../src/findings/finding.js";
import { buildTable, type LookupTable, type TableEntry } from "../../src/index.js";
import { spread } from "../../src/model/fit-data.js";
import { residual } from "../../src/model/residual.js";
import type { AdaptiveEntry } from "../../src/records/adaptive.js";
import { powerDb } from "../../src/rf/complex.js";
import { scatter } from "../../src/rf/trace-change.js";
import { describeEntry, entryForAll } from "../../src/tuning/entry.js";
import { networkAt } from "../../src/tuning/network-at.js";
import { resample } from "../../src/tuning/resample.js";
import { allEntries, sameEntry } from "../../src/tuning/table.js";
import { MOST_ADAPTIVE_ERROR } from "../../src/tuning/verify.js";
import { type Draft, type Judged, judge, statesToVerify, tableOf } from "./draft.js";
import type { Context, Settings } from "./settings.js";
import { checkDeviation, limitationOf, type Visit, within } from "./visit.js";

// Entries for all conditions, and adaptive ones, can be found only from all the models. They are measured under the
// last conditions, so that the chamber need not go back. Under the others, the models' own checks vouch for them.

/** Two adaptive entries are measured in each of so many bands at the most. */
const SAMPLED_BANDS = 5;

export function adaptiveSweeps(bands: number): number {
  return 2 * Math.min(bands, SAMPLED_BANDS);
}

export interface WholeTable {
  readonly table: LookupTable;
  /** Every entry as it was judged under each set of conditions that it is for. */
  readonly judged: readonly Judged[];
  readonly failed: readonly Finding[];
}

/** Joins the visits' entries into one table, and verifies what that adds, unless the run has failed already. */
export async function wholeTable(
  context: Context,
  { request }: Settings,
  visits: readonly Visit[],
): Promise<WholeTable> {
  const { bench } = context;
  const judged = visits.flatMap((visit) => visit.judged);
  if (visits.length === 1 && !request.adaptive) return { table: tableOf(visits[0].draft, judged), judged, failed: [] };
  const table = buildTable(
    visits.map(({ draft }) => draft.model),
    {
      ...request,
      ...{ scales: bench.scales, waits: bench.waits },
      estimate: visits.map(({ draft }) => draft.estimate),
      settled: judged.map(({ entry }) => entry),
    },
  );
  let whole: WholeTable = { table, judged, failed: [] };
  if (visits.some(({ failed }) => failed.some(objects))) return whole;
  if (visits.length > 1) whole = await verifyForAll(context, visits, whole);
  if (request.adaptive) whole = await verifyAdaptive(context, visits[visits.length - 1], whole);
  const doubts = await bench.closingChecks();
  return { ...whole, failed: [...doubts, ...whole.failed] };
}

async function verifyForAll(context: Context, visits: readonly Visit[], whole: WholeTable): Promise<WholeTable> {
  const { table } = whole;
  const last = visits[visits.length - 1];
  const forAll = last.draft.entries.map(
    (own) => allEntries(table).find((entry) => sameEntry(entry, { ...own, conditions: undefined })) as TableEntry,
  );
  const drafts = visits.map(
    ({ draft }): Draft => ({
      ...draft,
      entries: forAll.map(({ bias, tieDb }, at) => ({
        ...describeEntry(draft.model, draft.targets[at], bias, context.bench.scales),
        ...(tieDb && { tieDb }),
      })),
    }),
  );
  const sweeps = await last.measured.take(statesToVerify(drafts, [...forAll.keys()]), "verify", 0);
  // Under the other conditions only the state is known, and no trace.
  const states = sweeps.map(({ bias }) => ({ bias }));
  const onEach = visits.map((visit, at) => judge(context, drafts[at], visit === last ? sweeps : states)(visit.errors));
  const measured = onEach[visits.length - 1];
  const verified = forAll.map((_, at): TableEntry => {
    const [common, own] = [onEach, visits.map(({ judged }) => judged)].map((all) => all.map((each) => each[at].entry));
    return { ...entryForAll(common, own, table.objective), verified: measured[at].entry.verified };
  });
  const replaced = (entry: TableEntry): TableEntry => verified[forAll.indexOf(entry)] ?? entry;
  return {
    table: { ...table, entries: table.entries.map(replaced), acrossScenarios: table.acrossScenarios.map(replaced) },
    judged: [...whole.judged, ...onEach.flat()],
    failed: checkDeviation(context, measured, limitationOf(last, "model"), " for all conditions"),
  };
}

/** Measures the entry that a radio starts from, and the one that lies farthest from every state of the fit. */
async function verifyAdaptive(context: Context, last: Visit, whole: WholeTable): Promise<WholeTable> {
  const { measured, draft, conditions } = last;
  const all = whole.table.adaptive ?? [];
  const own = all.filter((set) => sameConditions(set.conditions, conditions));
  const sets = own.length > 0 ? own : all;
  const gapAt = ({ bias }: AdaptiveEntry): number =>
    Math.min(
      ...measured.samples.map((to) => Math.hypot(...Object.keys(bias).map((name) => bias[name] - to.bias[name]))),
    );
  const sample = spread(sets.length, SAMPLED_BANDS).flatMap((at) => {
    const { band, frequencies, entries } = sets[at];
    const farthest = entries.reduce((a, b) => (gapAt(b) > gapAt(a) ? b : a));
    return [entries[0], farthest].map((entry) => ({ band, entry, frequencies: Float64Array.from(frequencies) }));
  });
  const sweeps = await measured.take(
    sample.map(({ entry }) => entry.bias),
    "verify",
    0,
  );
  const errors = sample.map(({ frequencies, entry }, at) => {
    const traces = [
      networkAt(draft.model, frequencies, entry.bias),
      resample(sweeps[at].network, frequencies),
    ] as const;
    return residual([traces]).rmsDb;
  });
  const errorOf = new Map(sample.map(({ entry }, at) => [entry, { verifiedDb: errors[at] }]));
  const adaptive = all.map((set) => ({
    ...set,
    entries: set.entries.map((each) => ({ ...each, ...errorOf.get(each) })),
  }));

  const errorDb = Math.max(...errors);
  const { band, frequencies } = sample[errors.indexOf(errorDb)];
  const max = powerDb(MOST_ADAPTIVE_ERROR ** 2 + measured.noise * scatter(4 * frequencies.length));
  const deviates = finding("adaptive-deviates", { band, errorDb, limited: limitationOf(last, "model") });
  const failed = within(context, { max }, "adaptive entry deviation", errorDb, deviates);
  return { ...whole, table: { ...whole.table, adaptive }, failed: [...whole.failed, ...failed] };
}
