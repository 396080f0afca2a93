import { beforeAll, describe, expect, it } from "vitest";
import { loadBoard } from "../../boards/load.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweepProcedure from "../../procedures/sweep.js";
import tune from "../../procedures/tune.js";
import { activate } from "../../src/analysis/activate-table.js";
import { objects } from "../../src/findings/finding.js";
import { runOnModel } from "../support/bench.js";
import { codesOf, valuesOf } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";
import { FIVE_BANDS, mostLostDb, runIndependently } from "../support/independent-bench.js";
import { bruteForce, onTrueBoard, trueScore } from "../support/true-board.js";

const unit = { board: "pi-tuner", serial: "T-1" };
const run = (options = {}) =>
  runIndependently(recalibrate, { ...options, set: { bands: FIVE_BANDS, points: "101", ...options.set } });

describe("a board that has been recalibrated on a quiet bench", () => {
  let first;
  beforeAll(async () => {
    first = await run();
  });
  const again = (options) => run({ store: first.store, ...options });

  it("took at most 24 sweeps, and lost at most 0.05 dB", () => {
    expect(first.result.active).toBe(true);
    expect(first.sweeps).toBeLessThanOrEqual(24);
    expect(mostLostDb(first)).toBeLessThan(0.05);
  });

  const swapped = (bias) => ({ ...bias, U_DC1: bias.U_DC3, U_DC3: bias.U_DC1 });
  it.each([
    ["thru", {}, 3, { flaws: { connection: "thru" } }],
    ["open", { seen: "cable" }, 3, { flaws: { connection: "open" } }],
    ["too-noisy", { noiseDb: expect.closeTo(-20, 0) }, 3, { flaws: { noiseDb: -20 } }],
    ["no-response", {}, 8, { built: { wiring: () => ({ U_DC1: 0, U_DC2: 0, U_DC3: 0 }) } }],
    ["turned-round", {}, 9, { flaws: { connection: "reversed" } }],
    ["dead-control", { controls: ["U_DC3"] }, 9, { built: { wiring: (bias) => ({ ...bias, U_DC3: 0 }) } }],
    ["swapped-leads", { controls: ["U_DC1", "U_DC3"] }, 9, { built: { wiring: swapped } }],
    ["part-off", { part: "L_s2", fitted: expect.closeTo(25e-9, 8) }, 9, { built: { coils: { L_s2: 10 } } }],
    ["other-board", {}, 9, { built: { seed: 4 } }],
    ["matched-load", {}, 8, { set: { ports: "1" } }],
  ])("keeps its table where the next run finds %s", async (code, values, states, options) => {
    const outcome = await again({ ...options, set: { points: "61", bands: "B20", ...options.set } });
    expect(outcome).toMatchObject({ status: "missed", states });
    expect(outcome.findings[0]).toMatchObject({ code, values });
    expect(outcome.result.cause).toBe(code === "too-noisy" ? "poor bench" : code.replace("-", " "));
    expect(first.store.activeTable(unit).id).toBe(first.result.table);
  });

  it("lets the user overrule that", () => {
    const [refused] = first.store.tables(unit);
    expect(codesOf(activate(first.store, refused.id))).toEqual(["verification-failed", "other-board"]);
    first.store.activateTable(first.result.table);
  });

  it("takes the tuner's loss from that model once the antenna is on, and can still be tuned afterwards", async () => {
    const flaws = { connection: "antenna" };
    const outcome = await again({ flaws });
    expect(valuesOf(outcome, "gains-estimated").from).toMatch(/earlier two-port model/);
    expect(mostLostDb(outcome)).toBeLessThan(0.05);
    expect((await runIndependently(tune, { store: first.store, flaws, set: { band: "B20" } })).status).toBe("done");
  });

  it("passes when it has aged, on a bench with every flaw at once", async () => {
    const flaws = { noiseDb: -38, driftDegrees: 0.4, stepDegrees: 0.2, warming: 0.003, residueDb: -38 };
    const outcome = await again({ built: { ageing: 1.5 }, flaws, set: { points: "201" } });
    expect(outcome.result).toMatchObject({ active: true, summary: expect.stringMatching(/loses up to/) });
    expect(outcome.sweeps).toBeLessThanOrEqual(36);
    expect(mostLostDb(outcome)).toBeLessThan(0.1);
  });
});

it.each([3, 5])("takes at most 24 sweeps for five bands of board %i, at the default points", async (seed) => {
  const outcome = await runIndependently(recalibrate, { built: { seed }, set: { bands: FIVE_BANDS } });
  expect(outcome.result.active).toBe(true);
  expect(outcome.sweeps).toBeLessThanOrEqual(24);
});

