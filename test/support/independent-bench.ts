import { ANTENNAS, connect } from "../../benchmarks/independent/bench.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { entryTruths } from "../../benchmarks/independent/gain.js";
import { CHAMBER, runOnModel } from "./bench.js";

export const FIVE_BANDS = "B20,B8-DL,B3-DL,B1-UL,B7-DL";

/**
 * Runs a procedure on the independent pi-tuner. `built` describes the board, `flaws` the analyser, and the rest goes to
 * `runOnModel`. With `perKelvin` the bench has a chamber, and the varactors' capacitance grows by that share. Adds the run's `result`, the count of all `sweeps`, and `truth()` for the entries of its table.
 */
export async function runIndependently(
  procedure,
  { built = {}, flaws = {}, set = {}, description = {}, perKelvin, ...options } = {},
) {
  const board = independentBoard(built);
  const boardAt =
    (celsius) =>
    (hz, bias, warmth = 1) =>
      board(hz, bias, warmth * (1 + (perKelvin ?? 0) * (celsius - 25)));
  const visited = [];
  let swept;
  const alter = (bench, clock) => {
    const { set } = bench.surroundings;
    bench.surroundings.set = (name, value) => set(name, value).then(() => void visited.push(value));
    swept = connect(bench, clock, (...at) => boardAt(visited.at(-1) ?? 25)(...at), { seed: built.seed, ...flaws });
    options.alter?.(bench);
  };
  const sweep = flaws.connection?.includes("antenna") ? { ports: 1 } : {};
  const outcome = await runOnModel(procedure, {
    ...options,
    set,
    alter,
    description: { antennas: ANTENNAS, sweep, ...(perKelvin && { conditions: [CHAMBER] }), ...description },
  });
  const result = outcome.run ? outcome.store.run(outcome.run).result : null;
  const truth = (celsius) => {
    const { bands, entries } = outcome.store.table(result.table).table;
    const own = entries.filter(({ conditions }) => conditions?.temperature === celsius);
    return entryTruths(boardAt(celsius ?? 25), { bands, entries: own });
  };
  return { ...outcome, result, sweeps: swept.length, visited, boardAt, truth };
}

export const mostLostDb = ({ truth }) => Math.max(...truth().map(({ lostDb }) => lostDb));
