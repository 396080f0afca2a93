import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { dateIn } from "../../src/exchange/dates.js";
import { refusal } from "../formats/files.js";
import { imported, named, touchstone } from "./files.js";

const [pi, series] = ["pi-tuner", "series-varactor"].map((name) => loadBoard(name));
const state = { U_DC1: 1.5, U_DC2: -3, U_DC3: 5 };

describe("a name", () => {
  test.each([
    ["U_DC1=1.5", { U_DC1: 1.5 }],
    ["board7_u_dc1=1,5V", { U_DC1: 1.5 }],
    ["Udc2_-3V", { U_DC2: -3 }],
    ["Udc2_m3V", { U_DC2: -3 }],
    ["amp_3V5", { V: 3.5 }],
    ["3V5", { V: 3.5 }],
    ["BFU520_05V0_010mA", { V: 5 }],
    ["fet_Vds2V_Id10mA", { Vds: 2 }],
    ["fet_2V10mA", { V: 2 }],
    ["Bias_-7V", { Bias: -7 }],
    ["Vr--7V", { Vr: -7 }],
    ["tuner 1p5V", { V: 1.5 }],
    ["x_Vg=-250mV", { Vg: -0.25 }],
    ["Vt=2", { Vt: 2 }],
    ["V1=2V_V2=3V", { V1: 2, V2: 3 }],
    ["007_5V", { V: 5 }],
    ["SMV1408", {}],
    ["BZX3V3", {}],
    ["1SV280_T=25", {}],
    ["antenna_v2", {}],
    ["6ports_V2", {}],
  ])("%s", (name, bias) => expect(imported(named(`${name}.s2p`)).biases).toEqual([[bias]]));

  test.each([
    "U_DC1=1.5_U_DC2=-3_U_DC3=5",
    "Udc3_5V-Udc1_1V5-Udc2_-3V",
    "U_DC1=1.5,U_DC2=-3,U_DC3=5",
    "U_DC3=5/U_DC1=1.5 U_DC2=-3",
  ])("%s gives a board's three voltages", (name) =>
    expect(imported(named(`${name}.s2p`), { board: pi }).biases).toEqual([[state]]),
  );

  test.each(["Vr-#V", "d-#V5", "U_DC1-#", "dev_#_5V"])("%s is ambiguous, and is never guessed", (form) => {
    const files = named(...[1, 2].map((volts) => `${form.replace("#", volts)}.s2p`));
    for (const board of [series, undefined]) {
      const { runs, refused } = imported(files, { board });
      expect(runs).toEqual([]);
      expect(refused.map(({ code }) => code)).toEqual(["bias-ambiguous", "bias-ambiguous"]);
    }
  });
});

describe("a pattern", () => {
  test.each([
    ["Vr-{U_DC1}V", "D1-Vr-0.5V.s2p", 0.5],
    ["Vr{U_DC1}V", "Vr-0.5V.s2p", -0.5],
    ["Vr-{U_DC1}V", "vr-3V5.s2p", 3.5],
    ["b{U_DC1}mV", "b1500mV.s2p", 1.5],
    ["{U_DC1}.s2p", "a_12.25.s2p", 12.25],
    ["at {U_DC1}/*.s2p", "data/at 2,5/x.s2p", 2.5],
  ])("%s reads %s", (pattern, name, U_DC1) => expect(imported(named(name), { pattern }).biases).toEqual([[{ U_DC1 }]]));

  test("must itself settle a hyphen", () =>
    expect(imported(named("Vr-2V.s2p"), { pattern: "{U}V" }).codes).toEqual(["bias-ambiguous"]));
  test("refuses a name that it does not match", () =>
    expect(imported(named("a.s2p"), { pattern: "{U}V" }).codes).toEqual(["pattern-mismatch"]));
  test("is checked before any file is read", () => {
    expect(refusal(() => imported({}, { pattern: "Vr-V" })).message).toMatch(/in braces/);
    expect(refusal(() => imported({}, { pattern: "{U_DC4}", board: pi })).message).toMatch(
      /no control voltage "U_DC4"/,
    );
  });
});

