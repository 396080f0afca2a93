import { expect, test } from "vitest";
import { z } from "zod";
import { loadBoard } from "../../boards/load.js";
import { quantity } from "../../src/base/quantity.js";
import { readStateList } from "../../src/formats/csv/state-list.js";
import { parseYaml } from "../../src/formats/yaml/read.js";
import { imported, touchstone } from "../exchange/files.js";
import { expectValues, MDIF, read, refusal, refusedAs, TWO_PORT } from "./files.js";

const board = loadBoard("series-varactor");
const yaml = (bytes) => parseYaml(bytes, "a.yaml", z.object({ c: quantity("F"), name: z.string().optional() }));
const windows = (text) => Buffer.from(text.replaceAll("–", "\x96"), "latin1");
const PHASES = "Freq (Hz),S11 (dB),S11 (°)\n1e9,-20,90\n";

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16 LE, as Excel and PowerShell write it", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16 BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("a lone µ or ° keeps its meaning in %s, however late it comes", (_, encode) => {
  expect(yaml(encode(`${"# remark\r\n".repeat(2000)}c: 4.7µF\r\n`))).toEqual({ c: 4.7e-6 });
  expectValues(read(encode(PHASES), "a.csv").s, [0, 0.1]);
  expect(read(encode(MDIF.replace("Vg = 2", "Vg = 2µV")), "a.mdf").readings[1].variables).toEqual({ Vg: 2e-6 });
});

test("Windows-1252 makes no difference where nothing depends on its characters", () => {
  expect(yaml(windows("# at 25 °C\nc: 4.7uF # not µH\n"))).toEqual({ c: 4.7e-6 });
  expectValues(read(windows(PHASES.replace("(°)", "Phase(°)")), "a.csv").s, [0, 0.1]);
  const file = windows(touchstone(0.1, "! U_DC1 = 2 V, T = 25°C, gap = 3 µm"));
  expect(imported({ "a.s2p": file }, { board })).toMatchObject({ biases: [[{ U_DC1: 2 }]], findings: [] });
});

test.each([
  ["a prefix", () => yaml(windows("c: 4.7µF\n")), 1],
  ["a name", () => yaml(windows("c: 1pF\nname: Jörg\n")), 2],
  ["a title", () => read(windows(PHASES), "a.csv"), 1],
  ["a row of units", () => read(windows("Freq,S11,S11\nHz,dB,°\n1e9,-20,90\n"), "a.csv"), 1],
  ["a minus sign", () => read(windows(TWO_PORT.replace("-0.52", "–0.52"))), 4],
  ["a variable", () => read(windows(MDIF.replace("-1.5", "15µV")), "a.mdf"), 2],
  ["a state", () => readStateList(windows("U\n1\n500µV\n"), "a.csv", ["U"]), 3],
])("Windows-1252 in %s is named as the cause", (_, work, line) => {
  expect(refusal(work)).toMatchObject({ code: "not-utf8", about: expect.stringMatching(`line ${line}$`) });
});

test.each(["U_DC1 = 5µV", "U_DC1 = –2 V", "U_DC1\xa0= 2 V"])(
  "the comment %s in Windows-1252 gives no voltage",
  (text) => {
    const { runs, refused } = imported({ "a.s2p": windows(touchstone(0.1, `! ${text}`)) }, { board });
    expect([runs, refused]).toMatchObject([[], [{ code: "bias-ambiguous", reason: expect.stringContaining("UTF-8") }]]);
  },
);

test("a label that loses a character says so", () => {
  const findings = [];
  readStateList(windows("U,label\n1,25 °C\n"), "a.csv", ["U"], (found) => findings.push(found));
  expect(findings).toMatchObject([{ code: "lost-characters", about: "a.csv" }]);
  const files = { "a.s2p": touchstone(0.1), "m.csv": windows("file,U_DC1,label\na.s2p,1,25 °C\n") };
  expect(imported(files).codes).toEqual(["lost-characters"]);
});

test("UTF-16 without a byte-order mark is refused, and named", () => {
  expect(refusal(() => read(Buffer.from(TWO_PORT, "utf16le")))).toMatchObject({
    code: "unknown-format",
    message: expect.stringContaining("UTF-16"),
  });
});

// A zip made on Windows may hold names in its code page. Each of these lost a µ, a dash or a raised point.
test.each([
  ["U_DC1=5\ufffdV.s2p"],
  ["U_DC1=5 \ufffdV.s2p"],
  ["dut_\ufffd2V.s2p"],
  ["dut_1\ufffd5V.s2p"],
  ["Vtune1\ufffd5.s2p"],
  ["U_DC1=5\ufffdV/dut.s2p"],
  ["b5\ufffdV.s2p", "b{U_DC1}"],
  ["b\ufffd2V.s2p", "b*{U_DC1}V"],
])("the name %s gives no voltage", (name, pattern) => {
  const files = { [name]: touchstone(0.1) };
  expect(imported(files, { board, pattern })).toMatchObject({ runs: [], codes: ["bias-ambiguous"] });
  expect(imported(files, { pattern }).biases.flat().flatMap(Object.values)).toEqual([]);
});

test.each(["J\ufffdrg_2V.s2p", "25\ufffdC_2V.s2p", "Ma\ufffd_2V_\ufffdbergang.s2p", "3\ufffdm/dut_2V.s2p"])(
  "the name %s keeps its voltage, which no lost character touches",
  (name) => {
    const result = imported({ [name]: touchstone(0.1) }, { board });
    expect(result).toMatchObject({ biases: [[{ U_DC1: 2 }]], codes: ["lost-characters"] });
  },
);

test("a manifest settles a name that lost a character", () => {
  const files = { "b5\ufffdV.s2p": touchstone(0.1), "m.csv": windows("file,U_DC1\nb5µV.s2p,5e-6\n") };
  expect(imported(files, { board }).biases).toEqual([[{ U_DC1: 5e-6 }]]);
});

test.each([
  ["a column", { "a.csv": windows("Vb [µV],Freq [GHz],S11 dB,S11 deg\n5,1,-3,4\n5,2,-3,5\n") }],
  ["a manifest", { "a.s2p": touchstone(0.1), "m.csv": windows("file,U_DC1 (µV)\na.s2p,5\n") }],
])("a heading in %s whose unit lost its prefix gives no volts", (_, files) => {
  expect(imported(files, { board })).toMatchObject({ runs: [], codes: ["bias-ambiguous"] });
});

test.each([
  ["a unit that may have been Ω", "Freq (Hz),S11 Real(\ufffd\ufffd),S11 Imag(\ufffd\ufffd)\n1e9,20,9\n", "a.csv", 1],
  ["a minus sign of two bytes", MDIF.replace("-1.5", "\ufffd\ufffd1.5"), "a.mdf", 2],
])("%s is refused", (_, text, file, line) => {
  expect(refusal(() => read(text, file))).toMatchObject(refusedAs("not-utf8", line));
});

test.each([
  [{ "U_DC1=5µV.s2p": touchstone(0.1) }],
  [{ "b5µV.s2p": touchstone(0.1) }, "b{U_DC1}"],
  [{ "a.csv": "Vb [µV],Freq [GHz],S11 dB,S11 deg\n5,1,-3,4\n5,2,-3,5\n" }],
  [{ "a.s2p": touchstone(0.1), "m.csv": "file,U_DC1 (uV)\na.s2p,5\n" }],
])("microvolts that are saved as UTF-8, or with a u, are no volts either: %#", (files, pattern) => {
  expect(imported(files, { board, pattern }).biases.flat().flatMap(Object.values)).toEqual([]);
});
