import { groupBy } from "../base/group-by.js";
import type { Board } from "../board/board.js";
import { type Finding, finding, isA } from "../findings/finding.js";
import type { Band } from "../rf/bands.js";
import { entryName, isForAllConditions, type LookupTable, requiredOf } from "./table.js";

/** How a table's entries stand against one limit that the user set. */
export interface LimitCheck {
  /** "gain", or "B20 gain" for a limit of the board file. */
  readonly name: string;
  readonly figure: "gain" | "reflection";
  readonly limitDb: number;
  /** That of the worst entry. */
  readonly worstDb: number;
  readonly missed: boolean;
  /** What a miss is reported as. */
  readonly finding: Finding;
}

type BandLimits = NonNullable<Board["bandLimits"]>;

/** The keys of the board file's `limits` that hold for a band, the widest first: B20, B20-DL, and then a channel of that. */
function limitKeysOf({ name, channelOf = name }: Band, limits: BandLimits = {}): string[] {
  const duplex = channelOf.includes("+") ? channelOf : channelOf.replace(/-(UL|DL)$/, "");
  return [...new Set([duplex, channelOf, name])].filter((key) => Object.hasOwn(limits, key));
}

/** The band with the board file's limits for it. Of two limits on one figure, that of the narrower band holds. */
export function withBandLimits({ limits: _, ...band }: Band, limits: BandLimits = {}): Band {
  const own = limitKeysOf(band, limits).map((key) => limits[key]);
  return own.length > 0 ? { ...band, limits: Object.assign({}, ...own) } : band;
}

/** Names the limits of the board file that no entry of `table` can be held against. */
export function uncheckedLimits({ bands, entries }: Omit<LookupTable, "findings">, limits: BandLimits = {}): Finding[] {
  const used = new Set(bands.flatMap((band) => limitKeysOf(band, limits)));
  const absent = Object.keys(limits).filter((key) => !used.has(key));
  const noGain = entries[0].gainDb === null ? [...used].filter((key) => limits[key].gainDb !== undefined) : [];
  return [
    ...(absent.length > 0 ? [finding("limits-not-checked", { bands: absent, lacks: "entry" })] : []),
    ...(noGain.length > 0 ? [finding("limits-not-checked", { bands: noGain, lacks: "gain" })] : []),
  ];
}

/**
 * Only the limits that the user gave count, for the table or in the board file, because even a perfect board misses the
 * default ones with some antennas. They were given for the entries that were made with them, and not for those that were
 * kept. An entry for all scenarios or all conditions is a compromise, and fails no board.
 */
export function limitChecks(table: LookupTable): LimitCheck[] {
  const made = table.entries.filter((entry) => !entry.keptFrom && !isForAllConditions(table, entry));
  return (["gain", "reflection"] as const).flatMap((figure) => {
    const [key, sign] = [`${figure}Db` as const, figure === "gain" ? 1 : -1];
    const judged = table.bands.flatMap(({ name, channelOf, limits }) => {
      const limitDb = requiredOf(table, name)[key];
      if (limitDb === undefined) return [];
      const band = limitDb === limits?.[key] ? (channelOf ?? name) : undefined;
      return made.flatMap((entry) => (entry.band === name && entry[key] !== null ? { entry, band, limitDb } : []));
    });
    return [...groupBy(judged, ({ band, limitDb }) => `${band} ${limitDb}`).values()].map((group): LimitCheck => {
      const [{ band, limitDb }] = group;
      const entries = group.map(({ entry }) => entry);
      const worstDb = sign * Math.min(...entries.map((entry) => sign * Number(entry[key])));
      const misses = entries
        .filter((entry) => sign * Number(entry[key]) < sign * limitDb)
        .map((entry) => entryName(entry, table.units));
      const values = { figure, limitDb, worstDb, misses, of: entries.length, ...(band && { band }) };
      const name = band ? `${band} ${figure}` : figure;
      return { name, figure, limitDb, worstDb, missed: misses.length > 0, finding: finding("misses-limits", values) };
    });
  });
}

/** The findings on the limits that a table misses, as its run stored them or else as they follow from its entries. */
export function missedLimits(table: LookupTable): Finding[] {
  const stored = table.findings.filter(isA("misses-limits"));
  return stored.length > 0 ? stored : limitChecks(table).flatMap((check) => (check.missed ? check.finding : []));
}
