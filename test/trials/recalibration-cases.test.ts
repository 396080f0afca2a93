import { beforeAll, describe, expect, it } from "vitest";
import { trueGainDb } from "../../benchmarks/independent/gain.js";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import tune from "../../procedures/tune.js";
import { objects } from "../../src/findings/finding.js";
import { codesOf, valuesOf } from "../support/findings.js";
import { mostLostDb, runIndependently } from "../support/independent-bench.js";
import { piTuner } from "../support/true-board.js";

const unit = { board: "pi-tuner", serial: "T-1" };
const TEMPERATURES = [-30, 25, 70];
const quick = { points: "41", bands: "B20" };

/** Fails the analyser from the sweep on that `isCut` is true for. */
const cutWhen =
  (isCut) =>
  ({ vna }) => {
    const { sweep } = vna;
    let sweeps = 0;
    vna.sweep = () => (isCut(++sweeps) ? Promise.reject(new Error("gone")) : sweep());
  };

describe("a board whose capacitance grows by 0.3 % per kelvin", () => {
  const set = { points: "61", bands: "B20,B3-DL", temperature: TEMPERATURES.join() };
  const run = (procedure, options) => runIndependently(procedure, { perKelvin: 0.003, ...options });
  let first;
  let table;
  beforeAll(async () => {
    first = await run(recalibrate, { set });
    table = first.store.activeTable(unit).table;
  });
  const next = (procedure, set, options) => run(procedure, { store: first.store, set, ...options });

  it("gets an entry within 0.05 dB of the best for each temperature, from one visit to each", () => {
    expect([first.status, first.visited]).toEqual(["done", TEMPERATURES]);
    for (const celsius of TEMPERATURES) {
      expect(first.truth(celsius)).toHaveLength(2);
      for (const { entry, lostDb, offDb } of first.truth(celsius)) {
        expect(lostDb).toBeLessThan(Math.min(0.05, entry.atStakeDb));
        expect(Math.abs(offDb)).toBeLessThan(entry.errorDb);
        expect(entry.verified.gainDb).toBeCloseTo(entry.gainDb, 1);
      }
    }
  });

  it("is served between two temperatures by the state between their entries", () => {
    for (const band of table.bands) {
      const [cold, mild] = table.entries.filter((entry) => entry.band === band.name);
      const between = Object.fromEntries(Object.keys(cold.bias).map((at) => [at, (cold.bias[at] + mild.bias[at]) / 2]));
      expect(trueGainDb(first.boardAt(-2.5), band, between)).toBeGreaterThan((cold.gainDb + mild.gainDb) / 2 - 0.05);
    }
  });

  it("is told what one entry for all temperatures truly costs", () => {
    const costs = table.bands.map((band) => {
      const entries = table.entries.filter((entry) => entry.band === band.name);
      const gainAt = (at, { bias }) => trueGainDb(first.boardAt(TEMPERATURES[at]), band, bias);
      const costDb = Math.max(...[0, 1, 2].map((at) => gainAt(at, entries[at]) - gainAt(at, entries[3])));
      expect(entries[3].costDb).toBeCloseTo(costDb, 1);
      expect(entries[3].verified.gainDb).toBeCloseTo(gainAt(2, entries[3]), 1);
      return costDb;
    });
    expect(first.result.oneTable).toEqual({ willDo: false, costDb: expect.closeTo(Math.max(...costs), 1) });
    expect(first.result.summary).toContain("One table will not do");
  });

  it("is compared by drift with the model of each temperature, and by default with the middle one", async () => {
    expect(await next(drift, {})).toMatchObject({ status: "done", visited: [25], result: { due: false } });
    expect(await next(drift, { temperature: "70,-30" })).toMatchObject({ status: "done", visited: [70, -30] });
    // This board is as it was at 25 °C, and nowhere else.
    const changed = await next(drift, { temperature: "70,25" }, { perKelvin: 0.0025 });
    expect(changed.result).toMatchObject({ due: true, cause: "board", results: [{ due: true }, { due: false }] });
  });

  it("is tuned with the model of the temperature that is set", async () => {
    const flaws = { connection: "antenna" };
    const { status, result, boardAt } = await next(tune, { band: "B20", temperature: "-30,70" }, { flaws });
    expect(status).toBe("done");
    for (const { bias, conditions } of result.results) {
      const [{ gainDb, lostDb }] = first.truth(conditions.temperature);
      expect(trueGainDb(boardAt(conditions.temperature), table.bands[0], bias)).toBeGreaterThan(gainDb + lostDb - 0.05);
    }
  });

  it.each([
    ["no-model-under", drift, { temperature: "25,40" }, {}],
    ["bad-condition", drift, {}, { perKelvin: undefined }],
    ["no-model-under", tune, { band: "B20" }, {}],
    ["no-model-under", tune, { band: "B20", temperature: "70", model: "1" }, {}],
    ["cannot-keep", recalibrate, { ...quick, temperature: "70" }, {}],
    ["cannot-keep", recalibrate, quick, {}],
  ])(
    "refuses with %s before the chamber moves, where conditions would be mixed",
    async (code, procedure, set, options) => {
      const { error, states, visited } = await next(procedure, set, options);
      expect([error.finding.code, states, visited]).toEqual([code, 0, []]);
    },
  );

  it("keeps its table when one is made for a single temperature", async () => {
    const hot = await next(recalibrate, { ...quick, temperature: "70", others: "drop" });
    expect([hot.status, codesOf(hot.findings.filter(objects))]).toEqual(["missed", ["other-conditions"]]);
    expect(first.store.activeTable(unit).id).toBe(first.result.table);
  });

  it("keeps all temperatures of the other band when one band is done again", async () => {
    const { status, store } = await next(recalibrate, { ...set, bands: "B20", temperature: "70,25,-30" });
    const kept = store.activeTable(unit).table.entries.filter(({ keptFrom }) => keptFrom);
    expect(status).toBe("done");
    expect(kept).toMatchObject(table.entries.filter(({ band }) => band === "B3-DL"));
  });

  it("stops at the temperature where a lead comes off", async () => {
    const leads = (bias, { sweep }) => (sweep < 19 ? bias : { ...bias, U_DC3: 0 });
    const { status, visited, result } = await run(recalibrate, { set: { ...set, ...quick }, flaws: { leads } });
    expect([status, result.active, visited.includes(70)]).toEqual(["missed", false, false]);
  });

  it("resumes without going back to a temperature that is done", async () => {
    const options = { set: { ...quick, temperature: "-30,70" } };
    const cut = await run(recalibrate, { ...options, alter: cutWhen((sweep) => sweep > 26) });
    expect([cut.status, cut.visited]).toEqual(["failed", [-30, 70]]);
    const resumed = await run(recalibrate, { store: cut.store, resume: cut.run });
    expect([resumed.status, resumed.visited, cut.store.models().length]).toEqual(["done", [70], 2]);
    expect(resumed.truth(-30)[0].lostDb).toBeLessThan(0.05);
  });
});

