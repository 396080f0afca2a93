import { entryName, isForAllConditions, type LookupTable, meetsRequired } from "./table.js";

/** An entry is not known to be nearer than this to the board's true best, so a smaller cost is not worth a sensor. */
const NEGLIGIBLE_COST_DB = 0.1;

/** What it costs to use the entries for all conditions, and so to sense none. */
export interface OneTable {
  readonly costDb: number;
  /** The entry that loses most. */
  readonly entry: string;
  readonly willDo: boolean;
  readonly sentence: string;
}

/**
 * One table will do if it loses at most `maxLossDb`, and misses no limit that the entries for single conditions reach.
 * Undefined unless the table has several sets of conditions.
 */
export function oneTableOf(table: LookupTable, maxLossDb = NEGLIGIBLE_COST_DB): OneTable | undefined {
  const forAll = table.entries.filter((entry) => isForAllConditions(table, entry));
  if (forAll.length === 0) return undefined;
  const worst = forAll.reduce((a, b) => ((b.costDb ?? 0) > (a.costDb ?? 0) ? b : a));
  const [costDb, entry] = [worst.costDb ?? 0, entryName(worst)];
  const failing = forAll.find(
    (all) =>
      !meetsRequired(table, all) &&
      table.entries.every(
        (own) => own === all || own.band !== all.band || own.scenario !== all.scenario || meetsRequired(table, own),
      ),
  );
  const willDo = costDb <= maxLossDb && !failing;
  const what = Object.keys(table.conditions?.[0] ?? {}).join(" and ");
  const loses = `the entries for all conditions lose up to ${costDb.toFixed(2)} dB (${entry}) against those for each ${what}`;
  const misses = failing ? `, and ${entryName(failing)} then misses its limit` : "";
  return { costDb, entry, willDo, sentence: `One table will ${willDo ? "do" : "not do"}: ${loses}${misses}.` };
}
