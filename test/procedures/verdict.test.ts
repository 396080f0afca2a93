import { expect, it } from "vitest";
import drift from "../../procedures/drift.js";
import recalibrate from "../../procedures/recalibrate.js";
import sweep from "../../procedures/sweep.js";
import { activate } from "../../src/analysis/activate-table.js";
import { verdictOn } from "../../src/analysis/report/verdict.js";
import { buildStoredTable, tableOrigins } from "../../src/analysis/stored-table.js";
import { objects } from "../../src/findings/finding.js";
import { codesOf, valuesOf } from "../support/findings.js";
import { ofSeries, run, series } from "../support/recalibration.js";
import { scenariosOf } from "../support/true-board.js";

const set = { bands: "B40", points: "31" };
const antennas = scenariosOf(series).slice(0, 1);
const on = (procedure, seed, serial, options = {}) =>
  run(
    procedure,
    series,
    { seed },
    { set: procedure === drift ? {} : set, ...options, description: { serial, antennas } },
  );
const objections = ({ findings }) => codesOf(findings.filter(objects));
const reported = ({ store }) => verdictOn(store, store.runs(ofSeries)).verdict;

it("fails a board that misses a limit of the user's, in the run and in the report", async () => {
  // No part is free of loss, and a series capacitor cannot match this antenna to -40 dB over a band.
  for (const limit of [{ minGain: "-0.01dB" }, { maxReflection: "-40dB" }]) {
    const missed = await on(recalibrate, 1, "T-1", { set: { ...set, ...limit } });
    expect([missed.status, objections(missed), reported(missed)]).toEqual(["missed", ["misses-limits"], "failed"]);
    expect(missed.store.activeTable(ofSeries)).toBeUndefined();
  }
});

it("passes it where only a default limit is missed, or the miss is accepted", async () => {
  const lenient = await on(recalibrate, 1, "T-1", { set: { ...set, bands: "B20", minGain: "-30dB" } });
  expect(lenient.store.table(1).table.entries[0].meetsMatch).toBe(false);
  const accepted = await on(recalibrate, 1, "T-1", { set: { ...set, minGain: "-0.01dB" }, accept: ["misses-limits"] });
  for (const each of [lenient, accepted])
    expect([each.status, each.result.active, reported(each)]).toEqual(["done", true, "passed"]);
});

it("gives one figure for what an entry may lose", async () => {
  const { store, checks, result } = await on(recalibrate, 1, "T-1");
  const [{ atStakeDb }] = store.table(1).table.entries;
  expect([result.atStakeDb, checks.find(({ name }) => name === "gain at stake").value]).toEqual([atStakeDb, atStakeDb]);
});

it("notices that nobody changed the board, however often the serial changes, until somebody does", async () => {
  const { store } = await on(recalibrate, 1, "A");
  for (const serial of ["B", "C", "B"]) {
    const same = await on(recalibrate, 1, serial, { store, seed: 5 });
    expect([same.status, same.states, valuesOf(same, "same-board")]).toEqual(["missed", 3, { serial: "A", run: 1 }]);
  }
  expect((await on(recalibrate, 2, "B", { store })).result.active).toBe(true);
  expect(objections(await on(drift, 2, "A", { store }))).toEqual(["same-board"]);
  expect((await on(drift, 1, "A", { store })).status).toBe("done");
});

it("notices it too where the last runs of that board cannot be compared", async () => {
  const { store } = await on(recalibrate, 1, "A");
  await on(sweep, 1, "A", { store, set: { points: "31", U_DC1: "7" } });
  await on(sweep, 1, "A", { store, set: { points: "31", ports: "1", U_DC1: "0,30" } });
  expect(valuesOf(await on(recalibrate, 1, "B", { store, seed: 5 }), "same-board")).toEqual({ serial: "A", run: 1 });
});

it("lets a board keep its table after it was measured once under a wrong serial", async () => {
  const { store } = await on(recalibrate, 1, "A");
  await on(sweep, 1, "typo", { store, set: { points: "31", U_DC1: "0,30" } });
  expect((await on(recalibrate, 1, "A", { store, seed: 5 })).result.active).toBe(true);
});

it("builds and activates a table from doubtful traces only if that is accepted, and marks it", async () => {
  const { store } = await on(recalibrate, 1, "A");
  const doubtful = await on(recalibrate, 1, "B", { store, set: { ...set, mismatch: "continue" } });
  const { model, table } = doubtful.result;
  const build = (accept) => buildStoredTable(store, model, { bands: "B40", scenarios: antennas, accept });
  const refusal = expect.objectContaining({ name: "InputError", code: "same-board" });
  expect(() => build([])).toThrow(refusal);
  expect(() => activate(store, table)).toThrow(refusal);
  expect(store.activeTable({ ...ofSeries, serial: "B" })).toBeUndefined();

  const built = build(["same-board"]);
  expect(built.table.findings[0]).toMatchObject({ code: "same-board", accepted: true });
  expect(tableOrigins(built).join()).toContain("same-board");
  activate(store, built.id);
  activate(store, table, ["same-board"]);
  expect(store.activeTable({ ...ofSeries, serial: "B" }).id).toBe(table);
});
