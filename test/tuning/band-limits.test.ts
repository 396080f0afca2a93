import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { verdictOn } from "../../src/analysis/report/verdict.js";
import { listTables } from "../../src/analysis/table-list.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { limitChecks } from "../../src/tuning/limits.js";
import { axis, boardOf, exactModel, scenariosOf } from "../support/true-board.js";

const file = readFileSync(new URL("../../boards/series-varactor.yaml", import.meta.url), "utf8");
const withLimits = (limits, bands = "[B3, B40, X=2GHz:2.02GHz/10MHz]") =>
  boardOf(`${file.replace(/^bands:.*$/m, "")}\nbands: ${bands}\nlimits: { ${limits} }`);

function tableOf(board, bands = undefined, limits = undefined) {
  const model = exactModel(board, { frequencies: axis(board, 41) });
  const scenarios = scenariosOf(board).slice(0, 1);
  return { model, table: buildTable(model, { scenarios, limits, bands: bands && parseBands(bands, board.bands) }) };
}
const verdicts = ({ table }) => limitChecks(table).map(({ name, limitDb, missed }) => [name, limitDb, missed]);

test("each band is held against its own limits, and a band with none fails nothing", () => {
  const built = tableOf(withLimits("b3: { minGain: -0.001dB }, X: { minGain: -40dB, maxReflection: -90dB }"));
  expect(verdicts(built)).toEqual([
    ["B3 gain", -0.001, true],
    ["X gain", -40, false],
    ["X reflection", -90, true],
  ]);
  expect(built.table.entries.filter(({ band }) => band !== "B40")).toMatchObject([
    { band: "B3", meetsGain: false },
    { band: "X-1", meetsGain: true, meetsMatch: false },
    { band: "X-2", meetsGain: true, meetsMatch: false },
  ]);
});

test("a band's limits hold for its parts, unless those have their own, and a looser flag does not lift them", () => {
  const board = withLimits("B3: { minGain: -30dB }, B3-DL: { minGain: -35dB }");
  expect(verdicts(tableOf(board, "B3-UL,B3-DL,B40", { gainDb: -50 }))).toEqual([
    ["B3-UL gain", -30, false],
    ["B3-DL gain", -35, false],
    ["gain", -50, false],
  ]);
  expect(verdicts(tableOf(board, "B3-UL", { gainDb: -0.001 }))).toEqual([["gain", -0.001, true]]);
});

test("a limit is never passed over in silence", () => {
  expect(tableOf(withLimits("B3-DL: { minGain: -1dB }"), "B3").table.findings).toMatchObject([
    { code: "limits-not-checked", values: { bands: ["B3-DL"] } },
  ]);
  expect(() => tableOf(withLimits("Y: { minGain: -1dB }", "[B3, Y=5GHz:6GHz]"))).toThrow(
    /limits for band Y .* not covered/,
  );
});

test("the list of tables and the board's verdict agree", () => {
  const store = openStore(":memory:");
  const outcomes = [-0.001, -40].map((gainDb) => {
    const board = withLimits(`B3: { minGain: ${gainDb}dB }`);
    const { model, table } = tableOf(board, "B3");
    const serial = `S${gainDb}`;
    const run = store.createRun({ procedure: "recalibrate", status: "done", board, serial });
    store.addTable(store.addModel(run, model), table, { run, passed: true });
    return [listTables(store, { serial })[0].limits, verdictOn(store, store.runs({ serial })).verdict];
  });
  expect(outcomes).toEqual([
    ["missed", "failed"],
    ["met", "passed"],
  ]);
});

test.each([
  ["B200: { minGain: -1dB }", /no band "B200"/],
  ["B3: { minGain: 1dB }", /below 0 dB/],
  ["B3: { min: -1 }", /a band with minGain or maxReflection/],
  ["B3: { gain: -1dB }", /gain/],
  ["B3: { minGain: -1dB }, b3: { minGain: -2dB }", /has its limits already/],
  ["B3/5MHz: { minGain: -1dB }", /only its name here/],
])("a board file with the limits %s is refused", (limits, message) => {
  expect(() => withLimits(limits)).toThrow(message);
});
