import { createHash } from "node:crypto";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../db/open.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import { predict } from "../../src/model/predict.js";
import { residual } from "../../src/model/residual.js";
import { correct } from "../../src/rf/correction/correct.js";
import { scratchFolder } from "../support/scratch.js";

// The fixture was written by release 0.1.0 on the simulator. It is never replaced: every later release must open it.
// The digests and counts were read from it with Python's sqlite3.

function openFixture() {
  const path = join(scratchFolder(), "copy.db");
  copyFileSync(join(import.meta.dirname, "fixtures", "version-1.db"), path);
  const store = openStore(path);
  onTestFinished(store.close);
  return store;
}

test.each([
  [1, "sweep", "done", 4, "1630059ce04fdfd1", [2, 0, 1]],
  [2, "recalibrate", "done", 39, "2e4daf46596af96d", [4, 2, 5]],
  [3, "own", "interrupted", 1, "442710f65511a76f", [1, 0, 1]],
  [4, "calibrate-vna", "done", 0, "e3b0c44298fc1c14", [2, 0, 10]],
  [5, "sweep", "done", 2, "163bd78e0b6bea84", [3, 0, 1]],
  [6, "import", "done", 1, "3eb3315009895763", [0, 0, 0]],
])("run %i (%s) of a version 1 database is whole", (run, procedure, status, states, digest, counts) => {
  const store = openFixture();
  expect(store.run(run)).toMatchObject({ procedure, status, states });
  const hash = createHash("sha256");
  for (const { network } of store.states(run)) hash.update(network.s.filter((value) => !Number.isNaN(value)));
  expect(hash.digest("hex").slice(0, 16)).toBe(digest);
  expect([store.events(run), store.checks(run), store.steps(run)].map(({ length }) => length)).toEqual(counts);
});

test("its search, active table, model and calibration still work", () => {
  const store = openFixture();
  expect(store.runs({ text: "first", tag: "cold" })).toMatchObject([{ run: 1, board: "pi-tuner", operator: "lab" }]);

  const active = store.activeTable({ board: "pi-tuner", serial: "SIM-1" });
  expect(active).toMatchObject({ version: 1, verification: { run: 2, passed: true } });
  expect(active.table.entries).toMatchObject([{ band: "B8", scenario: "hand" }]);
  const { model } = store.model(active.model);
  const checks = [...store.states(2)].filter(({ label }) => label === "check");
  expect(checks).toHaveLength(6);
  expect(residual(checks.map(({ set, network }) => [predict(model, set), network])).rmsDb).toBeLessThan(-50);

  const { network, uncorrected } = store.state(5, 0);
  const { calibration } = store.calibration(store.find("calibration", store.run(5).provenance.calibration));
  expect(residual([[correct(calibration, uncorrected), network]]).maxDb).toBeLessThan(-200);
});

test("its model is given the states that it was fitted to, so that its error bars hold and are of use", () => {
  const store = openFixture();
  const { model } = store.model(1);
  const measured = [...store.states(2)];
  // C2 lies between the first two controls.
  const fitted = measured.slice(0, model.report.states).map(({ set }) => [set.U_DC1, set.U_DC1 - set.U_DC2, set.U_DC3]);
  expect(model.states).toEqual(fitted);
  const later = measured.slice(model.report.states);
  expect(later.length).toBeGreaterThan(0);
  for (const { set, network } of later) {
    expect(residual([[predict(model, set), network]]).rmsDb).toBeLessThan(errorDbAt(model, set));
    expect(errorDbAt(model, set)).toBeLessThan(-35);
  }
});
