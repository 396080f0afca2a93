import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { buildStoredTable } from "../../src/analysis/stored-table.js";
import { EXPORT_FORMATS, exportRun } from "../../src/exchange/export.js";
import { exportTable, TABLE_FORMATS } from "../../src/exchange/table-export.js";
import { withAcceptance } from "../../src/findings/acceptance.js";
import { finding } from "../../src/findings/finding.js";
import { read } from "../formats/files.js";
import { builtBoard } from "../model/built-board.js";
import { storeRun } from "../model/stored-run.js";
import { fitRun } from "../support/fitting.js";
import { exported, imported } from "./files.js";

const board = loadBoard("series-varactor");
const READ_BACK = ["touchstone", "mdif", "csv", "json", "archive"];
const notPassive = finding("not-passive", { size: 1.4, hz: 1e9 });
const raw = withAcceptance(finding("uncorrected", { parameters: ["S11"], all: true }), ["uncorrected"]);

function storeWith(provenance, parameters?) {
  const built = builtBoard(board, { seed: 1, points: 5, parameters });
  const store = openStore(":memory:");
  const samples = [0, 1, 2, 4, 10, 30].map((U_DC1) => built.measure({ U_DC1 }));
  storeRun(store, board, samples, provenance);
  return store;
}

/** The text of an export, without the zero bytes of UTF-16 and UTF-32. */
function textOf(store, format) {
  const file = exported(store, 1, { format });
  const parts = String(file).startsWith("PK") ? Object.values(unzipSync(file)) : [file];
  return String(Buffer.concat(parts)).replaceAll("\0", "");
}

describe("a run with a finding that stops and one that was accepted", () => {
  const from = storeWith({ findings: [notPassive, raw] });

  test.each(EXPORT_FORMATS)("names both in %s", (format) => {
    expect(textOf(from, format)).toMatch(/not-passive.*uncorrected/s);
    expect(exportRun(from, 1, { format }).findings).toEqual([notPassive, raw]);
  });

  test.each(READ_BACK)("comes back from %s with both, and a fit still needs the first accepted", (format) => {
    const { store, codes } = imported({ file: exported(from, 1, { format }) }, { board });
    expect(store.run(1).provenance.findings).toEqual([notPassive, raw]);
    expect(codes).toEqual(["not-passive", "uncorrected"]);
    expect(() => fitRun(store, 1, { kind: "embedding" })).toThrow(/give --accept not-passive\./);
  });

  test("says so in a dry run too", () => {
    const files = { file: exported(from, 1, { format: "mdif" }) };
    expect(imported(files, { dryRun: true }).codes).toEqual(expect.arrayContaining(["not-passive", "uncorrected"]));
  });

  test("casts its doubt on the same traces that were imported before without it", () => {
    const { store } = imported({ file: exported(storeWith({}), 1, { format: "json" }) }, { board });
    const again = imported({ file: exported(from, 1, { format: "json" }) }, { board, store });
    expect([again.runs, store.run(1).provenance.findings]).toEqual([[1], [notPassive, raw]]);
  });

  test("still stops a fit when its record is damaged, or its row of the CSV is deleted", () => {
    const mdif = String(exported(from, 1, { format: "mdif" })).replaceAll('"size":', '"size"');
    const csv = String(exported(from, 1, { format: "csv" })).replace(/^.*,690000000,.*\n/gm, "");
    for (const file of [mdif, csv]) {
      const { store, codes } = imported({ file }, { board });
      expect(codes).toContain("unread-finding");
      expect(() => fitRun(store, 1, { kind: "embedding" })).toThrow(/not-passive/);
    }
  });

  test("passes both on to each file of its table", () => {
    const model = fitRun(from, 1, { kind: "embedding", accept: ["not-passive"] });
    const { network } = read("# GHz S RI R 50\n0.6 0.3 0.5\n3 0.3 0.5\n", "a.s1p");
    const table = buildStoredTable(from, model, {
      bands: "B3",
      scenarios: [{ name: "a", file: "a.s1p", antenna: network }],
    });
    for (const format of TABLE_FORMATS.filter((each) => each !== "bin"))
      expect(exportTable(table, format, "tuner", from.run(1))).toMatch(/not-passive.*uncorrected/s);
  });
});

describe.each(["analyser", "host"])("a one-path run that the %s corrected", (by) => {
  const parameters = ["S11", "S21"];
  const corrections = { by, parameters: { S11: "on", S21: "on" } };
  const correction = by === "host" ? "off" : "on";
  const setup = { parameters, correction, corrections, ifbwHz: null, powerDbm: null, averages: 1, sweepSeconds: 0 };
  const from = storeWith({ setup }, parameters);

  test.each(EXPORT_FORMATS.filter((format) => format !== "archive"))("says in %s what remains", (format) => {
    const text = textOf(from, format);
    expect(text).toMatch(/mismatch of port 2/);
    expect(text).toContain("one-path");
    expect(text).not.toMatch(/Correction[a-z ]*: on/);
  });

  test.each(READ_BACK)("says so again after a way through %s", (format) => {
    const { store } = imported({ file: exported(from, 1, { format }) }, { board });
    expect(textOf(store, "mdif")).toMatch(/^! Correction: forward only .*mismatch of port 2/m);
  });
});
