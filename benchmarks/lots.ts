import recalibrate from "../procedures/recalibrate.js";
import type { Store } from "../src/records/store.js";
import { independentBoard } from "./independent/board.js";
import { entryTruths } from "./independent/gain.js";
import { runOn, type Setup } from "./scorecard/run.js";

export const FIVE_BANDS = "B20,B8-DL,B3-DL,B1,B40";

/** A lot of independent boards on one bench. */
export interface LotSetup extends Omit<Setup, "build"> {
  /** Fixes the layout, and the residue of the calibration. */
  readonly lot: number;
  /** As in `Build.ofLot`. */
  readonly spread: number;
}

/** Recalibrates board number `board` of a lot for five bands, in virtual time. `changes` make it or its bench differ. */
export async function boardOfLot(
  store: Store,
  { lot, spread, ...bench }: LotSetup,
  board: number,
  changes: Partial<Setup> = {},
) {
  const build = { seed: lot, ofLot: { board, spread }, ...changes.build };
  const set = { bands: FIVE_BANDS, ...bench.set, ...changes.set };
  const setup = { seed: lot, noiseSeed: board, serial: `L${lot}-${board}`, ...bench, ...changes, build, set };
  const { outcome, swept } = await runOn(recalibrate, setup, store);
  const { table, lotBoards } = outcome.result ?? {};
  return {
    ...{ status: outcome.status, findings: outcome.findings, sweeps: swept.length, lotBoards },
    isUnlike: outcome.findings.some(({ code }) => code === "unlike-lot"),
    truths: () => (typeof table === "number" ? entryTruths(independentBoard(build), store.table(table).table) : []),
  };
}
