import { loadBoard } from "../../boards/load.js";
import { runOnModel } from "./bench.js";
import { bruteForce, onTrueBoard, trueScore } from "./true-board.js";

export const unit = { board: "pi-tuner", serial: "T-1" };
export const series = loadBoard("series-varactor");
export const ofSeries = { ...unit, board: series.name };
export const quick = { bands: "B20,B40", points: "61" };

export async function run(procedure, board, truth, options = {}) {
  const bench = onTrueBoard(board, truth);
  const outcome = await runOnModel(procedure, {
    ...bench,
    ...options,
    description: { ...bench.description, ...options.description },
  });
  return { ...outcome, result: outcome.run ? outcome.store.run(outcome.run).result : null };
}

export const labels = ({ store, run: id }) => store.stateInfos(id).map(({ label }) => label);

/** The most by which any entry falls short of the best that the true board can do. */
export function shortfallDb(board, { bands, entries, objective }, truth) {
  const gaps = entries.map(({ band, scenario, bias }) => {
    const score = trueScore(board, { scenario, ...truth, objective, band: bands.find(({ name }) => name === band) });
    return bruteForce(board, score) - score(bias);
  });
  return Math.max(...gaps);
}
