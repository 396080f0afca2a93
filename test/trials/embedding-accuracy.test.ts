import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { trueBoard } from "../../sim/board.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { capacitance } from "../../src/board/parts.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { evaluate } from "../../src/model/multilinear.js";
import { fitModel, plannedCount, planStates, predict, randomStates, residual } from "../../src/model/public.js";
import { renormalise } from "../../src/rf/conversions.js";
import { measuredParameters } from "../../src/rf/network.js";
import { axis, builtBoard, fitBuilt, ladder, testAntenna } from "../model/built-board.js";
import { gridOf } from "../support/dashboard.js";

const pi = loadBoard("pi-tuner");
const single = loadBoard("series-varactor");
const pair = ladder(["A", "B"]);
const plan = (board, count, seed = 1) => planStates(board, count, seededRandom(seed));

describe("accuracy on 200 unseen states, with noise at −60 dB", () => {
  test.each([
    { seed: 1, off: 0.6 },
    { seed: 3, off: 0.35 },
  ])("board $seed, curves $off off nominal", ({ seed, off }) => {
    const { model, errorDb } = fitBuilt(pi, plan(pi, 32, seed), { seed, off });
    expect(errorDb).toBeLessThan(-55);
    expect(model.report.findings).toEqual([]);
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
    const exact = (bias) => evaluate(truth, acrossTunables(pi, bias));
    const noisy = (network) => ({ ...network, s: network.s.map((x) => x + (1e-3 / Math.SQRT2) * gaussian(random)) });
    const model = fitModel(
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
    const model = fitModel(pair, plan(pair, 16).map(built.measure).map(at75));
    const bias = { A: 3, B: 0.4 };
    expect(residual([[predict(model, bias), renormalise(built.exact(bias), [75, 25])]]).rmsDb).toBeLessThan(-55);
  });
});

test("a wrong netlist of four controls gives way to a spline where the states fill a grid", () => {
  const board = ladder(["A", "B", "C", "D"]);
  const frequencies = axis(2);
  const cubic = ({ A, B, C, D }) => {
    const value = (at) => 0.3 * ((A / 12) ** 3 * Math.cos(at) - (B / 12) ** 2 * (C / 12) + ((D - A) / 12) ** 2);
    return { frequencies, z0: [50, 50], s: new Float64Array(16).map((_, at) => value(at)) };
  };
  const levels = [0, 4, 8, 12];
  const model = fitModel(
    board,
    gridOf({ A: levels, B: levels, C: levels, D: levels }).map((bias) => ({ bias, network: cubic(bias) })),
  );
  const unseen = randomStates(board, 30, seededRandom(1));
  expect(residual(unseen.map((bias) => [predict(model, bias), cubic(bias)])).rmsDb).toBeLessThan(-60);
});
