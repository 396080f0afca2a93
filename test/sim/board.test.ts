import { describe, expect, it } from "vitest";
import { builtInBoards, loadBoard } from "../../boards/load.js";
import { SCENARIOS, simAntenna } from "../../sim/antenna.js";
import { trueBoard } from "../../sim/board.js";
import { varactorsOf } from "../../src/board/board.js";
import { capacitance } from "../../src/board/parts.js";
import { evaluate } from "../../src/model/multilinear.js";
import { nominalModel } from "../../src/model/nominal.js";
import { residual } from "../../src/model/residual.js";
import { terminate } from "../../src/rf/cascade.js";
import { entry } from "../../src/rf/matrix.js";
import { acceptedPower } from "../../src/rf/merit.js";
import { matrixAt } from "../../src/rf/network.js";
import { axis, boardOf, piTuner } from "../support/true-board.js";

const lowBand = Float64Array.of(700e6, 830e6, 960e6);
const state = [5, 4, 5];
const at = (options, frequencies = lowBand) => evaluate(trueBoard(piTuner, options).model(frequencies), state);

describe("the true board", () => {
  it("is fixed by its seed, whatever frequencies are asked for", () => {
    expect(at({ seed: 4 }, lowBand.slice(0, 1)).s).toEqual(at({ seed: 4 }).s.slice(0, 8));
    expect(residual([[at({ seed: 4 }), at({ seed: 5 })]]).rmsDb).toBeGreaterThan(-35);
  });

  it.each([1, 2, 3])("is near its netlist in the low band, but far above the noise (seed %i)", (seed) => {
    const { rmsDb } = residual([[at({ seed }), evaluate(nominalModel(piTuner, lowBand), state)]]);
    expect(rmsDb).toBeLessThan(-10);
    expect(rmsDb).toBeGreaterThan(-30);
  });

  it.each(builtInBoards())("%s is lossy and reciprocal", (name) => {
    const board = loadBoard(name);
    const network = evaluate(trueBoard(board, { seed: 1 }).model(axis(board, 7)), state);
    for (const point of network.frequencies.keys()) {
      const s = matrixAt(network, point);
      for (const port of network.z0.keys()) {
        expect(acceptedPower(s, port)).toBeGreaterThan(0);
        expect(entry(s, port, 0)).toEqual(entry(s, 0, port).map((value) => expect.closeTo(value, 9)));
      }
    }
  });

  it("takes a board with one port and no varactor", () => {
    const board = boardOf("name: load\nports: [a]\nparts:\n  R: { type: resistor, nodes: [a, gnd], value: 50 }");
    const { s } = evaluate(trueBoard(board, { seed: 1 }).model(Float64Array.of(1e6)), []);
    expect(Math.hypot(...s)).toBeLessThan(0.01);
  });

  it("has curves of another shape than the nominal law's, and a resistance that falls with the voltage", () => {
    const { curves } = trueBoard(piTuner, { seed: 1 }).model(lowBand);
    for (const [v, { law }] of varactorsOf(piTuner).entries()) {
      const ratios = [0, 1, 3, 6, 12].map((volts) => curves[v](volts).farads / capacitance(law, volts));
      expect(Math.max(...ratios) - Math.min(...ratios)).toBeGreaterThan(0.01);
      expect(curves[v](12).ohms).toBeLessThan(0.95 * curves[v](0).ohms);
    }
  });

  it("ages by degrees", () => {
    const change = (ageing) => residual([[at({ seed: 1 }), at({ seed: 1, ageing })]]).rmsDb;
    expect(change(1)).toBeGreaterThan(-35);
    expect(change(1) - change(0.1)).toBeCloseTo(20, 0);
  });

  it("with its antenna on is the bare board terminated in that antenna", () => {
    const antenna = simAntenna(piTuner, "hand", lowBand);
    const on = evaluate(trueBoard(piTuner, { seed: 1 }).model(lowBand, antenna), state);
    expect(residual([[on, terminate(at({ seed: 1 }), antenna)]]).maxDb).toBeLessThan(-200);
  });
});

describe("the simulated antenna", () => {
  const sizes = (scenario) => {
    const { s, frequencies } = simAntenna(piTuner, scenario, axis(piTuner, 101));
    return Array.from(frequencies, (_, point) => Math.hypot(s[2 * point], s[2 * point + 1]));
  };

  it("is passive, and lossier the more tissue is near", () => {
    const worst = SCENARIOS.map((scenario) => Math.max(...sizes(scenario)));
    expect(worst[0]).toBeLessThan(1);
    expect(worst).toEqual(worst.toSorted((a, b) => b - a));
  });

  it("needs a tuner at most frequencies", () => {
    expect(sizes("free-space").filter((size) => size > 0.5).length).toBeGreaterThan(50);
  });

  it("has an element per antenna port", () => {
    expect(simAntenna(loadBoard("dmn-low"), "hand", lowBand).z0).toEqual([50, 50]);
  });
});
