import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { sqlite } from "../../db/sqlite.js";
import { blankNetwork, setTrace } from "../../src/rf/network.js";
import { scratchFolder } from "../support/scratch.js";

const Database = sqlite();

const board = loadBoard("pi-tuner");
const frequencies = Float64Array.of(1e9, 2e9);
const twoPort = (values = Array(16).fill(0.5)) => ({ frequencies, z0: [50, 75], s: Float64Array.from(values) });
const bytes = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString("hex");
const newRun = (store, fields = {}) => store.createRun({ procedure: "sweep", status: "done", board, ...fields });

test("a trace comes back bit for bit from a reopened file", () => {
  const path = join(scratchFolder(), "a.db");
  const traces = fc.sample(fc.array(fc.double({ noNaN: true }), { minLength: 16, maxLength: 16 }), 20);
  traces.push([-0, Number.MIN_VALUE, ...Array(14).fill(1 / 3)]);
  const store = openStore(path, { create: true });
  const run = newRun(store);
  for (const [index, values] of traces.entries()) store.addState(run, { index, bias: {}, network: twoPort(values) });
  store.close();
  const reopened = openStore(path);
  const read = [...reopened.states(run)].map(({ network }) => bytes(network.s));
  expect(read).toEqual(traces.map((values) => bytes(Float64Array.from(values))));
  expect(reopened.layout(run)).toEqual({ frequencies, z0: [50, 75], parameters: ["S11", "S12", "S21", "S22"] });
  reopened.close();
});

test("a state keeps its three voltages, its raw trace, and the gaps of a one-path analyser", () => {
  const store = openStore(":memory:");
  const network = blankNetwork(frequencies, [50, 50]);
  setTrace(network, "S11", [1, 2, 3, 4]);
  setTrace(network, "S21", [5, 6, 7, 8]);
  const state = {
    index: 0,
    bias: { U: 1 },
    set: { U: 0.999 },
    measured: { U: 1.002 },
    label: "check",
    at: "2026-01-02T03:04:05.000Z",
    network,
    uncorrected: { raw: { ...network, s: network.s.map((value) => 2 * value) } },
  };
  store.addState(newRun(store), state);
  expect(store.state(1, 0)).toEqual(state);
});

test("a state cannot be stored twice, out of turn, on another axis, or changed", () => {
  const path = join(scratchFolder(), "a.db");
  const store = openStore(path, { create: true });
  const run = newRun(store);
  const state = { index: 0, bias: {}, network: twoPort() };
  store.addState(run, state);
  expect(() => store.addState(run, state)).toThrow(/holds 1 states/);
  expect(() => store.addState(run, { ...state, index: 2 })).toThrow(/holds 1 states/);
  const shifted = { ...twoPort(), frequencies: Float64Array.of(1e9, 3e9) };
  expect(() => store.addState(run, { ...state, index: 1, network: shifted })).toThrow(/other frequencies/);
  expect(store.run(run).states).toBe(1);
  store.close();
  const other = new Database(path);
  expect(() => other.exec("UPDATE traces SET s = x'00'")).toThrow(/immutable/);
  other.close();
});

test("a transaction that throws leaves nothing", () => {
  const store = openStore(":memory:");
  const work = () => {
    store.addState(newRun(store), { index: 0, bias: {}, network: twoPort() });
    throw new Error("stop");
  };
  expect(() => store.transaction(work)).toThrow("stop");
  expect(store.runs()).toEqual([]);
});

test("search finds runs by words and filters, and takes any text as text", () => {
  const store = openStore(":memory:");
  newRun(store, { serial: "SN-7", tags: ["cold"], notes: "Ölbad 100%", startedAt: "2025-06-15T12:00:00.000Z" });
  newRun(store, { procedure: "drift", status: "missed", notes: `it's "x" OR 1=1` });
  newRun(store, { board: null, archived: true });
  const found = (query) => store.runs(query).map(({ run }) => run);
  expect(found({})).toEqual([2, 1]);
  expect(found({ text: "ÖLBAD pi-tu" })).toEqual([1]);
  expect(found({ text: "%" })).toEqual([1]);
  expect(found({ text: `"x" it's` })).toEqual([2]);
  expect(found({ text: "cold drift" })).toEqual([]);
  expect(found({ tag: "cold", text: "sn-7" })).toEqual([1]);
  expect(found({ status: "missed" })).toEqual([2]);
  expect(found({ from: "2025-06-14", to: "2025-06-16" })).toEqual([1]);
  expect(found({ archived: true })).toEqual([3]);
  expect(found({ archived: "any", before: 3, limit: 1 })).toEqual([2]);
  expect(() => found({ from: "15/06/2025" })).toThrow(/not a date/);
  store.updateRun(1, { tags: ["warm"] });
  expect([found({ text: "cold" }), found({ text: "warm" })]).toEqual([[], [1]]);
  expect(store.facets()).toEqual({
    boards: ["pi-tuner"],
    serials: ["SN-7"],
    procedures: ["drift", "sweep"],
    tags: ["warm"],
  });
});

test("every page of a search is a slice of all its matches by time, in whatever order they were stored", () => {
  const run = fc.record({
    day: fc.integer({ min: 1, max: 9 }),
    tag: fc.constantFrom("hot", "cold"),
    serial: fc.constantFrom("A", "B"),
  });
  for (const runs of fc.sample(fc.array(run, { minLength: 25, maxLength: 25 }), { numRuns: 5, seed: 1 })) {
    const store = openStore(":memory:");
    for (const { day, tag, serial } of runs)
      newRun(store, { startedAt: `2026-01-0${day}T00:00:00.000Z`, tags: [tag], serial });
    const expected = runs
      .map((each, at) => ({ ...each, id: at + 1 }))
      .filter(({ tag, serial }) => tag === "cold" && serial === "A")
      .sort((a, b) => b.day - a.day || b.id - a.id)
      .map(({ id }) => id);
    for (const query of [{ tag: "cold" }, { text: "cold" }, { tag: "cold", text: "sweep" }]) {
      for (const [at, before] of [undefined, ...expected].entries()) {
        const page = store.runs({ ...query, serial: "A", before, limit: 2 });
        expect(page.map(({ run }) => run)).toEqual(expected.slice(at, at + 2));
      }
    }
  }
});

test("tables are numbered and activated per board serial", () => {
  const store = openStore(":memory:");
  const model = {
    kind: "embedding",
    states: [[0]],
    coefficients: Float64Array.of(Number.NaN, 1),
    report: { crossValidatedDb: -50, findings: [] },
  };
  const [a, b] = ["A", null].map((serial) => store.addModel(newRun(store, { serial }), model));
  const ids = [a, b, a].map((id) => store.addTable(id, { entries: [] }, null));
  expect(store.model(a).model).toEqual(model);
  expect(ids.map((id) => store.table(id).version)).toEqual([1, 1, 2]);
  for (const id of [ids[2], ids[1], ids[0]]) store.activateTable(id);
  expect(store.activeTable({ board: "pi-tuner", serial: "A" }).id).toBe(ids[0]);
  expect(store.activeTable({ board: "pi-tuner", serial: null }).id).toBe(ids[1]);
  expect(store.activeTable({ board: "pi-tuner", serial: "B" })).toBeUndefined();
  expect(() => store.table(9)).toThrow(/no table 9/);
});
