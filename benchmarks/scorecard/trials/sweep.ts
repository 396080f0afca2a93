import { openStore } from "../../../db/open.js";
import sweep from "../../../procedures/sweep.js";
import { independentBoard } from "../../independent/board.js";
import { drawBench, FAULTY, SOUND } from "../benches.js";
import { MOST_OFF_DB } from "../figures.js";
import { ending, runOn } from "../run.js";
import type { Trial } from "../trial.js";
import { worstOffDb } from "../truth.js";

const STATES: readonly Record<string, string>[] = [{ plan: "16" }, { U_DC1: "0:12:3", C2: "0:15:3", U_DC3: "0,12" }];

/** A plain sweep, which must either store right traces or not end as done. */
export const sweepTrial: Trial = {
  sections: ["overall"],
  share: 3,
  groups: [Object.keys(SOUND), Object.keys(FAULTY)],
  async run(kind, draw) {
    const bench = drawBench(kind, draw, { ...draw.oneOf(STATES), points: "51" });
    const store = openStore(":memory:");
    const { outcome, states } = await runOn(sweep, bench, store).finally(store.close);
    const [done, offDb] = [outcome.status === "done", worstOffDb(independentBoard(bench.build), states)];
    return {
      marks: kind in SOUND ? { "sound-passes": done } : { "sweep-right": !done || offDb <= MOST_OFF_DB },
      seen: { offDb, ...ending(outcome) },
    };
  },
};