describe("the later boards of a lot", () => {
  let store;
  const board = async (board, options) => {
    const built = { seed: 2, ofLot: { board, spread: 1 } };
    const description = { serial: `L-${board}`, settleMs: 80 };
    const flaws = { settleMs: 80, sweepMs: 50, ...options?.flaws };
    const set = { ...quick, points: "61" };
    const outcome = await runIndependently(recalibrate, { store, built, description, set, ...options, flaws });
    store = outcome.store;
    return outcome;
  };
  beforeAll(async () => {
    for (const at of [1, 2, 3]) await board(at);
  });

  it("resume on their short path, although another board has joined the lot meanwhile", async () => {
    const cut = await board(4, { alter: cutWhen((sweep) => sweep > 4) });
    const fifth = await board(5);
    // One check of the settling time, and the repeat of the first state.
    expect([cut.status, fifth.result.lotBoards, fifth.sweeps - fifth.states]).toEqual(["failed", 3, 2]);
    const resumed = await board(4, { resume: cut.run });
    expect(resumed).toMatchObject({ status: "done", result: { lotBoards: 3, active: true } });
    expect(mostLostDb(resumed)).toBeLessThan(0.05);
  });

  it("are not blamed for a source that drops out before their entries are measured", async () => {
    const leads = (bias, { sweep }) => (sweep < 5 ? bias : { ...bias, U_DC3: 0 });
    const { status, findings } = await board(9, { flaws: { leads } });
    expect([status, findings.find(objects)]).toMatchObject(["missed", { code: "unrepeatable", blames: "bench" }]);
  });

  it.each([
    [6, "U_DC1", 20],
    [7, "U_DC2", 30],
    [8, "U_DC3", 300],
  ])("show a bias filter that is too slow: board %i, %s, %i ms", async (at, control, ms) => {
    const outcome = await board(at, { flaws: { filterMs: { [control]: ms } } });
    expect([outcome.status, codesOf(outcome).includes("settles-slowly")]).toEqual(["done", true]);
    expect(mostLostDb(outcome)).toBeLessThan(0.05);
  });
});

