import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { varactorsOf } from "../../src/board/board.js";
import { capacitance } from "../../src/board/parts.js";
import { InputError } from "../../src/findings/errors.js";
import { fitModel, planStates, predict } from "../../src/model/public.js";
import { axis, builtBoard, fitBuilt, ladder } from "../model/built-board.js";

const pi = loadBoard("pi-tuner");
const single = loadBoard("series-varactor");
const pair = ladder(["A", "B"]);
const plan = (board, count, seed = 1) => planStates(board, count, seededRandom(seed));

test("the stored curves stay physical and near nominal", () => {
  const { model } = fitBuilt(pi, plan(pi, 32), { off: 0.15, points: 11 });
  for (const [v, { volts, farads, ohms }] of model.curves.entries()) {
    const ratios = volts.map((value, row) => farads[row] / capacitance(varactorsOf(pi)[v].law, value));
    expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.15);
    expect(farads).toEqual(farads.toSorted((a, b) => b - a));
    expect(Math.min(...ohms)).toBeGreaterThanOrEqual(0);
  }
});

test("a coarse grid is not credited with the accuracy that it has at its own voltages", () => {
  const grid = linear(0, 12, 4).flatMap((A) => linear(0, 12, 4).map((B) => ({ A, B })));
  const { report } = fitBuilt(pair, grid, { points: 11 }).model;
  expect(report.crossValidatedDb).toBeGreaterThan(report.residualDb + 10);
  expect(report.findings[0].message).toMatch(/No state puts C1 between 0 V and 4 V.*near 1.24 V/);
});

describe("outliers", () => {
  test("states measured at another's voltages are named, and do not spoil the model", () => {
    const built = builtBoard(pi, { seed: 4, points: 21 });
    const samples = plan(pi, 32).map(built.measure);
    for (const state of [5, 20]) samples[state].network = built.measure(samples[state - 1].bias).network;
    const model = fitModel(pi, samples);
    expect(model.report.outliers).toEqual([5, 20]);
    expect(model.report.findings[0]).toMatchObject({ code: "outlier", values: { state: 5 } });
    expect(built.errorOf(model)).toBeLessThan(-55);
  });

  test.each([
    { count: 20, state: 3, seed: 1 },
    { count: 14, state: 8, seed: 2 },
  ])(
    "one bad trace among only $count is named, and spoils neither the model nor its error",
    ({ count, state, seed }) => {
      const built = builtBoard(pi, { seed, points: 16 });
      const samples = planStates(pi, count).map(built.measure);
      samples[state].network = built.measure(samples[state + 1].bias).network;
      const model = fitModel(pi, samples);
      expect(model.report.outliers).toEqual([state]);
      expect(model.report.crossValidatedDb).toBeLessThan(-35);
      expect(built.errorOf(model, 60)).toBeLessThan(model.report.crossValidatedDb);
    },
  );

  test("a glitch at one frequency is found", () => {
    const samples = plan(pair, 24).map(builtBoard(pair, { seed: 1 }).measure);
    samples[9].network.s[8 * 1 + 4] += 0.5;
    expect(fitModel(pair, samples).report.outliers).toEqual([9]);
  });
});

describe("refusals", () => {
  const built = builtBoard(pi, { seed: 1, points: 5 });
  const refusal = (states) => {
    try {
      fitModel(pi, states.map(built.measure));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.code).toBe("too-few-states");
      return error.finding;
    }
    throw new Error("It was fitted.");
  };

  test.each([
    [plan(pi, 8), /8 of them differ.*at least 13/],
    [Array(5).fill(plan(pi, 8)).flat(), /8 of them differ/],
    [plan(pi, 32).map((bias) => ({ ...bias, U_DC3: 5 })), /C3 was only at 5 V/],
    [linear(0, 12, 30).map((volts) => ({ U_DC1: volts, U_DC2: 0, U_DC3: volts })), /independently/],
  ])("the states that a refusal names are enough (%#)", (states, reason) => {
    const { message, values } = refusal(states);
    expect(message).toMatch(reason);
    const added = values.missing.add;
    expect(fitModel(pi, [...states, ...added].map(built.measure)).report.states).toBe(states.length + added.length);
  });

  test("illegal states, missing values and empty ranges", () => {
    const samples = plan(pi, 20).map(built.measure);
    const forward = { ...samples[3], bias: { U_DC1: 1, U_DC2: 3, U_DC3: 0 } };
    expect(() => fitModel(pi, samples.with(3, forward))).toThrow(/State 3.*forward-biased/);
    expect(() => fitModel(pi, samples, { fromHz: 3e9 })).toThrow(/690 MHz to 2.7 GHz/);
    samples[4].network.s[10] = Number.NaN;
    expect(() => fitModel(pi, samples)).toThrow(/State 4 has no S12 at 1.1925 GHz/);
  });
});

test("predict keeps to the fitted voltages and frequencies, but for a source's rounding", () => {
  const samples = [1, 1.5, 2, 4, 7, 10].map((U_DC1) => builtBoard(single, { seed: 1 }).measure({ U_DC1 }));
  const model = fitModel(single, samples, { fromHz: 1e9, toHz: 2e9 });
  expect([...predict(model, { U_DC1: 10.004 }).frequencies]).toEqual(
    [...axis(41)].filter((hz) => hz >= 1e9 && hz <= 2e9),
  );
  expect(() => predict(model, { U_DC1: 10.1 })).toThrow(/C1 would see 10.1 V.*from 1 V to 10 V only/);
  expect(() => predict(model, { U_DC1: 0 })).toThrow(expect.objectContaining({ code: "outside-model" }));
});

test("a board with no varactor is fitted from one state", () => {
  const fixed = { ...pi, controls: [], parts: pi.parts.filter(({ kind }) => kind !== "varactor") };
  const { model, errorDb } = fitBuilt(fixed, [{}], { points: 11 });
  expect(errorDb).toBeLessThan(-55);
  expect(model.report.findings).toMatchObject([{ code: "not-cross-validated" }]);
});
