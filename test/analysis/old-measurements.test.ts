import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { sqlite } from "../../db/sqlite.js";
import { compareRun } from "../../src/analysis/compare.js";
import { editRun } from "../../src/analysis/history/edit-run.js";
import { listRuns } from "../../src/analysis/history/list-runs.js";
import { report } from "../../src/analysis/report/report.js";
import { driftOf } from "../../src/analysis/views/drift.js";
import { heatMap } from "../../src/analysis/views/heat-map.js";
import { overlaidRuns } from "../../src/analysis/views/overlay.js";
import { importFiles } from "../../src/exchange/import.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { gridOf, storeRun } from "../support/dashboard.js";
import { codesOf, thrownBy } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";
import { passing, storeSweep } from "../support/history.js";
import { scratchFolder } from "../support/scratch.js";

const diode = loadBoard("series-varactor");

/** Imports a file per voltage, which states no date. `device` makes its data differ from others'. */
function imported(store, name, volts, device = 0) {
  const text = (each) =>
    `# MHz S RI R 50\n900 0.1 0 ${0.5 + each / 100} ${device} ${0.5 + each / 100} ${device} 0.1 0\n`;
  const files = volts.map((each) => ({ name: `lot/${name}=${each}V.s2p`, read: () => Buffer.from(text(each)) }));
  return importFiles(store, files).runs[0];
}

test("a run is given a board, whose one control its one voltage becomes, also for another connection", () => {
  const path = join(scratchFolder(), "runs.db");
  const [store, other] = [openStore(path, { create: true }), openStore(path)];
  onTestFinished(() => void [store, other].map((each) => each.close()));
  const run = imported(store, "Vt", [0, 5]);
  const axisOf = () => heatMap(other, { run, state: 0, metric: "match", model: "nominal" }).x;
  expect(axisOf()).toBe("Vt");
  editRun(store, run, { board: diode });
  expect([axisOf(), other.state(run, 1).set]).toEqual(["U_DC1", { U_DC1: 5 }]);
  expect(store.runs({ board: diode.name })).toHaveLength(1);
  const declared = [{ plus: "V", minus: null, minVolts: 0, maxVolts: 5 }];
  editRun(store, run, { board: { ...diode, name: "own", parts: [], controls: ["V"], declared } });
  expect(other.stateInfos(run).map(({ bias }) => bias)).toEqual([{ V: 0 }, { V: 5 }]);
});

test.each([
  ["lacks one of its controls", [0, 5], "pi-tuner"],
  ["has a state that it forbids", [-2, 5], "series-varactor"],
])("a board is refused, with the rest of the edit, for a run that %s", (_, volts, name) => {
  const store = openStore(":memory:");
  const run = imported(store, "Vt", volts);
  expect(thrownBy(() => editRun(store, run, { board: loadBoard(name), serial: "A" })).code).toBe("board-refused");
  expect(store.run(run)).toMatchObject({ board: null, serial: null });
});

test("a date that the files lack stays unknown in lists and reports until it is given", () => {
  const store = openStore(":memory:");
  const run = imported(store, "Vt", [0, 5]);
  const measuredAt = () => report(store, { run }).document.boards[0].measuredAt;
  expect([listRuns(store)[0].undated, measuredAt()]).toEqual([true, null]);
  for (const date of ["", "14.5.2019", "2019-02-30", "2019-05-14 25:00", "2999-01-01"]) {
    expect(thrownBy(() => editRun(store, run, { date })).code).toBe("bad-input");
  }
  editRun(store, run, { date: "2019-05-14 16:30" });
  const instant = new Date(2019, 4, 14, 16, 30).toISOString();
  expect([listRuns(store)[0].undated, measuredAt(), store.state(run, 1).at]).toEqual([undefined, instant, instant]);
  expect(store.runs({ from: "2019-05-14", to: "2019-05-14" })).toHaveLength(1);
});

test("the search finds a run by a file's name, also one that was indexed without it", () => {
  const path = join(scratchFolder(), "runs.db");
  const store = openStore(path, { create: true });
  onTestFinished(() => store.close());
  const [first] = [imported(store, "Vt", [0, 7.5]), imported(store, "Vt", [0, 5])];
  const found = () => store.runs({ text: "vt=7.5V.s2p" }).map(({ run }) => run);
  expect(found()).toEqual([first]);
  const raw = new (sqlite())(path);
  raw.exec("UPDATE run_text SET text = 'import'");
  raw.close();
  expect(found()).toEqual([first]);
});

test("runs are compared at the same voltage whatever their one control is called, or not at all", () => {
  const store = openStore(":memory:");
  const runs = [imported(store, "Vt", [0, 5, 10]), imported(store, "Vr", [0, 10, 20], 0.1)];
  runs.push(storeRun(store, {}, gridOf({ V1: [0, 10], V2: [0, 10] }), () => passing()));
  const [, second, third] = overlaidRuns(store, { runs, state: 2, parameter: "S21" });
  expect(second).toMatchObject({ bias: { Vr: 10 }, sameBias: true, takenAs: "Vr taken as Vt" });
  expect(third.problem).toContain("V1, V2");
});

test("imports with no serial are no board's drift, and a bench's runs with none say so", () => {
  const store = openStore(":memory:");
  const files = [0, 0.1].map((device) => imported(store, "Vt", [0, 5], device));
  for (const run of files) editRun(store, run, { board: diode });
  expect(() => driftOf(store, files[0])).toThrow("no serial");
  const [first, second] = [0, 1].map(() => storeRun(store, { board: diode }, [{ U_DC1: 0 }], () => passing()));
  const { runs, findings } = driftOf(store, first);
  expect([runs.map(({ run }) => run), codesOf(findings)]).toEqual([[second], ["no-serial"]]);
});

test("a later spot check leaves a board of a lot with its best swept state", () => {
  const store = openStore(":memory:");
  const sweep = [0.1, 0.9, 0.5].map((s21, U_DC1) => ({ U_DC1, s21: [s21, s21, s21] }));
  for (const serial of ["A", "B", "C"]) storeSweep(store, sweep, { serial });
  storeSweep(store, sweep.slice(0, 1), { serial: "A" });
  const [board] = report(store, {}).document.boards;
  expect(board).toMatchObject({ run: 1, outliers: [], bands: { B8: expect.closeTo(20 * Math.log10(0.9), 9) } });
});

test("beside its own fit, a run has the held-out error and the fit's findings, and another run has neither", () => {
  const store = openStore(":memory:");
  const biases = gridOf({ U_DC1: [0, 1, 4, 12, 30] });
  const networkAt = (bias) => solveCircuit(diode, Float64Array.of(900e6, 2e9), bias);
  const [run, twin] = [0, 1].map(() => storeRun(store, { board: diode }, biases, networkAt));
  const model = fitRun(store, run, { kind: "interpolant" });
  const { crossValidatedDb, findings } = store.model(model).model.report;
  expect(compareRun(store, run, { model })).toMatchObject({
    rmsDb: crossValidatedDb,
    findings,
    ownFit: { rmsDb: null },
    maxDb: null,
    byState: [],
  });
  expect(compareRun(store, twin, { model })).toMatchObject({ ownFit: null, findings: [] });
  const { span } = heatMap(store, { run, state: 0, metric: "error", model });
  expect(span[0]).toBeGreaterThan(crossValidatedDb - 20);
});
