import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { compareRun } from "../../src/analysis/compare.js";
import { listRuns } from "../../src/analysis/history/list-runs.js";
import { factsOf, overviewOf } from "../../src/analysis/history/overview.js";
import { measuredStates } from "../../src/analysis/measured-states.js";
import { valuesAgainst } from "../../src/analysis/views/against.js";
import { driftOf } from "../../src/analysis/views/drift.js";
import { heatMap } from "../../src/analysis/views/heat-map.js";
import { overlaidRuns } from "../../src/analysis/views/overlay.js";
import { sliceOfRun } from "../../src/analysis/views/run-index.js";
import { parseWhere } from "../../src/analysis/where.js";
import { storeWarmSweep } from "../support/conditions.js";
import { passing, piBoard } from "../support/history.js";

const store = openStore(":memory:");
const [all, hot, hotter] = [[-30, 25, 70], [70], [85]].map((temperatures) =>
  storeWarmSweep(store, { temperatures, serial: "A" }),
);

test("runs are found by a condition or a reading, typed with or without its unit", () => {
  const found = (text) =>
    listRuns(store, { where: parseWhere(text) })
      .map(({ run }) => run)
      .sort();
  expect(["temperature=70", "temperature=-30°C,U_DC1=2", "leakage=285nA", "temperature=0"].map(found)).toEqual([
    [all, hot],
    [all],
    [hotter],
    [],
  ]);
  expect(() => parseWhere("U_DC1=5C")).toThrow(/name and a value/);
});

test("a run's facts give their ranges", () => {
  expect(Object.fromEntries(factsOf(overviewOf(store, all)))).toMatchObject({
    Conditions: "temperature from -30 to 70 °C, 3 values",
    Readings: "leakage from -3e-8 to 4.25e-7 A, 8 values",
  });
});

test.each([
  ["U_DC1", { temperature: 25 }, [3, 4, 5], { conditions: { temperature: 25 } }],
  ["temperature", { U_DC1: 2 }, [1, 4, 7], { control: { unit: "°C" }, held: { U_DC1: 2 } }],
  ["leakage", { temperature: 25 }, [3, 4, 5], { sweptBy: "U_DC1", conditions: { temperature: 25 } }],
])("against %s, with %j, the rest is held and named", (control, where, states, named) => {
  const table = valuesAgainst(store, all, { control, where });
  expect(table.rows.map(({ state, readings }) => [state, readings])).toEqual(
    states.map((state) => [state, store.state(all, state).readings]),
  );
  expect(table).toMatchObject(named);
});

test("a heat map takes a condition for an axis", () => {
  expect(heatMap(store, { run: all, state: 0, metric: "gain", model: "nominal" })).toMatchObject({
    x: "U_DC1",
    y: "temperature",
    units: ["V", "°C"],
    cells: { length: 9 },
  });
});

test("scattered states are shown together only within one condition", () => {
  const run = store.createRun({ procedure: "sweep", status: "done", board: piBoard });
  for (let index = 0; index < 12; index++) {
    const bias = { U_DC1: index, U_DC2: -index, U_DC3: (5 * index) % 12 };
    store.addState(run, { index, bias, conditions: { temperature: index < 6 ? 25 : 70 }, network: passing() });
  }
  expect(sliceOfRun(store, run, 7, ["U_DC3"])).toMatchObject({ held: null, states: [6, 7, 8, 9, 10, 11] });
});

test("an overlay takes the state of the same conditions, or says that there is none", () => {
  const rows = [...overlaidRuns(store, { runs: [hot, all, hotter], state: 1, parameter: "S21" })];
  expect(rows.slice(1)).toMatchObject([
    { state: 7, sameConditions: true },
    { state: 1, sameConditions: false, conditions: "temperature = 85 °C" },
  ]);
});

test("another temperature is no drift", () => {
  const [same, other] = driftOf(store, all).runs;
  expect([same.states, same.maxDb < -200, other.problem]).toEqual([
    3,
    true,
    expect.stringContaining("other conditions"),
  ]);
});

test("coverage needs one condition, since the radio cannot choose the temperature", () => {
  expect(() => measuredStates(store, all)).toThrow(/several conditions.*--where temperature=25/);
  const seen = [];
  measuredStates(store, all, { temperature: 70 }).forEach(9e8, (s) => void seen.push(s[3]));
  expect(seen).toEqual([0.07, 0.07, 0.07]);
});

test("a comparison with the netlist gives each condition's error", () => {
  expect(compareRun(store, all).byConditions.map(({ conditions }) => conditions.temperature)).toEqual([-30, 25, 70]);
  expect(compareRun(store, hot).byConditions).toEqual([]);
});
