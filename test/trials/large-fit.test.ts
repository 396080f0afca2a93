import { expect, test } from "vitest";
import { fitModel, planStates } from "../../src/model/public.js";
import { axis, builtBoard, ladder } from "../model/built-board.js";

test.each([
  { controls: "ABCDE", count: 128, noiseDb: -45, points: 41, goalDb: -45, bad: [] },
  { controls: "ABCDE", count: 128, noiseDb: -60, points: 11, goalDb: -55, bad: [40] },
  { controls: "ABCDEF", count: 256, noiseDb: -60, points: 41, goalDb: -55, bad: [] },
])("varactors on $controls with noise at $noiseDb dB", ({ controls, count, noiseDb, points, goalDb, bad }) => {
  const board = ladder([...controls]);
  const built = builtBoard(board, { seed: 2, noiseDb, frequencies: axis(points, 800e6, 800e6 + 20e6 * points) });
  const samples = planStates(board, count).map(built.measure);
  for (const state of bad) samples[state].network = built.measure(samples[state + 1].bias).network;
  const model = fitModel(board, samples);
  const errorDb = built.errorOf(model);
  expect(model.report.outliers).toEqual(bad);
  expect(errorDb).toBeLessThan(goalDb);
  expect(errorDb).toBeLessThan(model.report.crossValidatedDb + 3);
});
