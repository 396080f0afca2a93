import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { trueBoard } from "../../sim/board.js";
import { InputError } from "../../src/errors.js";
import { acrossVaractors, varactorsOf } from "../../src/model/board.js";
import { evaluate } from "../../src/model/multilinear.js";
import { capacitance } from "../../src/model/parts.js";
import { fitEmbedding, plannedCount, planStates, predict, randomStates, residual } from "../../src/model/public.js";
import { gaussian, seededRandom } from "../../src/random.js";
import { renormalise } from "../../src/rf/conversions.js";
import { measuredParameters } from "../../src/rf/network.js";
import { linear } from "../../src/spacing.js";
import { axis, builtBoard, ladder, testAntenna } from "./built-board.js";

const pi = loadBoard("pi-tuner");
const single = loadBoard("series-varactor");
const pair = ladder(["A", "B"]);
const plan = (board, count, seed = 1) => planStates(board, count, seededRandom(seed));

function fitBuilt(board, states, options) {
  const built = builtBoard(board, { seed: 1, ...options });
  const model = fitEmbedding(board, states.map(built.measure));
  return { model, errorDb: built.errorOf(model) };
}

describe("accuracy on 200 unseen states, with noise at −60 dB", () => {
  test.each([
    { seed: 1, off: 0.6 },
    { seed: 3, off: 0.35 },
  ])("board $seed, curves $off off nominal", ({ seed, off }) => {
    const { model, errorDb } = fitBuilt(pi, plan(pi, 32, seed), { seed, off });
    expect(errorDb).toBeLessThan(-55);
    expect(model.report.warnings).toEqual([]);
    // Held-out states carry the noise, so an honest figure cannot lie below it.
    expect(model.report.crossValidatedDb).toBeGreaterThan(-60.3);
    expect(model.report.crossValidatedDb).toBeLessThan(-53);
    expect(fitBuilt(pi, plan(pi, 20, seed), { seed, off }).errorDb).toBeLessThan(-50);
    expect(fitBuilt(pi, plan(pi, 48, seed), { seed, off, antenna: testAntenna(axis(41)) }).errorDb).toBeLessThan(-50);
  });

  test("laws that are far off in every parameter, with a sharp knee, from 20 states", () => {
    const departure = ({ cjo, vj, m, cp }, off, any) => {
      const [a, b, c, d, knee] = [0, 1, 2, 3, 4].map(() => off * Math.sign(any()));
      const law = { cjo: cjo * (1 + a), vj: vj * (1 + b), m: m * (1 + c), cp: cp * (1 + d) };
      return (volts) => capacitance(law, volts) * (1 + (knee / 4) * Math.tanh((volts - 3) / 1.5));
    };
    expect(fitBuilt(pi, plan(pi, 20), { off: 0.55, departure }).errorDb).toBeLessThan(-50);
  });

  test("the simulator's board", () => {
    const random = seededRandom(7);
    const truth = trueBoard(pi, { seed: 7 }).model(axis(21));
    const exact = (bias) => evaluate(truth, acrossVaractors(pi, bias));
    const noisy = (network) => ({ ...network, s: network.s.map((x) => x + (1e-3 / Math.SQRT2) * gaussian(random)) });
    const model = fitEmbedding(
      pi,
      plan(pi, 32).map((bias) => ({ bias, network: noisy(exact(bias)) })),
    );
    const unseen = randomStates(pi, 200, random);
    expect(residual(unseen.map((bias) => [predict(model, bias), exact(bias)])).rmsDb).toBeLessThan(-55);
  });

  test.each([
    ["one varactor", single, {}],
    ["two on one voltage", ladder(["A", "A"]), { off: 0.6 }],
    ["two of three on one voltage", ladder(["A", "A", "B"]), { off: 0.6 }],
    ["four varactors", ladder(["A", "B", "C", "D"]), { points: 5 }],
    ["two radio ports with the antenna on", loadBoard("dmn-high"), { antenna: testAntenna(axis(41), 2) }],
    ["an axis from 0 Hz", pair, { frequencies: axis(31, 0, 3e9) }],
    ["a single frequency", pair, { frequencies: axis(1, 900e6) }],
  ])("%s, from the planned states", (_, board, options) => {
    const states = plan(board, plannedCount(board, ["S11", "S12", "S21", "S22"]));
    expect(fitBuilt(board, states, options).errorDb).toBeLessThan(-55);
  });

  test("S11 and S21 alone predict just those", () => {
    const { model, errorDb } = fitBuilt(pair, plan(pair, 20), { parameters: ["S11", "S21"] });
    expect(errorDb).toBeLessThan(-55);
    expect(measuredParameters(predict(model, { A: 1, B: 2 }))).toEqual(["S11", "S21"]);
  });

  test("a large grid with repeats", () => {
    const grid = linear(0, 12, 25).flatMap((A) => linear(0, 12, 25).map((B) => ({ A, B })));
    expect(fitBuilt(pair, [...grid, ...Array(100).fill(grid[7])], { points: 11 }).errorDb).toBeLessThan(-60);
  });

  test("references other than 50 Ω are kept", () => {
    const built = builtBoard(pair, { seed: 2 });
    const at75 = ({ bias, network }) => ({ bias, network: renormalise(network, [75, 25]) });
    const model = fitEmbedding(pair, plan(pair, 16).map(built.measure).map(at75));
    const bias = { A: 3, B: 0.4 };
    expect(residual([[predict(model, bias), renormalise(built.exact(bias), [75, 25])]]).rmsDb).toBeLessThan(-55);
  });
});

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
  expect(report.warnings[0]).toMatch(/No state puts C1 between 0 V and 4 V.*near 1.24 V/);
});

