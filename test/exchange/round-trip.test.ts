import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { openStore } from "../../db/open.js";
import { storeWarmSweep } from "../support/conditions.js";
import { piBoard } from "../support/history.js";
import { exported, imported } from "./files.js";

const FORMATS = ["json", "csv", "mdif", "touchstone", "archive"];
const NAMES = { json: "a.json", csv: "a.csv", mdif: "a.mdf", touchstone: "a.zip", archive: "a.tunebench" };
const contentOf = (store, run) => ({
  units: store.run(run).provenance.units,
  states: [...store.states(run)].map(({ bias, conditions, readings, network }) => ({
    bias,
    conditions,
    readings,
    network,
  })),
});

describe.each([
  [
    ["temperature", "leakage"],
    ["°C", "A"],
  ],
  [
    ["Tamb", "voltage"],
    ["K", "µV"],
  ],
  [
    ["state", "re"],
    ["% rh", '="x", y'],
  ],
  [
    ["=Feuchte (außen)", "constructor"],
    ["@", "V = 3"],
  ],
])("the condition and reading %j in %j", (names, units) => {
  const store = openStore(":memory:");
  const run = storeWarmSweep(store, { names, units });

  test.each(FORMATS)("come back from %s, with and without the board", (format) => {
    for (const options of [{ board: piBoard }, {}]) {
      const back = imported({ [NAMES[format]]: exported(store, run, { format }) }, options);
      expect([back.runs, back.refused]).toEqual([[1], []]);
      expect(contentOf(back.store, 1)).toEqual(contentOf(store, run));
    }
  });

  test("are no formulas in a spreadsheet", () => {
    expect(String(exported(store, run, { format: "csv" }))).not.toMatch(/(?:^|[,;\t])"?[=@]/m);
  });
});

describe("an export of a run with conditions", () => {
  const store = openStore(":memory:");
  const run = storeWarmSweep(store);
  const textOf = (format, more) => String(exported(store, run, { format, ...more }));

  test("takes the states of one condition or reading", () => {
    const chosen = (where) => JSON.parse(textOf("json", { where })).states;
    expect(chosen({ temperature: 25 }).map(({ bias }) => bias.U_DC1)).toEqual([0, 2, 4]);
    expect(chosen({ leakage: 226e-9 })).toMatchObject([{ bias: { U_DC1: 2 }, conditions: { temperature: 25 } }]);
    expect(() => chosen({ temp: 25 })).toThrow(/no voltage, condition or reading "temp".*temperature/);
  });

  test("has them as a simulator's variables, in columns, in names and in arrays", () => {
    expect(
      textOf("mdif")
        .match(/^VAR.*/gm)
        .slice(0, 2),
    ).toEqual(["VAR temperature = -30", "VAR U_DC1 = 0"]);
    expect(textOf("csv")).toMatch(/^state,U_DC1,U_DC2,U_DC3,temperature,leakage,label,.*\n0,0,0,0,-30,-3[\d.]*e-0?8,/);
    const namesIn = (format) => Object.keys(unzipSync(exported(store, run, { format })));
    expect(namesIn("touchstone")[0]).toBe("run1_000_U_DC1=0V_U_DC2=0V_U_DC3=0V_temperature=-30.s2p");
    expect(namesIn("npz")).toEqual(expect.arrayContaining(["temperature.npy", "leakage.npy", "readingUnits.npy"]));
  });

  test("keeps its temperatures apart when a spreadsheet has dropped the record", () => {
    const csv = textOf("csv", { states: [0, 1, 2, 3, 4, 5] }).replace(/,(?:record|".*"|)$/gm, "");
    const { groups } = imported({ "a.csv": csv }, { board: piBoard });
    expect(groups).toMatchObject([{ conditions: { temperature: [-30, 25] }, readings: ["leakage"] }]);
  });

  test("is refused where a VAR was edited and its comment was not", () => {
    const { refused } = imported({ "a.mdf": textOf("mdif").replace("VAR temperature = 25", "VAR temperature = 26") });
    expect(refused).toMatchObject([{ reason: expect.stringContaining("temperature different values") }]);
  });
});
