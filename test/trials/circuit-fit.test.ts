import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { fitCircuit, planStates, predict, residual } from "../../src/model/public.js";
import { renormalise } from "../../src/rf/conversions.js";
import { measuredParameters } from "../../src/rf/network.js";
import { axis, builtBoard, testAntenna } from "../model/built-board.js";

const pi = loadBoard("pi-tuner");
const single = loadBoard("series-varactor");
const states = planStates(pi, 20, seededRandom(1));
const named = (model, name) => model.report.values.find((value) => value.name === name);

test.each(["L_p1", "L_s2"])(
  "it recovers %s made five per cent high, among parasitics and curves off nominal",
  (coil) => {
    const coils = { L_DET: 1, L_p1: 1, L_s2: 1, L_ESD: 1, [coil]: 1.05 };
    const built = builtBoard(pi, { seed: 2, off: 0.2, points: 21, coils });
    const model = fitCircuit(pi, states.map(built.measure));
    const { nominal, fitted, uncertainty } = named(model, coil);
    expect(fitted / nominal).toBeGreaterThan(1.035);
    expect(fitted / nominal).toBeLessThan(1.065);
    expect(Math.abs(fitted - 1.05 * nominal)).toBeLessThan(3 * uncertainty);
    expect(named(model, "L_ESD").fitted / 15e-9).toBeCloseTo(1, 1);
    expect(built.errorOf(model)).toBeLessThan(-45);
    expect(model.report.crossValidatedDb).toBeLessThan(-45);
    // Only a pad of a fraction of a picofarad stands between these two inductances.
    expect(named(model, "L_s2").confoundedWith).toContain("C2 inductance");
    expect(named(model, "L_p1").confoundedWith).toEqual([]);
  },
);

test("it finds long feed lines, at other references", () => {
  const feed = (name, nodes, delaySeconds) => ({ kind: "line", name, nodes, ohms: 50, delaySeconds });
  const parts = [...single.parts, feed("a", ["a", "input"], 1.2e-9), feed("b", ["b", "output"], 0.35e-9)];
  const exact = (bias) => renormalise(solveCircuit({ ports: ["a", "b"], parts }, axis(41), bias), [48, 52]);
  const model = fitCircuit(
    single,
    [0, 2, 8, 30].map((U_DC1) => ({ bias: { U_DC1 }, network: exact({ U_DC1 }) })),
  );
  expect(named(model, "feed 1 delay").fitted / 1.2e-9).toBeCloseTo(1, 2);
  expect(named(model, "feed 2 delay").fitted / 0.35e-9).toBeCloseTo(1, 1);
  expect(residual([[predict(model, { U_DC1: 5 }), exact({ U_DC1: 5 })]]).rmsDb).toBeLessThan(-60);
});

test("one state of S11 and S21 gives a model of just that", () => {
  const built = builtBoard(single, { seed: 1, parameters: ["S11", "S21"] });
  const model = fitCircuit(single, [built.measure({ U_DC1: 3 })]);
  expect(measuredParameters(predict(model, { U_DC1: 3 }))).toEqual(["S11", "S21"]);
  expect(residual([[predict(model, { U_DC1: 3 }), built.exact({ U_DC1: 3 })]]).rmsDb).toBeLessThan(-55);
  expect(() => predict(model, { U_DC1: 4 })).toThrow(/fitted at 3 V only/);
});

test("it refuses too few numbers, and an antenna that it knows nothing of", () => {
  expect(() => fitCircuit(pi, [builtBoard(pi, { seed: 1, points: 3 }).measure(states[0])])).toThrow(
    expect.objectContaining({ code: "too-few-states" }),
  );
  const loaded = builtBoard(pi, { seed: 1, antenna: testAntenna(axis(41)) });
  expect(() => fitCircuit(pi, states.map(loaded.measure))).toThrow(
    expect.objectContaining({ code: "unsuitable-kind" }),
  );
});

test.each([1, 2])("from four states, it does not claim to be much better than it is (board %i)", (seed) => {
  const built = builtBoard(pi, { seed, off: 0.2, points: 13 });
  const model = fitCircuit(pi, planStates(pi, 4).map(built.measure));
  expect(built.errorOf(model, 60)).toBeLessThan(model.report.crossValidatedDb + 3);
  expect(built.errorOf(model, 60)).toBeGreaterThan(model.report.crossValidatedDb - 10);
});
