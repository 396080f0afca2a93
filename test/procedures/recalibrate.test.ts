import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweepProcedure from "../../procedures/sweep.js";
import tune from "../../procedures/tune.js";
import { simAntenna } from "../../sim/antenna.js";
import { trueBoard } from "../../sim/board.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { fitRun } from "../../src/model/fit-run.js";
import { divide, multiply, ONE, subtract } from "../../src/rf/complex.js";
import { impedanceOf } from "../../src/rf/conversions.js";
import { entry, matrixOf } from "../../src/rf/matrix.js";
import { inputReflection } from "../../src/rf/merit.js";
import { matrixAt, networkOf } from "../../src/rf/network.js";
import { parseBand } from "../../src/tuning/bands.js";
import { diffTables } from "../../src/tuning/diff.js";
import { buildStoredTable } from "../../src/tuning/stored-table.js";
import { describeBench, runOnModel } from "../support/bench.js";
import { scratchFolder } from "../support/scratch.js";
import { bruteForce, onTrueBoard, piTuner, scenariosOf, trueScore } from "../support/true-board.js";

const unit = { board: "pi-tuner", serial: "T-1" };
const series = loadBoard("series-varactor");
const quick = { bands: "B20,B40", points: "61" };

async function run(procedure, board, truth, options = {}) {
  const bench = onTrueBoard(board, truth);
  const outcome = await runOnModel(procedure, {
    ...bench,
    ...options,
    description: { ...bench.description, ...options.description },
  });
  return { ...outcome, result: outcome.run ? outcome.store.run(outcome.run).result : null };
}

/** S11 and S21 of a two-port that is loaded by `load`. */
function behindMismatch(network, load) {
  return networkOf(network.frequencies, network.z0, (point) => {
    const s = matrixAt(network, point);
    const waves = [inputReflection(s, load), divide(entry(s, 1, 0), subtract(ONE, multiply(entry(s, 1, 1), load)))];
    return matrixOf(2, 2, (row, column) => (column === 0 ? waves[row] : [Number.NaN, Number.NaN]));
  });
}

const labels = ({ store, run: id }) => store.stateInfos(id).map(({ label }) => label);

