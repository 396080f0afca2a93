import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { arrayAntenna } from "../../sim/antenna-array.js";
import { trueBoard } from "../../sim/board.js";
import { linear } from "../../src/base/spacing.js";
import { asymmetry, largestGain } from "../../src/design/data-quality.js";
import { stateGrid } from "../../src/design/state-grid.js";
import { evaluate } from "../../src/model/multilinear.js";
import { matrixAt } from "../../src/rf/network.js";
import { decibels, matchedInTurn } from "../support/coupled-antennas.js";

describe.each(["free-space", "hand", "head-hand"])("in the scenario %s", (scenario) => {
  test.each([2, 3, 5])("%i elements are passive and reciprocal at any frequency", (elements) => {
    const board = { ...loadBoard("dmn-low"), name: "other", radioPorts: 1, ports: Array(1 + elements).fill("node") };
    const antenna = arrayAntenna(board, scenario, Float64Array.from(linear(0, 6e9, 31)));
    expect(antenna.z0).toHaveLength(elements);
    for (const point of antenna.frequencies.keys()) {
      expect(largestGain(matrixAt(antenna, point))).toBeLessThan(1 + 1e-9);
      expect(asymmetry(matrixAt(antenna, point))).toBeLessThan(1e-9);
    }
  });

  test.each(["dmn-low", "dmn-low-700", "dmn-high"])(
    "the simulated %s can match and decouple it across each band",
    (name) => {
      const board = loadBoard(name);
      for (const { ranges } of board.bands) {
        const edges = Float64Array.of(ranges[0].startHz, ranges[0].stopHz);
        const model = trueBoard(board, { seed: 3 }).model(edges, arrayAntenna(board, scenario, edges));
        const holds = (s) => Math.max(decibels(s, 1, 1), decibels(s, 2, 2)) <= -6 && decibels(s, 2, 1) <= -10;
        const found = stateGrid(model, board, undefined, 2000).some((across) => {
          const network = evaluate(model, across);
          return holds(matrixAt(network, 0)) && holds(matrixAt(network, 1));
        });
        expect(found).toBe(true);
      }
    },
  );
});

test("the low band's elements need decoupling once matched, and the high band's do not", () => {
  const matchedDb = (name, hz) =>
    decibels(matchedInTurn(matrixAt(arrayAntenna(loadBoard(name), "free-space", Float64Array.of(hz)), 0)), 2, 1);
  expect(matchedDb("dmn-low", 850e6)).toBeGreaterThan(-10);
  expect(matchedDb("dmn-high", 1.71e9)).toBeLessThan(-10);
});
