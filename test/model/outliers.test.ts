import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { fitNetlistAfresh } from "../../src/model/circuit/netlist-fit.js";
import { fitData } from "../../src/model/fit-data.js";
import { withoutOutliers } from "../../src/model/outliers.js";
import { meanOf } from "../../src/numerics/mean.js";
import { learn } from "../../src/tuning/learn.js";
import { plannedGroups } from "../support/fitting.js";
import { builtBoard } from "./built-board.js";

/** The outliers among twelve traces of 20 points that lie on straight lines in x, with some `offsets` added. */
function outliersOfLines(seed, offsets = {}) {
  const random = seededRandom(seed);
  // The last state lies far out, where it draws the line to itself.
  const x = [...linear(0, 1, 11), 2];
  const traces = Array.from({ length: 20 }, () => x.map((at, state) => at + gaussian(random) + (offsets[state] ?? 0)));
  const without = (states) => {
    const meanOver = (term) => meanOf([...x.keys()].filter((state) => !states.includes(state)).map(term));
    const centre = meanOver((state) => x[state]);
    const misses = traces.map((y) => {
      const slope = meanOver((at) => (x[at] - centre) * y[at]) / meanOver((at) => (x[at] - centre) ** 2);
      return y.map((value, state) => value - meanOver((at) => y[at]) - slope * (x[state] - centre));
    });
    return { errors: Float64Array.from(x, (_, state) => meanOf(misses.map((miss) => miss[state] ** 2))) };
  };
  return withoutOutliers(without([]), without, { most: 3 }).outliers;
}

test("noise alone makes no outlier", () => {
  expect(Array.from({ length: 200 }, (_, seed) => outliersOfLines(seed)).flat()).toEqual([]);
});

test("a bad state is found although it draws the fit to itself, and so are two that mask each other", () => {
  expect(outliersOfLines(1, { 11: 100 })).toEqual([11]);
  expect(outliersOfLines(1, { 3: 50, 4: 50 })).toEqual([3, 4]);
});

test("a recalibration's model leaves out whichever of its later traces is bad, and none where all are sound", () => {
  const board = loadBoard("pi-tuner");
  const built = builtBoard(board, { seed: 3, off: 0.1, points: 11 });
  const samples = plannedGroups(board, 12).flat().map(built.measure);
  const first = fitNetlistAfresh(fitData(board, samples, 8, {}));
  expect(learn(board, samples, 1e-6, first).model.report.outliers).toEqual([]);
  for (const state of [8, 9, 10, 11]) {
    const { bias, network } = samples[state];
    const bad = { bias, network: { ...network, s: network.s.map((value) => 0.9 * value) } };
    const { model } = learn(board, samples.with(state, bad), 1e-6, first);
    expect(model.report.outliers).toEqual([state]);
    expect(built.errorOf(model, 20)).toBeLessThan(-45);
  }
});
