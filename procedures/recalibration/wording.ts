import { counted, firstFew } from "../../src/base/counted.js";
import { roundedUpDb } from "../../src/base/units.js";
import type { StoredTable } from "../../src/records/records.js";
import { diffEntry } from "../../src/tuning/entry-diff.js";
import { allEntries, entryName, type LookupTable, type TableLimits, USUAL_LIMITS } from "../../src/tuning/table.js";
import { type Draft, type Judged, leastSure } from "./draft.js";
import type { Measurements } from "./measurements.js";

export function whatWasMeasured({ counts: { plan, added, check, verify, repeat } }: Measurements): string {
  const parts = [
    `${plan + added} to fit`,
    check > 0 && `${check} to check the model`,
    verify > 0 && `${verify} to verify the entries`,
    repeat > 0 && `${repeat} again`,
  ];
  return `Measured ${counted(plan + added + check + verify + repeat, "state")}: ${parts.filter(Boolean).join(", ")}.`;
}

export function howSure({ objective, required, entries }: LookupTable, judged: readonly Judged[]): string {
  const { atStakeDb, maxLossDb } = leastSure(judged);
  const errorDb = Math.max(...judged.map(({ errorDb }) => errorDb));
  // A limit that the user has set has a check of its own.
  const missing = (figure: string, key: keyof TableLimits, misses: readonly unknown[]): string =>
    required?.[key] === undefined && misses.length > 0
      ? `\nIn ${misses.length} of ${counted(entries.length, "entry", "entries")}, the best state misses the usual ${figure} of ${USUAL_LIMITS[key]} dB.`
      : "";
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
export function whatChanged(
  active: StoredTable | undefined,
  { model, targets }: Draft,
  judged: readonly Judged[],
  table: LookupTable,
): string {
  if (!active) return "The board had no active table before.";
  const before = allEntries(active.table).filter(
    ({ bias }) => String(Object.keys(bias)) === String(model.board.controls),
  );
  const diffs = judged.flatMap(({ entry }, at) => {
    const old = before.find(({ band, scenario }) => band === entry.band && scenario === entry.scenario);
    return old ? [diffEntry(model, targets[at], old.bias, entry)] : [];
  });
  const [worst] = diffs.filter(({ lostDb }) => lostDb !== null).sort((a, b) => Number(b.lostDb) - Number(a.lostDb));
  const kept = allEntries(table).filter(({ keptFrom }) => keptFrom);
  const dropped = before.length - diffs.length - kept.length;
  const sentences = [
    worst &&
      Number(worst.lostDb) >= 0.02 &&
      `On today's board, table ${active.id} loses up to ${roundedUpDb(Number(worst.lostDb))} (${worst.band} ${worst.scenario}).`,
    worst && Number(worst.lostDb) < 0.02 && `On today's board, table ${active.id} does as well to within 0.02 dB.`,
    kept.length > 0 &&
      `Kept from table ${active.id} without a new measurement: ${firstFew(kept.map((entry) => entryName(entry)))}.`,
    dropped > 0 && `The new table lacks ${counted(dropped, "entry", "entries")} of table ${active.id}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
