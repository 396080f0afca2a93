import { openStore } from "../../db/open.js";
import { boardOfLot, type LotSetup } from "../lots.js";
import { median, type Row } from "../measure.js";

const [LOTS, BOARDS, FIRST_LATER] = [3, 8, 4];
const GOAL = { sweeps: 12, lostDb: 0.05 };
const KINDS: Record<string, Omit<LotSetup, "lot">> = {
  "Varactors ±5 % and coils ±3 %": { spread: 1 },
  "A fifth of that spread": { spread: 0.2 },
  "Twice that spread": { spread: 2 },
  "Noise at −45 dB": { spread: 1, noiseDb: -45 },
  "The antenna on": { spread: 1, connection: "antenna", set: { ports: "1" } },
};

/** What the later boards of a lot cost and lose, on the independent board in virtual time. Every sweep counts. */
export default async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [kind, bench] of Object.entries(KINDS)) {
    const later: Awaited<ReturnType<typeof boardOfLot>>[] = [];
    const entries: ReturnType<(typeof later)[number]["truths"]> = [];
    for (let lot = 1; lot <= LOTS; lot++) {
      const store = openStore(":memory:");
      for (let board = 1; board <= BOARDS; board++) {
        const run = await boardOfLot(store, { lot, residueDb: -55, ...bench }, board);
        if (board < FIRST_LATER) continue;
        later.push(run);
        entries.push(...run.truths());
      }
      store.close();
    }
    const sweeps = later.map((run) => run.sweeps);
    const mostLostDb = Math.max(...entries.map(({ lostDb }) => lostDb));
    const held = entries.filter(({ entry, offDb, lostDb }) => {
      return Math.abs(offDb) <= (entry.errorDb ?? 0) && lostDb <= (entry.atStakeDb ?? 0);
    });
    const [passed, unlike] = [
      later.filter(({ status }) => status === "done"),
      later.filter(({ isUnlike }) => isUnlike),
    ];
    rows.push({
      work: `${kind}: ${later.length} later boards`,
      measured: `${passed.length} passed, ${unlike.length} named unlike; both bars hold for ${held.length} of ${entries.length} entries`,
      result: `${median(sweeps)} sweeps, at most ${Math.max(...sweeps)}; at most ${mostLostDb.toFixed(3)} dB lost`,
      goal: `${GOAL.sweeps} sweeps, ${GOAL.lostDb} dB`,
      met: passed.length === later.length && Math.max(...sweeps) <= GOAL.sweeps && mostLostDb <= GOAL.lostDb,
    });
  }
  return rows;
}