/** The most by which any entry falls short of the best that the true board can do. */
function shortfallDb(board, { bands, entries, objective }, truth) {
  const gaps = entries.map(({ band, scenario, bias }) => {
    const score = trueScore(board, { scenario, ...truth, objective, band: bands.find(({ name }) => name === band) });
    return bruteForce(board, score) - score(bias);
  });
  return Math.max(...gaps);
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
    expect(first).toMatchObject({ status: "done", states: 32 + 6 + 2 * 4, result: { table: id, active: true } });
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

  it("drift refuses a board that is connected otherwise than its model", async () => {
    expect((await next(drift, { scenario: "hand" })).error.message).toMatch(/antenna off/);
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
    const { messages } = await run(tune, piTuner, {}, { store: first.store, set: { band: "B20" }, modelAt });
    expect(messages.join()).toMatch(/Is the antenna on/);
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

describe("recalibrate", () => {
  it("takes 54 sweeps to fit and check a board with its antenna on", async () => {
    const outcome = await run(
      recalibrate,
      piTuner,
      { seed: 2, scenario: "hand" },
      { set: { ...quick, scenario: "hand" } },
    );
    expect(outcome).toMatchObject({ status: "done", states: 54 + 2 });
    expect(outcome.store.activeTable(unit).table.entries[0]).toMatchObject({
      scenario: "hand",
      gainDb: null,
      meetsMatch: true,
    });
  });

  it.each(["dmn-low", "dmn-high"])("gives %s a verified table within 0.1 dB of the best", async (name) => {
    const [board, truth] = [loadBoard(name), { seed: 3, scenario: "free-space" }];
    const { status, store, result } = await run(recalibrate, board, truth, { set: { points: "61" } });
    expect(status).toBe("done");
    expect(shortfallDb(board, store.table(result.table).table, truth)).toBeLessThan(0.1);
  });

  it("adds states up to the budget, and leaves the old table active where the limit is missed", async () => {
    const good = await run(recalibrate, series, {}, { set: quick });
    const bad = await run(
      recalibrate,
      series,
      {},
      { store: good.store, set: { ...quick, limit: "-70dB", budget: "13" } },
    );
    expect(bad).toMatchObject({ status: "missed", result: { version: 2, active: false, fitted: 13 } });
    expect(labels(bad).filter((label) => label === "added")).toHaveLength(5);
    expect(good.store.activeTable({ ...unit, board: series.name }).id).toBe(good.result.table);
  });

  it("warns before it replaces a table by one with fewer entries", async () => {
    const { store, messages } = await run(recalibrate, series, {}, { set: quick });
    const fewer = await run(recalibrate, series, {}, { store, set: { ...quick, bands: "B20" } });
    expect(messages.join()).not.toMatch(/lack/);
    expect(fewer.messages[0]).toMatch(/replace table 1, but will lack .* B40 free-space, B40 hand, B40 head-hand\.$/);
  });

  it("does not verify a board that changes after the fit", async () => {
    const alter = ({ vna }) => {
      const { sweep } = vna;
      let sweeps = 0;
      vna.sweep = async () => {
        const { raw } = await sweep();
        return { raw: ++sweeps > 14 ? { ...raw, s: raw.s.map((value) => 0.95 * value) } : raw };
      };
    };
    const { status, store, run: id } = await run(recalibrate, series, {}, { set: quick, alter });
    expect(status).toBe("missed");
    expect(store.checks(id).map(({ passed }) => passed)).toEqual([true, false]);
    expect(store.tables()).toMatchObject([{ active: false, verification: { passed: false } }]);
  });

  it("resumes to the same table, and stores its model once", async () => {
    const set = { ...quick, limit: "-300dB", budget: "10" };
    const options = { set, noiseDb: undefined };
    const whole = await run(recalibrate, series, {}, options);
    const alter = ({ vna }) => {
      const { sweep } = vna;
      let sweeps = 0;
      vna.sweep = () => (++sweeps > 20 ? Promise.reject(new Error("gone")) : sweep());
    };
    const cut = await run(recalibrate, series, {}, { ...options, alter });
    expect(cut).toMatchObject({ status: "failed", states: 20 });
    const resumed = await run(recalibrate, series, {}, { ...options, store: cut.store, resume: cut.run });
    expect(resumed.states).toBe(whole.states);
    expect(cut.store.models()).toHaveLength(1);
    expect(cut.store.table(1).table.entries).toEqual(whole.store.table(1).table.entries);
  });

  it("takes antenna files from a parameter, and keeps within a bench that does not reach every voltage", async () => {
    const file = join(scratchFolder(), "grip.s1p");
    writeFileSync(file, writeTouchstone(scenariosOf(series)[1].antenna));
    const scales = { U_DC1: { ...describeBench(series).scales.U_DC1, maxVolts: 25 } };
    const { status, store } = await run(
      recalibrate,
      series,
      {},
      { set: { ...quick, antenna: file }, description: { scales } },
    );
    expect(status).toBe("done");
    expect(store.table(1).table).toMatchObject({
      scenarios: [{ name: "grip", file }],
      warnings: [expect.stringMatching(/0 V to 25 V/)],
    });
  });

  it("says so where nothing joins the analyser's ports", async () => {
    const alter = ({ vna }) => {
      const { sweep } = vna;
      vna.sweep = async () => {
        const { raw } = await sweep();
        return { raw: { ...raw, s: raw.s.map((value, at) => (at % 8 < 2 ? value : 1e-3 * value)) } };
      };
    };
    expect((await run(recalibrate, series, {}, { set: quick, alter })).error.message).toMatch(
      /--set ports=1 if the antenna is on/,
    );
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

const onePath = ({ vna }) => {
  const { configure } = vna;
  vna.configure = async (settings) => ({ ...(await configure(settings)), parameters: ["S11", "S21"] });
};

it.each([
  [/--set ports=1.*both ways round/, recalibrate, { alter: onePath }],
  [/needs an antenna file/, recalibrate, { description: { antennas: [] } }],
  [/B40 .* is not covered/, recalibrate, { set: { bands: "B40", stop: "1GHz" } }],
  [/budget = 10 is less than states = 20/, recalibrate, { set: { states: "20", budget: "10" } }],
  [/takes at least \d+ states, not 4/, recalibrate, { set: { states: "4" } }],
  [/no active table/, drift, {}],
  [/no active table/, tune, { set: { band: "B20" } }],
])("refuses before anything moves: %s", async (message, procedure, options) => {
  const { error, states } = await run(procedure, series, {}, options);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
  expect(states).toBe(0);
});
