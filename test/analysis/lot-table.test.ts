import { beforeAll, describe, expect, it } from "vitest";
import { openStore } from "../../db/open.js";
import { activate } from "../../src/analysis/activate-table.js";
import { buildLotTable, lotTable } from "../../src/analysis/lot-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { missedLimits } from "../../src/tuning/limits.js";
import { bruteForce, exactModel, piTuner, scenariosOf, trueScore } from "../support/true-board.js";

const frequencies = Float64Array.from({ length: 19 }, (_, at) => 790e6 + at * 10e6);
const hand = scenariosOf(piTuner)[1];
const [band] = parseBands("B20");
const store = openStore(":memory:");

/** Stores what a recalibration of one board leaves behind. */
function tested(serial, seed, { bands = "B20", limits = undefined, fault = undefined, tag = "L1", accept = [] } = {}) {
  const model = exactModel(piTuner, { seed, frequencies });
  const findings = fault ? [fault] : [];
  const status = fault ? "missed" : "done";
  const run = store.createRun({
    procedure: "recalibrate",
    status,
    board: piTuner,
    serial,
    tags: [tag],
    provenance: { findings },
  });
  const table = buildTable(model, { scenarios: [hand], bands: parseBands(bands), limits });
  const accepted = missedLimits(table)
    .map((found) => withAcceptance(found, accept))
    .filter((found) => found.accepted);
  const id = store.addTable(
    store.addModel(run, model),
    { ...table, findings: [...findings, ...accepted] },
    { run, passed: !fault },
  );
  if (!fault) store.activateTable(id);
  return id;
}

describe("one table for a lot", () => {
  const seeds = { A: 1, B: 2, C: 3 };
  const truths = Object.values(seeds).map((seed) => trueScore(piTuner, { seed, band, scenario: "hand" }));
  const worst = (bias) => Math.min(...truths.map((truth) => truth(bias)));
  let own;
  let stored;
  beforeAll(() => {
    tested("A", 9);
    own = [tested("A", 1), tested("B", 2), tested("C", 3, { bands: "B20,B8" })];
    tested("misses", 4, { limits: { gainDb: -0.01 } });
    tested("other band", 5, { bands: "B8" });
    tested("poor bench", 6, { fault: finding("uncorrected", { parameters: ["S11"], all: true }) });
    tested(null, 7);
    tested("leaks", 7);
    const findings = [
      finding("check-failed", { name: "leakage", value: 2, min: null, max: 1, unit: "", passed: false }),
    ];
    store.createRun({
      procedure: "leakage",
      status: "missed",
      board: piTuner,
      serial: "leaks",
      tags: ["L1"],
      provenance: { findings },
    });
    tested("other lot", 8, { tag: "L2" });
    stored = buildLotTable(store, "L1", {});
  });

  it("is the best for the worst of the sound boards, each as it was last measured", () => {
    expect(stored.table.entries).toHaveLength(1);
    const [{ bias, gainDb }] = stored.table.entries;
    expect(bruteForce(piTuner, worst) - worst(bias)).toBeLessThan(0.012);
    expect(gainDb).toBeCloseTo(worst(bias), 2);
  });

  it("tells what each board loses, and which were left out", () => {
    const { boards, leftOut, yield: passing } = stored.table.lot;
    const losses = truths.map((truth, at) =>
      Math.max(0, truth(store.table(own[at]).table.entries[0].bias) - truth(stored.table.entries[0].bias)),
    );
    expect(boards).toMatchObject([
      ...Object.keys(seeds).map((serial, at) => ({ serial, lossDb: expect.closeTo(losses[at], 2), passes: true })),
      { serial: "misses", passesOwn: false, passes: false },
    ]);
    expect(new Set(leftOut.map(({ serial }) => serial))).toEqual(new Set(["other band", "poor bench", "leaks", null]));
    expect(passing).toEqual({ own: 3, shared: 3, of: 5 });
    expect(diffTables(store, stored.id, own[1]).worstLostDb).toBeCloseTo(losses[1], 2);
  });

  it("gives the yield against a limit that only the boards' own tables reach", () => {
    const alone = Math.min(...truths.map((truth, at) => truth(store.table(own[at]).table.entries[0].bias)));
    const gainDb = (alone + worst(stored.table.entries[0].bias)) / 2;
    const runs = store.runs({ tag: "L1" }).filter(({ serial }) => serial in seeds);
    const { table } = lotTable(store, "L1", { runs, limits: { gainDb } });
    const shared = truths.filter((truth) => truth(table.entries[0].bias) >= gainDb).length;
    expect(shared).toBeLessThan(3);
    expect(table.lot.yield).toEqual({ own: 3, shared, of: 3 });
  });

  it("counts a board whose miss was accepted as passing, but only against that limit", () => {
    const limits = { gainDb: -0.01 };
    tested("D", 1, { tag: "L3" });
    tested("E", 2, { tag: "L3", limits, accept: ["misses-limits"] });
    expect(lotTable(store, "L3").table.lot.yield).toEqual({ own: 2, shared: 2, of: 2 });
    expect(() => lotTable(store, "L3", { limits: { gainDb: -0.02 } })).toThrow(/E: It misses its limits/);
  });

  it("belongs to no board, and displaces none's table", () => {
    expect(stored.serial).toBeNull();
    expect(() => activate(store, stored.id)).toThrow(/cannot take the place of one board's own/);
    const { run, serial } = store.run(stored.run);
    store.updateRun(run, { serial: "renamed" });
    expect(store.table(stored.id).serial).toBeNull();
    store.updateRun(run, { serial });
    expect(Object.keys(seeds).map((serial) => store.activeTable({ board: "pi-tuner", serial }).id)).toEqual(own);
  });

  it("is refused for a mistyped tag, and for a single board", () => {
    expect(() => lotTable(store, "l11")).toThrow(/No run has the tag "l11"/);
    expect(() => lotTable(store, "L2")).toThrow(/two sound boards or more/);
  });
});