it("verifies neighbouring channels with one sweep where one state serves them", async () => {
  const outcome = await runIndependently(recalibrate, { set: { points: "101", bands: "ISM=902MHz:928MHz/2MHz" } });
  const truths = outcome.truth();
  expect([outcome.status, truths.length]).toEqual(["done", 13]);
  expect(outcome.states).toBeLessThanOrEqual(12 + 3 + 5);
  for (const { entry, gainDb, lostDb } of truths) {
    expect(lostDb).toBeLessThan(Math.min(0.05, entry.atStakeDb));
    expect(entry.verified.gainDb).toBeCloseTo(gainDb, 1);
  }
});

describe("adaptive entries", () => {
  const options = { set: { ...quick, bands: "B8-UL", adaptive: "true" }, description: { antennas: [] } };

  it("need no antenna file, are sampled on the bench, and stay when another band is done", async () => {
    const { status, store, boardAt } = await runIndependently(recalibrate, options);
    const [{ entries, frequencies }] = store.activeTable(unit).table.adaptive;
    expect(status).toBe("done");
    expect(entries[0].verifiedDb).toBeLessThan(-45);
    expect(entries.filter(({ verifiedDb }) => verifiedDb !== undefined)).toHaveLength(2);
    for (const { bias, s } of entries) {
      const truth = frequencies.flatMap((hz) => boardAt(25)(hz, bias).flat());
      expect(Math.max(...truth.map((value, at) => Math.abs(value - s[at])))).toBeLessThan(0.018);
    }
    const { result } = await runIndependently(recalibrate, { store, set: quick });
    expect(result.summary).toContain("B8-UL adaptive");
    expect(store.activeTable(unit).table.adaptive).toMatchObject([{ entries, keptFrom: expect.any(String) }]);
  });

  it("fail the run where the board does not follow its model in them", async () => {
    const { sweeps } = await runIndependently(recalibrate, { set: { ...quick, bands: "B8-UL" } });
    const distort = (s, _, sweep) => (sweep === sweeps + 1 ? s.map(([re, im]) => [0.9 * re, 0.9 * im]) : s);
    const outcome = await runIndependently(recalibrate, { ...options, description: {}, flaws: { distort } });
    expect([outcome.status, outcome.result.active]).toEqual(["missed", false]);
    expect(valuesOf(outcome, "adaptive-deviates").band).toBe("B8-UL");
  });
});

it("fails a board that misses the board file's limit for one band", async () => {
  const board = { ...piTuner, bandLimits: { B20: { gainDb: -0.5 }, B3: { gainDb: -3 } } };
  const outcome = await runIndependently(recalibrate, { board, set: { points: "61", bands: "B20,B3-DL" } });
  expect(outcome).toMatchObject({ status: "missed", result: { active: false, cause: "misses limits" } });
  expect(outcome.checks.filter(({ passed }) => !passed).map(({ name }) => name)).toEqual(["B20 gain"]);
});
