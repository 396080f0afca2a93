import { unzipSync, zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { builtInBoards, loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import recalibrate from "../../procedures/recalibrate.js";
import { finding } from "../../src/findings/finding.js";
import { runOnModel } from "../support/bench.js";
import { onTrueBoard } from "../support/true-board.js";
import { exported, imported, named } from "./files.js";

const board = loadBoard("series-varactor");
const frequencies = Float64Array.of(1e9);
const networkOf = (re) => ({ frequencies, z0: [50], s: Float64Array.of(re, 0) });
const archiveOf = (store, run = 1) => ({ "run.tunebench": exported(store, run, { format: "archive" }) });

/** A run, but for its id and for the mark that it came in an archive. */
function runOf(store, id) {
  const {
    run: _,
    provenance: { foreign: __, ...provenance },
    ...run
  } = store.run(id);
  return { ...run, provenance };
}

/** All that a database knows of a run. */
function whole(store, id) {
  return {
    run: runOf(store, id),
    states: [...store.states(id)],
    events: store.events(id),
    checks: store.checks(id),
    steps: store.steps(id),
  };
}

let source;
beforeAll(async () => {
  ({ store: source } = await runOnModel(recalibrate, {
    ...onTrueBoard(board, { seed: 1 }),
    set: { bands: "B40", points: "41" },
  }));
});

test("a recalibration arrives whole, once, and its table stays inactive", () => {
  const { store } = imported(named("other.s2p"));
  const { runs, findings } = imported(archiveOf(source), { store });
  expect(runs).toEqual([2]);
  expect(whole(store, 2)).toEqual(whole(source, 1));
  expect(store.model(1)).toEqual({ ...source.model(1), run: 2 });
  expect(source.table(1).active).toBe(true);
  expect(store.table(1)).toEqual({
    ...source.table(1),
    run: 2,
    active: false,
    verification: { ...source.table(1).verification, run: 2 },
  });
  expect(findings).toMatchObject([
    { code: "active-elsewhere", values: { table: 1 } },
    {
      code: "archive-brings",
      values: {
        added: [
          { kind: "model", id: 1 },
          { kind: "table", id: 1 },
        ],
      },
    },
  ]);
  expect(imported(archiveOf(source), { store })).toMatchObject({
    runs: [2],
    warnings: [],
    groups: [{ existing: true }],
  });
  expect([store.runs(), store.models(), store.tables()].map(({ length }) => length)).toEqual([2, 1, 1]);
  expect(whole(store, 2)).toEqual(whole(source, 1));
});

test("a later model and table join the run that is there, with the run that verified them", () => {
  const [bench, office] = [imported(archiveOf(source)).store, imported(archiveOf(source)).store];
  office.activateTable(1);
  const check = bench.createRun({ procedure: "verify", status: "missed", board });
  bench.addTable(bench.addModel(1, source.model(1).model), source.table(1).table, { run: check, passed: false });
  expect(imported(archiveOf(bench), { store: office }).runs).toEqual([1, 2]);
  expect(office.tables()).toMatchObject([
    { version: 2, model: 2, active: false, verification: { run: 2, passed: false } },
    { active: true },
  ]);
});

test("raw traces and the calibration come along, and an unfinished run can come again further on", () => {
  const bench = openStore(":memory:");
  const calibration = { method: "one-port", frequencies, terms: { directivity: Float64Array.of(0.01, 0) } };
  const { uuid } = bench.calibration(bench.addCalibration(null, "VNA", calibration));
  bench.createRun({ procedure: "sweep", status: "running", provenance: { calibration: uuid } });
  const measure = (store, index, re) =>
    store.addState(1, { index, bias: {}, network: networkOf(re), uncorrected: { raw: networkOf(-re) } });
  measure(bench, 0, 0.1);
  const [office, diverged] = [imported(archiveOf(bench)).store, imported(archiveOf(bench)).store];
  expect(office.run(1)).toMatchObject({ status: "interrupted", provenance: { foreign: true } });
  expect(office.calibration(1)).toEqual(bench.calibration(1));
  measure(bench, 1, 0.2);
  bench.updateRun(1, { status: "done" });
  imported(archiveOf(bench), { store: office });
  expect(whole(office, 1)).toEqual(whole(bench, 1));
  measure(diverged, 1, 0.3);
  expect(imported(archiveOf(bench), { store: diverged }).codes).toEqual(["run-diverged"]);
});

test("a dry run merges nothing", () => {
  const { groups, store } = imported(archiveOf(source), { dryRun: true });
  expect([groups, store.runs()]).toMatchObject([[{ run: null, states: source.run(1).states }], []]);
});

test.each([
  ["a newer version", (index) => Object.assign(index, { version: 3 }), /newer tunebench/],
  ["a wrong type", (index) => Object.assign(index.runs[0], { tags: 5 }), /runs\.0\.tags/],
  [
    "a drift that is no number",
    (index) => Object.assign(index.runs[0].provenance.stability, { driftDb: "x" }),
    /driftDb/,
  ],
  [
    "an unknown state of correction",
    (index) => Object.assign(index.runs[0].provenance.setup.corrections.parameters, { S11: 1 }),
    /corrections/,
  ],
  [
    "a finding without its values",
    (index) => index.tables[0].table.findings.push({ ...finding("one-path", { mismatchDb: -20 }), values: {} }),
    /findings/,
  ],
  [
    "objections that are no list",
    (index) => Object.assign(index.tables[0].table, { findings: undefined, objections: 5 }),
    /findings/,
  ],
  ["missing states", (index) => index.runs[0].states++, /of its \d+ states/],
  ["a model of the wrong size", (index) => index.models[0].model.z0.push(50), /coefficients do not fit/],
  [
    "a table that would forward-bias a varactor",
    (index) => Object.assign(index.tables[0].table.entries[0].bias, { U_DC1: -2 }),
    /not legal/,
  ],
  ["a link to nowhere", (index) => Object.assign(index.tables[0], { model: "x" }), /does not hold/],
  ["a short trace", (_, files) => Object.assign(files, { "run-1/states-1.f64": new Uint8Array(8) }), /wrong size/],
])("an archive with %s adds nothing", (_, spoil, message) => {
  const files = unzipSync(archiveOf(source)["run.tunebench"]);
  const index = JSON.parse(Buffer.from(files["tunebench-archive.json"]));
  spoil(index, files);
  const { refused, store } = imported({
    a: zipSync({ ...files, "tunebench-archive.json": Buffer.from(JSON.stringify(index)) }),
  });
  expect(refused).toMatchObject([{ reason: expect.stringMatching(message) }]);
  expect([store.runs(), store.models()]).toEqual([[], []]);
});

test("a field that a later release adds anywhere in a record comes along", () => {
  const isMap = (key) => ["bias", "codes", "scales", "inputs", "parameters", "terms"].includes(key);
  const marked = (value, key) => {
    if (Array.isArray(value)) return value.map((each) => marked(each));
    if (value?.constructor !== Object || isMap(key)) return value;
    return {
      ...Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, marked(inner, name)])),
      later: 1,
    };
  };
  const bench = openStore(":memory:");
  const { provenance, result } = source.run(1);
  bench.createRun({ procedure: "recalibrate", status: "done", ...marked({ board, provenance, result }) });
  bench.addTable(bench.addModel(1, marked(source.model(1).model)), marked(source.table(1).table), null);
  bench.addCalibration(1, "VNA", marked({ method: "one-port", frequencies, terms: {} }));
  const { store, refused } = imported(archiveOf(bench));
  const records = (each) => [runOf(each, 1), each.model(1), each.table(1), each.calibration(1).calibration];
  expect([refused, records(store)]).toEqual([[], records(bench)]);
  expect(store.table(1).table.entries[0].later).toBe(1);
});

test.each(builtInBoards())("a run on %s arrives with its board", (name) => {
  const bench = openStore(":memory:");
  bench.createRun({ procedure: "sweep", status: "done", board: loadBoard(name) });
  expect(runOf(imported(archiveOf(bench)).store, 1)).toEqual(runOf(bench, 1));
});
