import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { varactorsOf } from "../../src/board/board.js";
import { boardSchema } from "../../src/board/board-file.js";
import { CATALOGUE } from "../../src/board/catalogue.js";
import { capacitance } from "../../src/board/parts.js";
import { createEvaluator, evaluate } from "../../src/model/multilinear.js";
import { nominalModel, solveCircuit } from "../../src/model/nominal.js";
import { terminate } from "../../src/rf/cascade.js";
import { magnitude, power } from "../../src/rf/complex.js";
import { impedanceOf } from "../../src/rf/conversions.js";
import { entry } from "../../src/rf/matrix.js";
import { matrixAt, networkOf } from "../../src/rf/network.js";
import { expectClose, matrix } from "../support/close.js";

const OMEGA = 2e9 * Math.PI;

function solved(ports, parts, hz = 1e9, bias = {}) {
  const board = boardSchema.parse({ name: "test", ports, parts: { ...parts } });
  return matrixAt(solveCircuit(board, Float64Array.of(hz), bias), 0);
}

const impedance = (part, hz = 1e9, bias = {}) =>
  impedanceOf(entry(solved(["a"], [{ ...part, nodes: ["a", "gnd"] }], hz, bias), 0, 0));

test("three resistors of 50/3 Ω in a star are a matched splitter", () => {
  const star = ["a", "b", "c"].map((port) => ({ type: "resistor", nodes: [port, "centre"], value: 50 / 3 }));
  expectClose(
    solved(["a", "b", "c"], star),
    matrix([
      [0, 0.5, 0.5],
      [0.5, 0, 0.5],
      [0.5, 0.5, 0],
    ]),
  );
});

test.each([0.5, 1, 2])("a third-order Butterworth filter passes 1/(1 + x⁶) at x = %d times its corner", (x) => {
  const parts = [
    { type: "capacitor", nodes: ["a", "gnd"], value: 1 / (50 * OMEGA) },
    { type: "inductor", nodes: ["a", "b"], value: 100 / OMEGA },
    { type: "capacitor", nodes: ["b", "gnd"], value: 1 / (50 * OMEGA) },
  ];
  expect(power(entry(solved(["a", "b"], parts, x * 1e9), 1, 0))).toBeCloseTo(1 / (1 + x ** 6), 12);
});

test("a Wilkinson divider splits in quadrature and isolates its outputs", () => {
  const arms = ["b", "c"].map((port) => ({ type: "line", nodes: ["a", port], z0: 50 * Math.SQRT2, delay: "250ps" }));
  const s = solved(["a", "b", "c"], [...arms, { type: "resistor", nodes: ["b", "c"], value: 100 }]);
  const half = [0, -Math.SQRT1_2];
  expectClose(
    s,
    matrix([
      [0, half, half],
      [half, 0, 0],
      [half, 0, 0],
    ]),
    6,
  );
});

test("a half-wave line of any impedance only inverts, and a line's loss in dB grows with √f", () => {
  const line = { type: "line", nodes: ["a", "b"], delay: "500ps" };
  expectClose(
    solved(["a", "b"], [{ ...line, z0: 120 }]),
    matrix([
      [0, -1],
      [-1, 0],
    ]),
    6,
  );
  expect(20 * Math.log10(magnitude(entry(solved(["a", "b"], [{ ...line, loss: 0.5 }], 4e9), 1, 0)))).toBeCloseTo(-1, 9);
});

test("parts have the impedances of their definitions", () => {
  expectClose(impedance({ type: "inductor", value: 100 / OMEGA, q: 50 }), [2, 100]);
  expectClose(impedance({ type: "inductor", value: 75 / OMEGA, srf: "2GHz" }), [0, 100]);
  expectClose(impedance({ type: "capacitor", value: 1 / (40 * OMEGA), rs: 0.3 }), [0.3, -40]);
  const varactor = {
    type: "varactor",
    cathode: "U",
    maxVolts: 9,
    cjo: "4pF",
    vj: 1,
    m: 0.5,
    cp: "1pF",
    rs: 2,
    ls: "1nH",
  };
  expectClose(impedance(varactor, 1e9, { U: 3 }), [2, OMEGA * 1e-9 - 1 / (OMEGA * 3e-12)]);
});

test("at 0 Hz the pi-tuner's coils short both of its ports", () => {
  const { s } = solveCircuit(loadBoard("pi-tuner"), Float64Array.of(0), { U_DC1: 5, U_DC2: 1, U_DC3: 5 });
  expectClose(
    s,
    matrix([
      [-1, 0],
      [0, -1],
    ]),
    5,
  );
});

test.each([
  ["SMV1231", 2.32, 1.2, 0.46],
  ["SMV1233", 5.02, 2.36, 0.83],
  ["SMV1234", 9.95, 5.6, 2.15],
  ["SMV1236", 26.48, 12.11, 3.76],
  ["SMV1237", 70.3, 34.48, 9.4],
])("the %s has %d, %d and %d pF at 0, 2 and 15 V", (part, ...picofarads) => {
  expectClose(
    [0, 2, 15].map((volts) => capacitance(CATALOGUE[part].law, volts) * 1e12),
    picofarads,
    2,
  );
});

test("the reduced model equals the netlist with fixed capacitors, in any order of states", () => {
  const board = loadBoard("dmn-low");
  const frequencies = Float64Array.of(700e6, 950e6);
  const evaluator = createEvaluator(nominalModel(board, frequencies));
  for (const across of [
    [0, 0, 0],
    [0, 0, 9],
    [4, 0, 9],
    [4, 15, 9],
    [0, 0, 0],
  ]) {
    const fixed = varactorsOf(board).flatMap(({ name, nodes, law, seriesOhms, seriesHenries }, v) => [
      { kind: "inductor", nodes: [nodes[0], name], henries: seriesHenries },
      { kind: "capacitor", nodes: [name, nodes[1]], farads: capacitance(law, across[v]), seriesOhms },
    ]);
    const parts = [...board.parts.filter(({ kind }) => kind !== "varactor"), ...fixed];
    expectClose(evaluator(across), solveCircuit({ ports: board.ports, parts }, frequencies).s);
  }
});

test("a model with the antenna on equals the board terminated afterwards", () => {
  const board = loadBoard("dmn-high");
  const frequencies = Float64Array.of(2e9);
  const antenna = networkOf(frequencies, [75, 50], () =>
    matrix([
      [[0.3, 0.4], 0.1],
      [0.2, [0, -0.5]],
    ]),
  );
  const afterwards = terminate(evaluate(nominalModel(board, frequencies), [1, 6]), antenna);
  expectClose(evaluate(nominalModel(board, frequencies, antenna), [1, 6]).s, afterwards.s);
});
