import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { fitEachCondition } from "../../src/analysis/fit-run.js";
import { buildStoredTable } from "../../src/analysis/stored-table.js";
import { diffTables } from "../../src/analysis/table-diff.js";
import { modelsOf } from "../../src/analysis/table-models.js";
import { linear } from "../../src/base/spacing.js";
import { predict } from "../../src/model/predict.js";
import { residual } from "../../src/model/residual.js";
import { storeRun } from "../model/stored-run.js";
import { codesOf } from "../support/findings.js";
import { fitRun } from "../support/fitting.js";
import { exactModel, scenariosOf } from "../support/true-board.js";

const board = loadBoard("series-varactor");
const frequencies = Float64Array.from(linear(1.7e9, 1.9e9, 5));
const truthAt = (temperature) => exactModel(board, { frequencies, ageing: temperature / 35 });
const samplesAt = (temperature, count = 12) =>
  linear(0, 1, count).map((share) => {
    const bias = { U_DC1: 12 * share ** 2 };
    return { bias, conditions: { temperature }, network: predict(truthAt(temperature), bias) };
  });
const store = openStore(":memory:");
const runOf = (samples) => storeRun(store, board, samples, { units: { temperature: "°C", leakage: "A" } });
const kind = "embedding";

test("each condition gets its own model, and together they give one table", () => {
  const run = runOf([...samplesAt(70), ...samplesAt(0)]);
  const ids = fitEachCondition(store, run, { kind });
  for (const [at, temperature] of [70, 0].entries()) {
    const { model } = store.model(ids[at]);
    expect([model.conditions, model.units]).toEqual([{ temperature }, { temperature: "°C" }]);
    const bias = { U_DC1: 2.2 };
    expect(residual([[predict(model, bias), predict(truthAt(temperature), bias)]]).rmsDb).toBeLessThan(-50);
  }

  const options = { scenarios: scenariosOf(board).slice(0, 1), bands: "B3-UL" };
  const both = buildStoredTable(store, ids, options);
  expect(modelsOf(store, both).map(({ id }) => id)).toEqual(ids.toReversed());
  const onlyHot = buildStoredTable(store, ids[0], options);
  expect(codesOf(onlyHot.table.findings)).toContain("other-models-of-run");
  const { entries } = diffTables(store, onlyHot.id, both.id);
  expect(entries.map(({ conditions }) => conditions?.temperature)).toEqual([0, 70, undefined]);
  expect(entries[1].lostDb).toBeCloseTo(0, 1);
});

test("a condition with too few states is named, stores nothing, and can be left out", () => {
  const run = runOf([...samplesAt(0), ...samplesAt(70, 2)]);
  expect(() => fitEachCondition(store, run, { kind })).toThrow(/^temperature = 70 °C: /);
  expect(store.models(run)).toEqual([]);
  expect(() => fitEachCondition(store, run, { where: { temperature: 25 } })).toThrow(/under temperature = 0, 70 °C/);
  expect(fitEachCondition(store, run, { kind, where: { temperature: 0 } })).toHaveLength(1);
});

test("a bad state is reported by its number in the run", () => {
  const samples = [...samplesAt(0, 24), ...samplesAt(70, 24)];
  samples[30] = { ...samples[30], network: samples[44].network };
  const id = fitRun(store, runOf(samples), { kind, where: { temperature: 70 } });
  expect(store.model(id).model.report).toMatchObject({ states: 24, outliers: [30] });
});