describe("outliers", () => {
  test("states measured at another's voltages are named, and do not spoil the model", () => {
    const built = builtBoard(pi, { seed: 4, points: 21 });
    const samples = plan(pi, 32).map(built.measure);
    for (const state of [5, 20]) samples[state].network = built.measure(samples[state - 1].bias).network;
    const model = fitEmbedding(pi, samples);
    expect(model.report.outliers).toEqual([5, 20]);
    expect(model.report.warnings[0]).toMatch(/^State 5 \(U_DC1 = .*outlier/);
    expect(built.errorOf(model)).toBeLessThan(-55);
  });

  test("a glitch at one frequency is found", () => {
    const samples = plan(pair, 24).map(builtBoard(pair, { seed: 1 }).measure);
    samples[9].network.s[8 * 1 + 4] += 0.5;
    expect(fitEmbedding(pair, samples).report.outliers).toEqual([9]);
  });
});

describe("refusals", () => {
  const built = builtBoard(pi, { seed: 1, points: 5 });
  const refusal = (states) => {
    try {
      fitEmbedding(pi, states.map(built.measure));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      return error.message;
    }
    throw new Error("It was fitted.");
  };

  test.each([
    [plan(pi, 8), /8 of them differ.*at least 13/],
    [Array(5).fill(plan(pi, 8)).flat(), /8 of them differ/],
    [plan(pi, 32).map((bias) => ({ ...bias, U_DC3: 5 })), /C3 was only at 5 V/],
    [linear(0, 12, 30).map((volts) => ({ U_DC1: volts, U_DC2: 0, U_DC3: volts })), /independently/],
  ])("the states that a refusal names are enough (%#)", (states, reason) => {
    const message = refusal(states);
    expect(message).toMatch(reason);
    const added = [...message.matchAll(/U_DC1 = (\S+) V, U_DC2 = (\S+) V, U_DC3 = (\S+) V/g)].map((match) => ({
      U_DC1: Number(match[1]),
      U_DC2: Number(match[2]),
      U_DC3: Number(match[3]),
    }));
    expect(fitEmbedding(pi, [...states, ...added].map(built.measure)).report.states).toBe(states.length + added.length);
  });

  test("illegal states, missing values and empty ranges", () => {
    const samples = plan(pi, 20).map(built.measure);
    const forward = { ...samples[3], bias: { U_DC1: 1, U_DC2: 3, U_DC3: 0 } };
    expect(() => fitEmbedding(pi, samples.with(3, forward))).toThrow(/State 3.*forward-biased/);
    expect(() => fitEmbedding(pi, samples, { fromHz: 3e9 })).toThrow(/690 MHz to 2.7 GHz/);
    samples[4].network.s[10] = Number.NaN;
    expect(() => fitEmbedding(pi, samples)).toThrow(/State 4 has no S12 at 1.1925 GHz/);
  });
});

test("predict keeps to the fitted voltages and frequencies, but for a source's rounding", () => {
  const samples = [1, 1.5, 2, 4, 7, 10].map((U_DC1) => builtBoard(single, { seed: 1 }).measure({ U_DC1 }));
  const model = fitEmbedding(single, samples, { fromHz: 1e9, toHz: 2e9 });
  expect([...predict(model, { U_DC1: 10.004 }).frequencies]).toEqual(
    [...axis(41)].filter((hz) => hz >= 1e9 && hz <= 2e9),
  );
  expect(() => predict(model, { U_DC1: 10.1 })).toThrow(/C1 would see 10.1 V.*from 1 V to 10 V only/);
  expect(() => predict(model, { U_DC1: 0 })).toThrow(InputError);
});

test("a board with no varactor is fitted from one state", () => {
  const fixed = { ...pi, controls: [], parts: pi.parts.filter(({ kind }) => kind !== "varactor") };
  const { model, errorDb } = fitBuilt(fixed, [{}], { points: 11 });
  expect(errorDb).toBeLessThan(-55);
  expect(model.report.warnings).toEqual([expect.stringMatching(/No state could be held out/)]);
});
