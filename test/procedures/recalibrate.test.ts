import { beforeAll, describe, expect, it } from "vitest";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweepProcedure from "../../procedures/sweep.js";
import tune from "../../procedures/tune.js";
import { simAntenna } from "../../sim/antenna.js";
import { trueBoard } from "../../sim/board.js";
import { buildStoredTable } from "../../src/analysis/stored-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import { parseBand } from "../../src/rf/bands.js";
import { divide, multiply, ONE, polar, subtract } from "../../src/rf/complex.js";
import { impedanceOf } from "../../src/rf/conversions.js";
import { entry, matrixOf } from "../../src/rf/matrix.js";
import { inputReflection } from "../../src/rf/merit.js";
import { matrixAt, networkOf } from "../../src/rf/network.js";
import { codesOf, valuesOf } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";
import { quick, run, series, shortfallDb, unit } from "../support/recalibration.js";
import { boardOf, bruteForce, piTuner, scenariosOf, trueScore } from "../support/true-board.js";

/** S11 and S21 of a two-port that is loaded by `load`. */
function behindMismatch(network, load) {
  return networkOf(network.frequencies, network.z0, (point) => {
    const s = matrixAt(network, point);
    const waves = [inputReflection(s, load), divide(entry(s, 1, 0), subtract(ONE, multiply(entry(s, 1, 1), load)))];
    return matrixOf(2, 2, (row, column) => (column === 0 ? waves[row] : [Number.NaN, Number.NaN]));
  });
}

function longerAtPort2(network, seconds) {
  return networkOf(network.frequencies, network.z0, (point, hz) =>
    matrixOf(2, 2, (row, column) =>
      multiply(entry(matrixAt(network, point), row, column), polar(1, -2 * Math.PI * hz * seconds * (row + column))),
    ),
  );
}

describe("on a recalibrated pi-tuner", () => {
  let first;
  beforeAll(async () => {
    first = await run(recalibrate, piTuner, { seed: 1 }, { set: quick });
  });
  const next = (procedure, truth, set = {}) =>
    run(procedure, piTuner, { seed: 1, ...truth }, { store: first.store, seed: 9, set });

  it("every entry was measured, and is within 0.05 dB of the true board's best", () => {
    const { id, table, verification } = first.store.activeTable(unit);
    expect(first).toMatchObject({ status: "done", result: { table: id, active: true, fitted: 12 } });
    expect(first.states).toBeLessThanOrEqual(12 + 3 + 2 * 4);
    expect(verification).toEqual({ run: first.run, passed: true });
    for (const entry of [...table.entries, ...table.acrossScenarios]) {
      expect(Math.abs(entry.verified.gainDb - entry.gainDb)).toBeLessThan(0.05);
    }
    expect(shortfallDb(piTuner, table, { seed: 1 })).toBeLessThan(0.05);
  });

  it("drift passes the unchanged board and fails the aged one", async () => {
    expect(await next(drift, {})).toMatchObject({ status: "done", states: 5, result: { due: false } });
    expect(await next(drift, { ageing: 0.3 })).toMatchObject({ status: "missed", result: { due: true } });
  });

  it("drift tells the mismatch of a one-path analyser's port 2 from ageing", async () => {
    const alter = ({ vna }) => {
      onePath({ vna });
      const { sweep } = vna;
      vna.sweep = async () => ({ raw: behindMismatch((await sweep()).raw, [0.08, -0.06]) });
    };
    const due = async (ageing) =>
      (await run(drift, piTuner, { seed: 1, ageing }, { store: first.store, alter })).result.due;
    expect([await due(0), await due(0.3)]).toEqual([false, true]);
  });

  it("drift tells a moved cable from a changed board", async () => {
    const alter = ({ vna }) => {
      const { sweep } = vna;
      vna.sweep = async () => ({ raw: longerAtPort2((await sweep()).raw, 5e-12) });
    };
    const drifted = (ageing) => run(drift, piTuner, { seed: 1, ageing }, { store: first.store, alter });
    const [cable, board] = [await drifted(0), await drifted(1)];
    expect(cable).toMatchObject({ status: "done", result: { due: false, cause: "cable" } });
    // 5 ps are 4.9° at 2.7 GHz.
    expect(valuesOf(cable, "cable-moved")).toEqual({ port: 2, degrees: expect.closeTo(4.85, 1) });
    expect(board).toMatchObject({ status: "missed", result: { due: true, cause: "board" } });
    expect(board.findings).toMatchObject([{ code: "board-changed", blames: "board" }]);
  });

  it("drift refuses a board that is connected otherwise than its model", async () => {
    expect((await next(drift, { scenario: "hand" })).error.finding).toMatchObject({
      code: "wrong-setting",
      values: { name: "ports", value: 2 },
    });
  });

  it.each(["B8-DL", "B1"])("tune finds an antenna that it was not told, and the best state for %s", async (name) => {
    const { status, states, result } = await next(tune, { scenario: "head-hand" }, { band: name });
    expect(status).toBe("done");
    expect(states).toBeLessThanOrEqual(4);
    const score = trueScore(piTuner, { band: parseBand(name), scenario: "head-hand" });
    expect(bruteForce(piTuner, score) - score(result.bias)).toBeLessThan(0.05);
    const [resistance, reactance] = impedanceOf(simAntenna(piTuner, "head-hand", Float64Array.of(result.antenna.hz)).s);
    expect(Math.hypot(result.antenna.resistance - resistance, result.antenna.reactance - reactance)).toBeLessThan(1);
  });

  it("tune says so where it sees a matched load instead of an antenna", async () => {
    const modelAt = (frequencies) =>
      trueBoard(piTuner, { seed: 1 }).model(frequencies, {
        frequencies,
        z0: [50],
        s: new Float64Array(2 * frequencies.length),
      });
    const outcome = await run(tune, piTuner, {}, { store: first.store, set: { band: "B20" }, modelAt });
    expect([outcome.status, outcome.states, codesOf(outcome)]).toEqual(["missed", 1, ["matched-load"]]);
  });

  it("tune stops after four sweeps where nothing confirms", async () => {
    expect(await next(tune, { scenario: "hand" }, { band: "B20", tolerance: "1e-9" })).toMatchObject({
      status: "missed",
      states: 4,
    });
  });

  it("a second recalibration follows the aged board, and the diff says what the old table loses on it", async () => {
    const { result } = await next(recalibrate, { ageing: 2 }, quick);
    expect(result).toMatchObject({ version: 2, active: true });
    const { entries, worstLostDb } = diffTables(first.store, first.result.table);
    for (const { band, scenario, oldBias, newBias, movedVolts, lostDb } of entries.filter(
      (entry) => entry.scenario !== "all",
    )) {
      const score = trueScore(piTuner, { ageing: 2, band: parseBand(band), scenario });
      expect(Math.abs(lostDb - (score(newBias) - score(oldBias)))).toBeLessThan(0.03);
      expect(oldBias.U_DC3 + movedVolts.U_DC3).toBeCloseTo(newBias.U_DC3, 6);
    }
    expect(worstLostDb).toBeGreaterThan(0.1);
    first.store.activateTable(first.result.table);
  });
});

