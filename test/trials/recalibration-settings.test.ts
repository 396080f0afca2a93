import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import { editRun } from "../../src/analysis/history/edit-run.js";
import { buildStoredTable } from "../../src/analysis/stored-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import { writeTouchstone } from "../../src/formats/touchstone/write.js";
import { describeBench } from "../support/bench.js";
import { codesOf, valuesOf } from "../support/findings.js";
import { labels, ofSeries, quick, run, series, shortfallDb } from "../support/recalibration.js";
import { scratchFolder } from "../support/scratch.js";
import { boardOf, piTuner, scenariosOf } from "../support/true-board.js";

describe("recalibrate", () => {
  it("tunes for gain with the antenna on, and keeps the reflection as an objective", async () => {
    const [truth, set] = [
      { seed: 2, scenario: "hand" },
      { ...quick, scenario: "hand" },
    ];
    const { status, store } = await run(recalibrate, series, truth, { set });
    expect(status).toBe("done");
    const { table, model } = store.table(1);
    expect(table.entries[0]).toMatchObject({ scenario: "hand", gainEstimated: true });
    expect(shortfallDb(series, table, truth)).toBeLessThan(0.1);
    expect(buildStoredTable(store, model, { bands: "B20" }).table.entries[0].gainDb).toBeCloseTo(
      table.entries[0].gainDb,
      0,
    );
    await run(recalibrate, series, truth, { store, set: { ...set, objective: "reflection" } });
    expect(store.activeTable(ofSeries).table).toMatchObject({
      objective: "reflection",
      entries: [{ gainDb: null }, { gainDb: null }],
    });
  });

  it("holds to a limit that the user sets: it adds states up to the budget, and leaves the old table active", async () => {
    const good = await run(recalibrate, series, {}, { set: quick });
    const { store } = good;
    const strict = (limit, options) =>
      run(recalibrate, series, {}, { store, set: { ...quick, limit, budget: "10" }, ...options });
    const noisy = await strict("-70dB");
    expect(valuesOf(noisy, "model-misses-limit")).toMatchObject({ limitDb: -70, limited: { by: "noise" } });
    expect(labels(noisy)).not.toContain("added");
    // An error that changes wildly with the bias, so that no model can follow it.
    const alter = ({ vna, bias }) => {
      const { sweep } = vna;
      vna.sweep = async () => {
        const [{ raw }, { U_DC1 }] = [await sweep(), await bias.read()];
        return { raw: { ...raw, s: raw.s.map((value) => value + 1e-3 * Math.sin(500 * U_DC1)) } };
      };
    };
    const bad = await strict("-70dB", { noiseDb: undefined, alter });
    expect(bad).toMatchObject({ status: "missed", result: { version: 3, active: false, fitted: 10 } });
    expect(labels(bad).filter((label) => label === "added")).toHaveLength(1);
    expect(store.activeTable(ofSeries).id).toBe(good.result.table);
  });

  it("measures the same planned states whatever the run's seed", async () => {
    const planned = async (seed) => {
      const { store, run: id } = await run(recalibrate, series, {}, { set: quick, seed });
      return store.stateInfos(id).flatMap(({ label, bias }) => (label === "verify" ? [] : [bias]));
    };
    expect(await planned(2)).toEqual(await planned(7));
  });

  it("keeps the entries of other bands, marked with their age, unless told to drop them", async () => {
    const { store } = await run(recalibrate, series, {}, { set: quick });
    const again = (set) => run(recalibrate, series, {}, { store, set: { ...quick, ...set } });
    const { result } = await again({ bands: "B40" });
    expect(result).toMatchObject({
      active: true,
      entries: 3,
      summary: expect.stringMatching(/Kept from table 1 .*B20 hand/),
    });
    await again({ bands: "B7" });
    const [first, second, third] = [1, 2, 3].map((id) => store.table(id));
    expect(store.activeTable(ofSeries).id).toBe(3);
    expect(third.table.entries.map(({ band, keptFrom }) => [band, keptFrom]).filter((_, at) => at % 3 === 0)).toEqual([
      ["B20", first.createdAt],
      ["B40", second.createdAt],
      ["B7", undefined],
    ]);
    expect(third.table.acrossScenarios[0]).toMatchObject(first.table.acrossScenarios[0]);
    expect(diffTables(store, 2, 3)).toMatchObject({ worstLostDb: 0, onlyInOld: [] });
    expect((await again({ bands: "B7", others: "drop" })).result.summary).toMatch(/lacks 8 entries of table 3/);
  });

  it("judges entries by the user's limits, and serves two bands with one entry", async () => {
    const set = { ...quick, bands: "B3-DL+B20-DL,B3-DL,B20-DL", maxReflection: "-0.01dB", minGain: "-0.01dB" };
    const { table } = (await run(recalibrate, series, {}, { set })).store.table(1);
    expect(table.limits).toEqual({ reflectionDb: -0.01, gainDb: -0.01 });
    for (const entry of table.entries) expect(entry).toMatchObject({ meetsMatch: true, meetsGain: false });
    const [both, ...single] = table.entries.filter(({ scenario }) => scenario === "hand").map(({ gainDb }) => gainDb);
    expect(both).toBeLessThan(Math.min(...single) + 0.02);
    expect(shortfallDb(series, table, {})).toBeLessThan(0.05);
  });

  it("works at one frequency, and for a board with no netlist", async () => {
    const one = { start: "900MHz", stop: "900MHz", points: "1", bands: "ISM=900MHz:900MHz" };
    const unknown = boardOf("name: unknown\ncontrols: { U_DC1: { min: 0, max: 30 } }\nstart: 690MHz\nstop: 2.7GHz\n");
    for (const [board, set] of [
      [series, one],
      [unknown, quick],
    ]) {
      const { status, store } = await run(recalibrate, series, {}, { board, set });
      expect(status).toBe("done");
      expect(shortfallDb(series, store.table(1).table, {})).toBeLessThan(0.05);
      expect((await run(drift, series, {}, { board, store })).result.due).toBe(false);
      expect((await run(drift, series, { ageing: 1 }, { board, store })).result.cause).toBe("board");
    }
  });

  it("does not trust a sweep whose points lie too far apart", async () => {
    const { status, findings } = await run(recalibrate, piTuner, {}, { set: { bands: "B8-DL", points: "7" } });
    expect([status, valuesOf(findings, "gain-at-stake").limited]).toEqual(["missed", { by: "points" }]);
  });

  it("makes a table from uncorrected traces only if the user accepts them, and marks it so", async () => {
    const alter = ({ vna }) => {
      const { configure } = vna;
      vna.configure = async (settings) => ({
        ...(await configure(settings)),
        correction: "off",
        corrections: { by: "analyser", parameters: { S11: "off" } },
      });
    };
    const refused = await run(recalibrate, series, {}, { set: quick, alter });
    expect([refused.run, refused.safety, codesOf(refused)]).toEqual([null, null, ["uncorrected"]]);
    const { status, store } = await run(recalibrate, series, {}, { set: quick, alter, accept: ["uncorrected"] });
    expect(status).toBe("done");
    for (const { findings } of [store.activeTable(ofSeries).table, store.model(1).model.report]) {
      expect(findings[0]).toMatchObject({ code: "uncorrected", accepted: true });
    }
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
    const { status, store, findings } = await run(recalibrate, series, {}, { set: quick, alter });
    expect(status).toBe("missed");
    expect(findings[0]).toMatchObject({ code: "unrepeatable", blames: "bench" });
    expect(store.tables()).toMatchObject([{ active: false, verification: { passed: false } }]);
  });

  const cutAfter =
    (most) =>
    ({ vna }) => {
      const { sweep } = vna;
      let sweeps = 0;
      vna.sweep = () => (++sweeps > most ? Promise.reject(new Error("gone")) : sweep());
    };

  it("resumes to the same table, and stores its model once", async () => {
    const options = { set: quick, noiseDb: undefined };
    const whole = await run(recalibrate, series, {}, options);
    const cut = await run(recalibrate, series, {}, { ...options, alter: cutAfter(15) });
    expect(cut.status).toBe("failed");
    expect(labels(cut).at(-1)).toBe("verify");
    const resumed = await run(recalibrate, series, {}, { ...options, store: cut.store, resume: cut.run });
    expect(resumed).toMatchObject({ states: whole.states, result: { active: true } });
    expect(cut.store.models()).toHaveLength(1);
    expect(cut.store.table(1).table.entries).toEqual(whole.store.table(1).table.entries);
  });

  it("does not let a resumed run displace a newer table", async () => {
    const { store, run: old } = await run(recalibrate, series, {}, { set: quick, alter: cutAfter(6) });
    await run(recalibrate, series, {}, { store, set: quick });
    const { status, findings } = await run(recalibrate, series, {}, { store, resume: old });
    expect([status, store.activeTable(ofSeries).id]).toEqual(["missed", 1]);
    expect(valuesOf(findings, "overtaken")).toEqual({ table: 2, by: 1 });
  });

  it("does not give a corrected serial the kept entries of the mistyped one", async () => {
    const { store } = await run(recalibrate, series, {}, { set: quick });
    const cut = await run(recalibrate, series, {}, { store, set: { ...quick, bands: "B20" }, alter: cutAfter(6) });
    editRun(store, cut.run, { serial: "T-2" });
    const { result, findings } = await run(recalibrate, series, {}, { store, resume: cut.run });
    expect([result.active, valuesOf(findings, "entries-of-other-serial")]).toEqual([false, { table: 2, from: 1 }]);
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
      findings: [{ code: "narrow-range", values: { known: "0 V to 25 V" } }],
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
    expect(valuesOf(await run(recalibrate, series, {}, { set: quick, alter }), "open")).toEqual({ seen: "path" });
  });
});