describe("comments", () => {
  const from = (comments, options = {}, name = "a.s2p") => imported({ [name]: touchstone(0.1, comments) }, options);
  test.each([
    "! U_DC1 = 1.5 V\n! U_DC2 = -3 V\n! U_DC3 = 5 V",
    "! udc1: 1,5V; udc2: −3V; udc3: 5000 mV; Vcc = 18 V",
    "!U_DC1=1.5 U_DC2=-3 U_DC3=5",
    "! VAR U_DC1= 1.500\n! VAR U_DC2= -3.000\n! U_DC3 [V] = 5",
  ])("%j", (comments) => expect(from(comments, { board: pi }).biases).toEqual([[state]]));

  test("other quantities are no bias", () => {
    expect(from("! Pin = 0 dBm, Bias: Vr = 1V, gap = 70um, Version = 2, E = 5 V/m\n! VAR I_out= 9.9").biases).toEqual([
      [{ Vr: 1 }],
    ]);
  });
  test("settle a name's hyphen, and a board's only control takes the only voltage", () => {
    const found = from("! Vr = 2V", { board: series }, "Vr-2V.s2p");
    expect([found.biases, found.warnings]).toEqual([[[{ U_DC1: 2 }]], ["Vr-2V.s2p: Vr is taken as U_DC1."]]);
  });
  test("that contradict the name are refused", () => {
    expect(from("! U_DC1 = 2 V", { board: series }, "U_DC1=3.s2p").findings).toMatchObject([
      { code: "bias-conflict", values: { insideVolts: 2, namedVolts: 3 } },
    ]);
  });
});

describe("with a board", () => {
  test("an illegal bias is refused", () => {
    expect(imported(named("U_DC1=-1.s2p"), { board: series }).codes).toEqual(["not-of-board"]);
  });
  test("a voltage that no file states can be given", () => {
    const files = named("U_DC1=1.5_U_DC2=-3.s2p");
    expect(imported(files, { board: pi }).findings).toMatchObject([
      { code: "bias-missing", values: { missing: ["U_DC3"] }, message: expect.stringContaining("--bias U_DC3=") },
    ]);
    expect(imported(files, { board: pi, bias: { U_DC3: 5 } }).biases).toEqual([[state]]);
  });
  test("a file with no bias is stored without it", () => {
    const { store, codes } = imported(named("thru.s2p"), { board: pi });
    expect([store.run(1).board, codes]).toEqual([null, ["no-bias"]]);
  });
});

describe("a manifest", () => {
  const files = named("lab/a.s2p", "lab/more/b.s2p");
  test("gives the bias and label of the files that it lists, as a spreadsheet saves it", () => {
    const manifest = Buffer.from(
      "\ufeffSweep 4;;\r\n\r\nFile name;U_DC1 (V);label\r\nA.S2P;2,5;hand\r\nmore\\b.s2p;1;\r\n",
      "utf16le",
    );
    const { biases, store, refused } = imported({ ...files, "lab/list.csv": manifest }, { board: series });
    expect([biases, refused, store.state(1, 1).label]).toEqual([[[{ U_DC1: 1 }, { U_DC1: 2.5 }]], [], "hand"]);
  });
  test("refuses only the file whose row is bad, and names a file that is not there", () => {
    const { biases, findings } = imported({ ...files, "lab/m.csv": "file,U_DC1\na.s2p,x\nmore/b.s2p,1\nc.s2p,2\n" });
    expect(biases).toEqual([[{ U_DC1: 1 }]]);
    expect(findings).toMatchObject([
      { code: "cannot-read", about: "lab/m.csv, line 4" },
      { code: "damaged-file", about: "lab/m.csv, line 2" },
    ]);
  });
  test("that cannot be read holds back the files beside it", () => {
    expect(imported({ ...named("a.s2p"), "m.csv": "file,U_DC1\na.s2p,1,5\n" }).refused.map(({ file }) => file)).toEqual(
      ["m.csv", "a.s2p"],
    );
  });
});

test.each([
  ["Date: 2013-11-05 15:24:14", [2013, 10, 5, 15, 24, 14]],
  ["Date: Thu Apr 05 13:49:22 2012", [2012, 3, 5, 13, 49, 22]],
  ["Date: Friday, September 13, 2019 11:45:47", [2019, 8, 13, 11, 45, 47]],
  ["Date/Time: Fri 26/Apr/2013 14:13:11", [2013, 3, 26, 14, 13, 11]],
  ["2/9/2018 1:55:07 PM", [2018, 1, 9, 13, 55, 7]],
  ["Datum 05.11.2013", [2013, 10, 5]],
  ["CONSTANT TIME 2010  Jul  15  08  47  52.0", [2010, 6, 15, 8, 47, 52]],
  ["Created 11-5-2013", undefined],
  ["Calibration due 2021-03-04", undefined],
  ["Date: 2021-02-30", undefined],
])("the date in %j", (comment, parts) => expect(dateIn([comment])).toBe(parts && new Date(...parts).toISOString()));
