import { counted, firstFew } from "../../src/base/counted.js";
import { errorInWords } from "../../src/base/error-size.js";
import { roundedUpDb } from "../../src/base/units.js";
import type { StoredTable } from "../../src/records/records.js";
import { diffEntry } from "../../src/tuning/entry-diff.js";
import {
  allEntries,
  type EntryKey,
  entryName,
  fixedEntries,
  type LookupTable,
  requiredOf,
  sameEntry,
  type TableEntry,
  type TableLimits,
  USUAL_LIMITS,
} from "../../src/tuning/table.js";
import { type Judged, leastSure } from "./draft.js";
import type { Measurements } from "./measurements.js";
import type { Visit } from "./visit.js";

export function whatWasMeasured(visits: readonly Visit[]): string {
  const total = (label: keyof Measurements["counts"]): number =>
    visits.reduce((sum, { measured }) => sum + measured.counts[label], 0);
  const [plan, added, check, verify, repeat] = (["plan", "added", "check", "verify", "repeat"] as const).map(total);
  const under = visits.length > 1 ? ` under ${visits.length} sets of conditions` : "";
  const boards = boardsLearnedFrom(visits);
  const lot = boards > 0 ? ` The fit started from ${boards} earlier boards.` : "";
  const parts = [
    `${plan + added} to fit`,
    check > 0 && `${check} to check the model`,
    verify > 0 && `${verify} to verify the entries`,
    repeat > 0 && `${repeat} again`,
  ];
  return `Measured ${counted(plan + added + check + verify + repeat, "state")}${under}: ${parts.filter(Boolean).join(", ")}.${lot}`;
}

export function boardsLearnedFrom(visits: readonly Visit[]): number {
  return Math.max(...visits.map(({ lotBoards }) => lotBoards));
}

export function howSure(table: LookupTable, judged: readonly Judged[]): string {
  const { objective, entries } = table;
  const { atStakeDb, maxLossDb } = leastSure(judged);
  const errorDb = Math.max(...judged.map(({ errorDb }) => errorDb));
  const missing = (figure: string, key: keyof TableLimits, all: readonly TableEntry[]): string => {
    // A limit that the user has set has a check of its own.
    const misses = all.filter(({ band }) => requiredOf(table, band)[key] === undefined).length;
    const share = `${misses} of ${counted(entries.length, "entry", "entries")}`;
    return misses > 0 ? `\nIn ${share}, the best state misses the usual ${figure} of ${USUAL_LIMITS[key]} dB.` : "";
  };
  return (
    `No entry should lose more than ${atStakeDb} dB against the board's best state (limit ${maxLossDb} dB), and each ` +
    `${entries[0].gainEstimated ? "estimated " : ""}${objective} is known to ±${roundedUpDb(errorDb)}.` +
    missing(
      "reflection",
      "reflectionDb",
      entries.filter(({ meetsMatch }) => !meetsMatch),
    ) +
    missing(
      "gain",
      "gainDb",
      entries.filter(({ meetsGain }) => meetsGain === false),
    )
  );
}

/** What the old table would lose on today's board, and what was kept of it. */
export function whatChanged(active: StoredTable | undefined, visits: readonly Visit[], table: LookupTable): string {
  if (!active) return "The board had no active table before.";
  const { controls } = visits[0].draft.model.board;
  const before = allEntries(active.table).filter(({ bias }) => String(Object.keys(bias)) === String(controls));
  const diffs = visits.flatMap(({ draft: { model, targets }, judged }) =>
    judged.flatMap(({ entry }, at) => {
      const oldFor = (key: EntryKey) => before.find((each) => sameEntry(each, key));
      const old = oldFor(entry) ?? oldFor({ ...entry, conditions: undefined });
      return old ? [{ ...diffEntry(model, targets[at], old.bias, entry), name: entryName(entry, table.units) }] : [];
    }),
  );
  const [worst] = diffs.filter(({ lostDb }) => lostDb !== null).sort((a, b) => Number(b.lostDb) - Number(a.lostDb));
  const kept = [
    ...fixedEntries(table).flatMap(({ band, scenario, keptFrom }) => (keptFrom ? entryName({ band, scenario }) : [])),
    ...(table.adaptive ?? []).flatMap(({ band, conditions, keptFrom }) =>
      keptFrom && !conditions ? `${band} adaptive` : [],
    ),
  ];
  const dropped = before.filter(
    (old) => !allEntries(table).some(({ band, scenario }) => band === old.band && scenario === old.scenario),
  ).length;
  const sentences = [
    worst &&
      Number(worst.lostDb) >= 0.02 &&
      `On today's board, table ${active.id} loses up to ${roundedUpDb(Number(worst.lostDb))} (${worst.name}).`,
    worst && Number(worst.lostDb) < 0.02 && `On today's board, table ${active.id} does as well to within 0.02 dB.`,
    kept.length > 0 && `Kept from table ${active.id} without a new measurement: ${firstFew(kept)}.`,
    dropped > 0 && `The new table lacks ${counted(dropped, "entry", "entries")} of table ${active.id}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

export function whatAdapts({ adaptive = [] }: LookupTable): string {
  const entries = adaptive.flatMap((set) => set.entries);
  const measured = entries.flatMap(({ verifiedDb }) => verifiedDb ?? []);
  const all = adaptive.filter(({ conditions }) => !conditions).flatMap((set) => set.entries).length;
  if (measured.length === 0) return "";
  return `Of ${all} adaptive entries, ${measured.length} were measured, and differ from the model by up to ${errorInWords(Math.max(...measured))}.`;
}
