import { type Finding, finding, isA } from "../findings/finding.js";
import { entryName, type LookupTable } from "./table.js";

/** How a table's entries stand against one limit that the user set. */
export interface LimitCheck {
  readonly figure: "gain" | "reflection";
  readonly limitDb: number;
  /** That of the worst entry. */
  readonly worstDb: number;
  readonly missed: boolean;
  /** What a miss is reported as. */
  readonly finding: Finding;
}

/**
 * Only the limits that the user gave count, because even a perfect board misses the default ones with some antennas.
 * They were given for the entries that were made with them, and not for those that were kept.
 */
export function limitChecks({ entries, limits, required = limits }: LookupTable): LimitCheck[] {
  return (["gain", "reflection"] as const).flatMap((figure) => {
    const [key, sign] = [`${figure}Db` as const, figure === "gain" ? 1 : -1];
    const limitDb = required?.[key];
    const judged = entries.filter((entry) => !entry.keptFrom && entry[key] !== null);
    if (limitDb === undefined || judged.length === 0) return [];
    const worstDb = sign * Math.min(...judged.map((entry) => sign * Number(entry[key])));
    const misses = judged
      .filter((entry) => sign * Number(entry[key]) < sign * limitDb)
      .map((entry) => entryName(entry));
    const values = { figure, limitDb, worstDb, misses, of: judged.length };
    return { figure, limitDb, worstDb, missed: misses.length > 0, finding: finding("misses-limits", values) };
  });
}

/** The findings on the limits that a table misses, as its run stored them or else as they follow from its entries. */
export function missedLimits(table: LookupTable): Finding[] {
  const stored = table.findings.filter(isA("misses-limits"));
  return stored.length > 0 ? stored : limitChecks(table).flatMap((check) => (check.missed ? check.finding : []));
}
