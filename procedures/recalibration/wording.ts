import { counted, firstFew } from "../../src/base/counted.js";
import { roundedUpDb } from "../../src/base/units.js";
import type { StoredTable } from "../../src/records/records.js";
import { diffEntry } from "../../src/tuning/entry-diff.js";
import { allEntries, entryName, type LookupTable, USUAL_LIMITS } from "../../src/tuning/table.js";
import type { Draft, Judged } from "./draft.js";
import type { Measurements } from "./measurements.js";

export function whatWasMeasured({ samples, verifying }: Measurements, fitted: number): string {
  const checks = samples.length - fitted - verifying;
  const parts = [
    `${fitted} to fit`,
    checks > 0 && `${checks} to check the model`,
    `${verifying} to verify the entries`,
  ];
  return `Measured ${counted(samples.length, "state")}: ${parts.filter(Boolean).join(", ")}.`;
}

export function howSure({ objective, limits = USUAL_LIMITS, entries }: LookupTable, judged: readonly Judged[]): string {
  const most = (figure: "errorDb" | "atStakeDb"): string =>
    roundedUpDb(Math.max(...judged.map((entry) => entry[figure])));
  const reach = (count: number): string => `${count} of ${counted(entries.length, "entry", "entries")}`;
  const gains = entries.filter(({ meetsGain }) => meetsGain).length;
  return (
    `With a well calibrated analyser, no entry is expected to lose more than ${most("atStakeDb")} against the board's best state, and each ` +
    `${entries[0].gainEstimated ? "estimated " : ""}${objective} is known to ±${most("errorDb")} or better. ` +
    `A reflection of ${limits.reflectionDb} dB is reached by ${reach(entries.filter(({ meetsMatch }) => meetsMatch).length)}` +
    (entries[0].meetsGain === null ? "." : `, and a gain of ${limits.gainDb} dB by ${gains}.`)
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
    kept.length > 0 && `Kept from table ${active.id} without a new measurement: ${firstFew(kept.map(entryName))}.`,
    dropped > 0 && `The new table lacks ${counted(dropped, "entry", "entries")} of table ${active.id}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
