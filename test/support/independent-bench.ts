import { independentAnalyser } from "../../benchmarks/independent/analyser.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { bestGainDb, independentAntenna, trueGainDb } from "../../benchmarks/independent/gain.js";
import { linear } from "../../src/base/spacing.js";
import { runOnModel } from "./bench.js";

export const FIVE_BANDS = "B20,B8-DL,B3-DL,B1-UL,B7-DL";

const frequencies = Float64Array.from(linear(600e6, 3e9, 481));
const antenna = { frequencies, z0: [50], s: Float64Array.from([...frequencies].flatMap(independentAntenna)) };

/**
 * Runs a procedure on the independent pi-tuner. `built` describes the board, `flaws` the analyser, and the rest goes to
 * `runOnModel`. Adds the run's `result`, the count of all `sweeps`, and `truth()` for the entries of its table.
 */
export async function runIndependently(
  procedure,
  { built = {}, flaws = {}, set = {}, description = {}, ...options } = {},
) {
  const board = independentBoard(built);
  const analyser = independentAnalyser(board, { seed: built.seed, ...flaws });
  const alter = ({ vna, bias }) => {
    const { configure } = vna;
    let measure;
    vna.configure = async (settings, ...rest) => {
      const setup = await configure(settings, ...rest);
      measure = (volts) => analyser.sweep(setup.frequencies, volts, settings.ports);
      return setup;
    };
    vna.sweep = async () => ({ raw: measure(await bias.read()) });
    options.alter?.({ vna, bias });
  };
  const sweep = flaws.connection?.includes("antenna") ? { ports: 1 } : {};
  const antennas = [{ name: "hand", file: "hand.s1p", antenna }];
  const outcome = await runOnModel(procedure, {
    ...options,
    set,
    alter,
    description: { antennas, sweep, ...description },
  });
  const result = outcome.run ? outcome.store.run(outcome.run).result : null;
  const truth = () => {
    const { bands, entries } = outcome.store.table(result.table).table;
    return entries
      .filter(({ keptFrom }) => !keptFrom)
      .map((entry) => {
        const band = bands.find(({ name }) => name === entry.band);
        const gainDb = trueGainDb(board, band, entry.bias);
        return { entry, offDb: entry.gainDb - gainDb, lostDb: bestGainDb(board, band, entry.bias) - gainDb };
      });
  };
  return { ...outcome, result, sweeps: analyser.sweeps, truth };
}

export const mostLostDb = ({ truth }) => Math.max(...truth().map(({ lostDb }) => lostDb));
