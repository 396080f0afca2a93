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

/** "B20 hand" */
export function entryName({ band, scenario }: TableEntry): string {
  return `${band} ${scenario}`;
}

/** The entries with each band's across-scenario entry after its others. */
export function allEntries({ bands, entries, acrossScenarios }: LookupTable): TableEntry[] {
  return bands.flatMap(({ name }) => [...entries, ...acrossScenarios].filter(({ band }) => band === name));
}
