import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { compareRun } from "../../src/analysis/compare.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { terminate } from "../../src/rf/cascade.js";
import { renormalise } from "../../src/rf/conversions.js";
import { axis, builtBoard, testAntenna } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";
import { codesOf, thrownBy } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";

const single = loadBoard("series-varactor");
const store = openStore(":memory:");
const nominal = (U_DC1, frequencies) => ({ bias: { U_DC1 }, network: solveCircuit(single, frequencies, { U_DC1 }) });

test("a known error shows under its parameter, state and band", () => {
  const samples = [0, 5].map((volts) => nominal(volts, Float64Array.of(800e6, 2350e6, 2360e6, 2600e6)));
  samples[1].network.s[8 * 1 + 4] += 0.06;
  samples[1].network.s[8 * 1 + 5] -= 0.08;
  const result = compareRun(store, storeRun(store, single, samples));
  // One difference of 0.1, among 32, 8, 16 and 16 values.
  const among = (count) => expect.closeTo(-20 - 10 * Math.log10(count), 6);
  expect(result).toMatchObject({
    rmsDb: among(32),
    maxDb: among(1),
    worst: { state: 1, parameter: "S21", hz: 2350e6 },
  });
  expect(result.byParameter[2]).toMatchObject({ parameter: "S21", rmsDb: among(8) });
  expect(result.byState[1]).toMatchObject({ bias: { U_DC1: 5 }, rmsDb: among(16) });
  expect(result.byBand.find(({ band }) => band === "B40").rmsDb).toEqual(among(16));
  expect(result.byBand.find(({ band }) => band === "B20").maxDb).toBeLessThan(-200);
  expect(result.byBand.map(({ band }) => band)).not.toContain("B3");
});

test("the model follows the run's references, its set voltages and its antenna", () => {
  const { network } = nominal(2, axis(5));
  const rounded = { bias: { U_DC1: 2.2 }, set: { U_DC1: 2 }, network: renormalise(network, 75) };
  expect(compareRun(store, storeRun(store, single, [rounded])).maxDb).toBeLessThan(-200);
  const antenna = testAntenna(axis(5));
  const run = storeRun(store, single, [{ bias: { U_DC1: 2 }, network: terminate(network, antenna) }]);
  expect(compareRun(store, run, { antenna }).maxDb).toBeLessThan(-200);
  expect(() => compareRun(store, run)).toThrow(/antenna was on.*--antenna/);
});

test("a fitted model is compared only where it holds, and says so", () => {
  const built = builtBoard(single, { seed: 1, points: 81 });
  const measured = (volts, from = built) =>
    storeRun(
      store,
      single,
      volts.map((U_DC1) => from.measure({ U_DC1 })),
    );
  const model = fitRun(store, measured([0, 0.5, 1, 2, 4, 7, 10]), { kind: "embedding", toHz: 2e9 });
  const result = compareRun(store, measured([3, 20], builtBoard(single, { seed: 1, points: 30 })), { model });
  expect(result.rmsDb).toBeLessThan(-55);
  expect(result.byState).toHaveLength(1);
  expect(codesOf(result)).toEqual(["not-compared", "not-compared"]);
  expect(result.findings[0].message).toMatch(/state 1, C1 would see 20 V/);
  expect(compareRun(store, measured([11]), { model }).findings).toMatchObject([
    { code: "extrapolated", values: { states: 1 } },
    { code: "not-compared" },
  ]);
  expect(() => compareRun(store, measured([30]), { model })).toThrow(/covers no state/);
  const pi = loadBoard("pi-tuner");
  const other = storeRun(store, pi, [builtBoard(pi, { seed: 1 }).measure({ U_DC1: 0, U_DC2: 0, U_DC3: 0 })]);
  expect(() => compareRun(store, other, { model })).toThrow(/controls differ/);
});

test("a run needs states and a board", () => {
  expect(() => compareRun(store, storeRun(store, single, []))).toThrow(/no measured states/);
  expect(thrownBy(() => compareRun(store, storeRun(store, null, [nominal(0, axis(3))]))).code).toBe("no-board");
});

test("a model is compared with the states of its own conditions, and says so where a run has none", () => {
  // Here, warmth acts like one more volt.
  const sweep = (temperatures) =>
    storeRun(
      store,
      single,
      temperatures.flatMap((temperature) =>
        [0, 1, 2, 4, 7, 10].map((U_DC1) => ({
          ...nominal(U_DC1 + Number(temperature > 25), axis(5)),
          bias: { U_DC1 },
          conditions: { temperature },
        })),
      ),
    );
  const model = fitRun(store, sweep([25]), { kind: "embedding" });
  const both = compareRun(store, sweep([70, 25]), { model });
  expect([both.byState.map(({ state }) => state), codesOf(both)]).toEqual([[6, 7, 8, 9, 10, 11], ["not-compared"]]);
  expect(both.rmsDb).toBeLessThan(-55);
  const warm = compareRun(store, sweep([70]), { model });
  expect([warm.rmsDb > -30, codesOf(warm)]).toEqual([true, ["unlike-conditions"]]);
});
