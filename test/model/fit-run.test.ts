import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { linear } from "../../src/base/spacing.js";
import { fitRun } from "../support/fitting.js";
import { scratchFolder } from "../support/scratch.js";
import { builtBoard } from "./built-board.js";
import { storeRun } from "./stored-run.js";

const board = loadBoard("series-varactor");
const built = builtBoard(board, { seed: 1, points: 3 });
const sweep = (count) => linear(0, 30, count).map((U_DC1) => built.measure({ U_DC1 }));

function reportOn(samples) {
  const store = openStore(join(scratchFolder(), "tunebench.db"), { create: true });
  const { report } = store.model(fitRun(store, storeRun(store, board, samples))).model;
  store.close();
  return report;
}

test("a run of more states than a fit holds is checked whole, and its bad traces keep their numbers", () => {
  const samples = sweep(3000);
  const bad = [5, 2900, 2901];
  for (const state of bad) samples[state].network = built.measure({ U_DC1: 5 }).network;
  const report = reportOn(samples);
  expect(report).toMatchObject({ states: 3000, outliers: bad, residualDb: expect.closeTo(-60, 0) });
  expect(report.findings.map(({ values }) => values.state).sort((a, b) => a - b)).toEqual(bad);
});

test("traces that no passive board gives do not fit with a small error", () => {
  const gained = sweep(9).map(({ bias, network }) => ({
    bias,
    network: { ...network, s: network.s.map((x) => 3 * x) },
  }));
  const report = reportOn(gained);
  expect(report.findings[0].code).toBe("file-not-passive");
  expect(report.crossValidatedDb).toBeGreaterThan(-6);
});

test("a fit that is refused for too few states also says that the traces are not passive", () => {
  const gained = sweep(3).map(({ bias, network }) => ({
    bias,
    network: { ...network, s: network.s.map((x) => 30 * x) },
  }));
  expect(() => reportOn(gained)).toThrow(/passive board cannot give[\s\S]*at least 4 different voltages/);
  expect(() => reportOn(sweep(3))).toThrow(/^These states cannot determine/);
});
