import { describeConditions, sameConditions, type Units } from "../base/conditions.js";
import type { LookupTable, TableEntry, TableLimits } from "../records/table.js";
import { MATCHED_DB } from "../rf/merit.js";

export type { LinkReport, LookupTable, Performance, Scenario, TableEntry, TableLimits } from "../records/table.js";

/** What a lossless network delivers at a reflection of −6 dB. */
export const GAIN_LIMIT_DB = -1.25;

export const USUAL_LIMITS: TableLimits = { reflectionDb: MATCHED_DB, gainDb: GAIN_LIMIT_DB };

/** The scenario of a table whose board was measured with the antenna on, unless the user names it. */
export const AS_MEASURED = "as-measured";
/** The scenario of the entries in `acrossScenarios`. */
export const ALL_SCENARIOS = "all";

/** What tells an entry from the others of its table. */
export type EntryKey = Pick<TableEntry, "band" | "scenario" | "conditions">;

/** "B20 hand", or "B20 hand (temperature = 70 °C)" */
export function entryName({ band, scenario, conditions }: EntryKey, units?: Units): string {
  return `${band} ${scenario}${conditions ? ` (${describeConditions(conditions, units)})` : ""}`;
}

export function sameEntry(a: EntryKey, b: EntryKey): boolean {
  return a.band === b.band && a.scenario === b.scenario && sameConditions(a.conditions, b.conditions);
}

/** True for the entry that a table of several sets of conditions has for all of them. */
export function isForAllConditions(table: Pick<LookupTable, "conditions">, entry: EntryKey): boolean {
  return !entry.conditions && (table.conditions?.length ?? 0) > 1;
}

/** One entry per band and scenario, for a radio that senses no condition. */
export function fixedEntries(table: LookupTable): TableEntry[] {
  const isSingle = (table.conditions?.length ?? 0) <= 1;
  return allEntries(table).filter(({ conditions }) => isSingle || !conditions);
}

/** The limits that were set for a band's entries: the stricter of the table's and the board file's. */
export function requiredOf(
  { bands, limits, required = limits }: Pick<LookupTable, "bands" | "limits" | "required">,
  band: string,
): Partial<TableLimits> {
  const own = bands.find(({ name }) => name === band)?.limits;
  const stricter = (key: keyof TableLimits, of: (...values: number[]) => number): Partial<TableLimits> => {
    const set = [required?.[key], own?.[key]].filter((value) => value !== undefined);
    return set.length > 0 ? { [key]: of(...set) } : {};
  };
  return { ...stricter("reflectionDb", Math.min), ...stricter("gainDb", Math.max) };
}

/** What a band's entries are marked against: the limits that were set, and else the usual ones. */
export function limitsOf(table: Pick<LookupTable, "bands" | "limits" | "required">, band: string): TableLimits {
  return { ...USUAL_LIMITS, ...requiredOf(table, band) };
}

/** The entries with each band's across-scenario entry after its others. */
export function allEntries({ bands, entries, acrossScenarios }: LookupTable): TableEntry[] {
  return bands.flatMap(({ name }) => [...entries, ...acrossScenarios].filter(({ band }) => band === name));
}

/** False if an entry misses a limit that was set for its band. */
export function meetsRequired(table: LookupTable, { band, gainDb, reflectionDb }: TableEntry): boolean {
  const required = requiredOf(table, band);
  return reflectionDb <= (required.reflectionDb ?? Infinity) && (gainDb ?? Infinity) >= (required.gainDb ?? -Infinity);
}
