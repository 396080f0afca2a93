import { ANTENNAS, connect } from "../../benchmarks/independent/bench.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { entryTruths } from "../../benchmarks/independent/gain.js";
import { runOnModel } from "./bench.js";

export const FIVE_BANDS = "B20,B8-DL,B3-DL,B1-UL,B7-DL";

/**
 * Runs a procedure on the independent pi-tuner. `built` describes the board, `flaws` the analyser, and the rest goes to
 * `runOnModel`. Adds the run's `result`, the count of all `sweeps`, and `truth()` for the entries of its table.
 */
export async function runIndependently(
  procedure,
  { built = {}, flaws = {}, set = {}, description = {}, ...options } = {},
) {
  const board = independentBoard(built);
  let swept;
  const alter = (bench, clock) => {
    swept = connect(bench, clock, board, { seed: built.seed, ...flaws });
    options.alter?.(bench);
  };
  const sweep = flaws.connection?.includes("antenna") ? { ports: 1 } : {};
  const outcome = await runOnModel(procedure, {
    ...options,
    set,
    alter,
    description: { antennas: ANTENNAS, sweep, ...description },
  });
  const result = outcome.run ? outcome.store.run(outcome.run).result : null;
  const truth = () => entryTruths(board, outcome.store.table(result.table).table);
  return { ...outcome, result, sweeps: swept.length, truth };
}

export const mostLostDb = ({ truth }) => Math.max(...truth().map(({ lostDb }) => lostDb));
