import { openStore } from "../../../db/open.js";
import recalibrate from "../../../procedures/recalibrate.js";
import { independentBoard } from "../../independent/board.js";
import { entryTruths } from "../../independent/gain.js";
import {
  type DrawnBench,
  drawBench,
  drawQuietBench,
  FAULTY,
  FAULTY_FOR_TABLES,
  SOUND,
  SOUND_FOR_TABLES,
} from "../benches.js";
import { diagnosed } from "../diagnosis.js";
import type { Draw } from "../draw.js";
import { MOST_LOST_DB, MOST_OFF_DB } from "../figures.js";
import { ending, runOn, UNIT } from "../run.js";
import type { Score, Trial } from "../trial.js";
import { worstOffDb } from "../truth.js";

const SOUND_KINDS = Object.keys({ ...SOUND, ...SOUND_FOR_TABLES });
const BANDS = [
  ["B20", "B8-DL"],
  ["B3-DL", "B1-UL", "B7-DL"],
];

/** A recalibration for a low and a high band. One run serves the diagnosis, the verdict and the entries' error bars. */
export const recalibrationTrial: Trial = {
  sections: ["diagnosis", "verdict", "error-bars", "overall"],
  share: 1,
  groups: [SOUND_KINDS, Object.keys({ ...FAULTY, ...FAULTY_FOR_TABLES })],
  async run(kind, draw) {
    const bench = drawBench(kind, draw, { bands: BANDS.map(draw.oneOf).join(), points: "61" });
    const { outcome, states, swept, table } = await recalibrated(bench, draw);
    const board = independentBoard(bench.build);
    const entries = table ? entryTruths(board, table) : [];
    const lostDb = Math.max(0, ...entries.map((each) => each.lostDb));
    const [done, active, cause] = [outcome.status === "done", table !== undefined, diagnosed(outcome)];
    const offDb = worstOffDb(board, states);
    const minGain = bench.set?.minGain;

    const marks: Score["marks"] = SOUND_KINDS.includes(kind)
      ? {
          "sound-unblamed": !cause,
          "sound-active": active,
          "sound-passes": done,
          "gain-within": entries.map(({ entry, offDb }) => Math.abs(offDb) <= (entry.errorDb ?? 0)),
          "loss-within": entries.map(({ entry, lostDb }) => lostDb <= (entry.atStakeDb ?? 0)),
          "entry-tight": entries.map(({ entry }) => (entry.errorDb ?? Infinity) <= MOST_LOST_DB),
        }
      : {
          ...(bench.cause
            ? { "fault-noticed": !done, "fault-named": cause === bench.cause }
            : { "bench-unblamed": !cause }),
          "recalibration-right": !done || (offDb <= MOST_OFF_DB && lostDb <= MOST_LOST_DB),
        };
    if (active) marks["active-good"] = lostDb <= MOST_LOST_DB;
    if (minGain) marks["limit-kept"] = entries.every(({ gainDb }) => gainDb >= Number(minGain));
    return {
      marks,
      seen: {
        active,
        cause,
        offDb,
        lostDb,
        atStakeDb: outcome.result?.atStakeDb as number | null,
        sweeps: swept.length,
        ...ending(outcome),
      },
    };
  },
};

/** Adds the table that the run made active, if it did. */
async function recalibrated(bench: DrawnBench, draw: Draw) {
  const store = openStore(":memory:");
  try {
    if (bench.earlier)
      await runOn(recalibrate, { ...drawQuietBench(draw), build: bench.earlier, set: bench.set }, store);
    const before = store.activeTable(UNIT);
    const run = await runOn(recalibrate, bench, store);
    const after = store.activeTable(UNIT);
    return { ...run, table: after?.id === before?.id ? undefined : after?.table };
  } finally {
    store.close();
  }
}