it("drift sweeps only the segments that the model has", async () => {
  const set = { U_DC1: "0,0.5,1,2,4,8,15,30", bands: "B12-UL,B7-DL", points: "10" };
  const { store, run: swept } = await run(sweepProcedure, series, {}, { set });
  const model = fitRun(store, swept, { kind: "embedding" });
  store.activateTable(buildStoredTable(store, model, { bands: set.bands, scenarios: scenariosOf(series) }).id);
  const checked = await run(drift, series, {}, { store });
  expect(checked.result.due).toBe(false);
  const inGap = store.layout(checked.run).frequencies.filter((hz) => hz > 717e6 && hz < 2619e6);
  expect([...inGap]).toEqual([]);
});

const twoUnknown = boardOf(
  "name: unknown\ncontrols: { A: { min: 0, max: 9 }, B: { min: 0, max: 9 } }\nstart: 690MHz\nstop: 2.7GHz\n",
);

const onePath = ({ vna }) => {
  const { configure } = vna;
  vna.configure = async (settings) => ({ ...(await configure(settings)), parameters: ["S11", "S21"] });
};

it.each([
  [/--set ports=1.*both ways round/, recalibrate, { alter: onePath }],
  [/needs an antenna file/, recalibrate, { description: { antennas: [] } }],
  [/B40 .* is not covered/, recalibrate, { set: { bands: "B40", stop: "1GHz" } }],
  [/budget = 10 is less than states = 20/, recalibrate, { set: { states: "20", budget: "10" } }],
  [/takes at least \d+ states, not 4/, recalibrate, { board: twoUnknown, set: { states: "4" } }],
  [/no active table/, drift, {}],
  [/no active table/, tune, { set: { band: "B20" } }],
])("refuses before anything moves: %s", async (message, procedure, options) => {
  const { error, states } = await run(procedure, series, {}, options);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
  expect(states).toBe(0);
});
