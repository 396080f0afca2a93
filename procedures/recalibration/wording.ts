import { counted } from "../../src/analysis/history/wording.js";
import { errorInWords } from "../../src/base/error-size.js";
import type { StoredTable } from "../../src/records/records.js";
import { powerDb } from "../../src/rf/complex.js";
import { largestTurn } from "../../src/tuning/cable-phase.js";
import { diffEntry } from "../../src/tuning/entry-diff.js";
import { allEntries, type LookupTable, type TableEntry, USUAL_LIMITS } from "../../src/tuning/table.js";
import type { Draft, Judged } from "./draft.js";
import type { Measurements } from "./measurements.js";

export const BLAME_CALIBRATION =
  "The analyser's calibration may be the only cause of what follows, so mend that first.";

export const TOO_COARSE =
  "The sweep's frequencies lie too far apart in the bands. Raise points, or narrow start and stop.";

/** Why the model's `error`, an RMS amplitude, is not smaller, and what would help. */
export function remedy({ noise, movement }: Measurements, error: number): string {
  const moved = movement ? Math.max(movement.unexplained, movement.whole / 4) : 0;
  if (movement && moved > error / 2 && moved ** 2 > noise / 10) {
    const { port, degrees } = largestTurn(movement.phases);
    return movement.unexplained < movement.whole / 2
      ? `The cable at port ${port} drifted by ${degrees.toFixed(1)}° during the run. Fix the cables in place, tighten the connectors, and let the analyser warm up.`
      : `The board or its cables changed during the run, by ${errorInWords(powerDb(movement.whole ** 2))}. Check the connectors, keep the antenna still, and let the board warm up.`;
  }
  if (error ** 2 < noise) return tooNoisy(noise);
  return (
    "The traces disagree with each other by more than their noise. Check that the bias has time to settle (settle in " +
    "the bench file) and that no cable or connector is loose. If the bench is sound, raise budget."
  );
}

export function tooNoisy(noise: number): string {
  return `The bench's noise is too high, at ${errorInWords(powerDb(noise))}. Raise averages, lower the IF bandwidth (ifbw), or raise power.`;
}

export function whatWasMeasured({ samples, noise, movement }: Measurements, fitted: number, verified: number): string {
  const checks = samples.length - fitted - verified;
  const parts = [`${fitted} to fit`, checks > 0 && `${checks} to check the model`, `${verified} to verify the entries`];
  const drift = movement?.whole ? `it drifted by ${errorInWords(powerDb(movement.whole ** 2))}` : "no drift was seen";
  return `Measured ${counted(samples.length, "state")}: ${parts.filter(Boolean).join(", ")}. The bench's noise is ${errorInWords(powerDb(noise))}, and ${drift}.`;
}

export function howSure({ objective, limits = USUAL_LIMITS, entries }: LookupTable, judged: readonly Judged[]): string {
  const most = (figure: "errorDb" | "atStakeDb"): string => roundedUp(Math.max(...judged.map((own) => own[figure])));
  const reach = (count: number): string => `${count} of ${counted(entries.length, "entry", "entries")}`;
  const gains = entries.filter(({ meetsGain }) => meetsGain).length;
  return (
    `With a well calibrated analyser, no entry is expected to lose more than ${most("atStakeDb")} dB against the board's best state, and each ` +
    `${entries[0].gainEstimated ? "estimated " : ""}${objective} is known to ±${most("errorDb")} dB or better. ` +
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
      `On today's board, table ${active.id} loses up to ${roundedUp(Number(worst.lostDb))} dB (${worst.band} ${worst.scenario}).`,
    worst && Number(worst.lostDb) < 0.02 && `On today's board, table ${active.id} does as well to within 0.02 dB.`,
    kept.length > 0 && `Kept from table ${active.id} without a new measurement: ${listed(kept)}.`,
    dropped > 0 && `The new table lacks ${counted(dropped, "entry", "entries")} of table ${active.id}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

export function listed(entries: readonly TableEntry[]): string {
  const names = entries.slice(0, 5).map(({ band, scenario }) => `${band} ${scenario}`);
  return `${names.join(", ")}${entries.length > names.length ? ` and ${entries.length - names.length} more` : ""}`;
}

export function roundedUp(db: number): string {
  return (Math.ceil(100 * db) / 100).toFixed(2);
}