it("knows another board under a serial that has only a fitted model, and makes its table if that is accepted", async () => {
  const { store } = await runIndependently(sweepProcedure, { set: { plan: "20", points: "41" } });
  fitRun(store, 1, { kind: "embedding" });
  const other = { store, built: { seed: 4 }, set: { points: "41", bands: "B20", budget: "8" } };
  expect(await run(other)).toMatchObject({ status: "missed", result: { active: false, cause: "other board" } });
  const accepted = await run({ ...other, accept: ["other-board"] });
  expect(accepted).toMatchObject({ status: "done", result: { active: true, cause: null } });
  expect(store.activeTable(unit).table.findings[0]).toMatchObject({ code: "other-board", accepted: true });
});

it("takes at most 18 sweeps with budget=8, and its error bars hold 9 times in 10", async () => {
  const entries = [];
  for (const [seed, layout, noiseDb] of [
    [2, 1.7, -60],
    [3, 1, -60],
    [5, 0.5, -45],
    [6, 1.3, -38],
  ]) {
    const outcome = await run({ built: { seed, layout }, flaws: { noiseDb, residueDb: -55 }, set: { budget: "8" } });
    expect(outcome.result).toMatchObject({ active: true, fitted: 8 });
    entries.push(...outcome.truth());
    if (noiseDb > -60) continue;
    expect(outcome.sweeps).toBeLessThanOrEqual(18);
    expect(mostLostDb(outcome)).toBeLessThan(0.05);
  }
  const share = (holds) => entries.filter(holds).length / entries.length;
  expect(share(({ entry, offDb }) => Math.abs(offDb) <= entry.errorDb)).toBeGreaterThanOrEqual(0.9);
  expect(share(({ entry, lostDb }) => lostDb <= entry.atStakeDb)).toBeGreaterThanOrEqual(0.9);
  expect(share(({ entry }) => entry.errorDb < 0.2)).toBeGreaterThanOrEqual(0.9);
});

it("tunes for gain with the antenna on, from the netlist alone", async () => {
  const outcome = await run({ built: { seed: 3 }, flaws: { connection: "antenna" } });
  expect(outcome.result.active).toBe(true);
  expect(mostLostDb(outcome)).toBeLessThan(0.1);
  for (const { entry, offDb } of outcome.truth()) expect(Math.abs(offDb)).toBeLessThan(entry.errorDb);
});

it("stops for a board that warms up too much, and adds no states", async () => {
  const outcome = await run({ flaws: { warming: 0.06 }, set: { points: "41", bands: "B20" } });
  expect(outcome).toMatchObject({ status: "missed", result: { active: false, fitted: 12, cause: "poor bench" } });
  expect(codesOf(outcome)).toContain("unrepeatable");
});

it("blames the power, and no part, where the diodes rectify", async () => {
  const leads = ({ U_DC1, U_DC2, U_DC3 }, { powerDbm }) => {
    const [c1, c2, c3] = [U_DC1, U_DC1 - U_DC2, U_DC3].map((volts) => Math.max(volts, powerDbm > 0 ? 1.7 : 0));
    return { U_DC1: c1, U_DC2: c1 - c2, U_DC3: c3 };
  };
  const outcome = await run({ flaws: { leads }, set: { points: "41", bands: "B20", power: "5" } });
  expect([outcome.status, outcome.result.active]).toEqual(["missed", false]);
  expect(codesOf(outcome.findings.filter(objects))).toEqual(["nonlinear"]);
});

it.each(["dmn-low", "dmn-high"])("gives %s a verified table within 0.1 dB of the best", async (name) => {
  const [board, truth] = [loadBoard(name), { seed: 3, scenario: "free-space" }];
  const { status, store } = await runOnModel(recalibrate, { ...onTrueBoard(board, truth), set: { points: "61" } });
  expect(status).toBe("done");
  const { bands, entries, objective } = store.table(1).table;
  for (const { band, bias } of entries) {
    const score = trueScore(board, { ...truth, objective, band: bands.find((own) => own.name === band) });
    expect(bruteForce(board, score) - score(bias)).toBeLessThan(0.1);
  }
});

it("stops for a stored trace that does not repeat, and does without it if that is accepted", async () => {
  const alter = ({ vna }) => {
    const { sweep } = vna;
    let sweeps = 0;
    vna.sweep = async () => {
      const { raw } = await sweep();
      return { raw: ++sweeps === 8 ? { ...raw, s: raw.s.map((value) => -value) } : raw };
    };
  };
  const set = { points: "41", bands: "B20" };
  const stopped = await run({ alter, set });
  expect([stopped.status, codesOf(stopped)]).toEqual(["missed", ["unrepeatable"]]);
  const accepted = await run({ alter, set, accept: ["unrepeatable"] });
  expect(accepted.result.active).toBe(true);
  expect(mostLostDb(accepted)).toBeLessThan(0.05);
});
