import { describe, expect, test } from "vitest";
import { readNetwork } from "../../../src/formats/read.js";
import { bytes, expectValues, read, refusal } from "../files.js";

describe("titles in remarks", () => {
  const fieldFox = (traces, units, row) =>
    `! FILETYPE CSV\n! VF, 1.000\n! DATA Freq,${traces}\n! FREQ UNIT MHz\n${units}\nBEGIN\n${row}\nEND\n`;

  test("a FieldFox names each trace once, and its columns by their units", () => {
    const file = fieldFox("S11,S21", "! XDATA UNIT Real\n! YDATA UNIT Imaginary", "700,0.1,0.2,0.3,0.4");
    const { frequencies, s } = read(file, "a.csv");
    expect([...frequencies]).toEqual([700e6]);
    expectValues(s, [0.1, 0.2, NaN, NaN, 0.3, 0.4, NaN, NaN]);
  });
  test("its decibels alone are refused as magnitude only", () => {
    const file = fieldFox("S11", "! DATA UNIT dB", "700,-3");
    expect(refusal(() => read(file, "a.csv"))).toMatchObject({ code: "unsupported-data" });
  });
  test("the last remark may hold the titles", () => {
    const file = "! An analyser\n! Stimulus(Hz),  S11 [Real],  S11 [Imag]\n1.0E+06, 0.1, 0.2\n";
    expect([...read(file, "a.csv").s]).toEqual([0.1, 0.2]);
  });
  test("titles do not stand in for a Touchstone file's option line", () => {
    expect(refusal(() => read("! freq ReS11 ImS11\n1e6 0.1 0.2\n", "a.txt"))).toMatchObject({ code: "ambiguous-file" });
    expect(refusal(() => read("! freq,ReS11,ImS11\n1e6,0.1,0.2\n", "a.s1p"))).toMatchObject({ code: "ambiguous-file" });
  });
});

test("a magnitude with negative values is in decibels, and that is said", () => {
  const { s, findings } = read("Frequency,S11_Magnitude,S11_Phase\n1e6,-20,90\n2e6,0,0\n", "a.csv");
  expectValues(s, [0, 0.1, 1, 0]);
  expect(findings[0]).toMatchObject({
    code: "values-assumed",
    values: { text: expect.stringContaining("S11_Magnitude") },
  });
  expectValues(read("Freq(Hz),MagS11,PhaseS11\n1e6,0.5,90\n", "a.csv").s, [0, 0.5]);
});

describe("columns before the frequency", () => {
  const states = (file) => read(file, "a.csv").readings.map(({ variables, network }) => [variables, [...network.s]]);

  test("swept variables split the table into states", () => {
    const rows = "1,500,1,0.1,0\n2,500,2,0.2,0\n3,1500,1,0.3,0\n4,1500,2,0.4,0\n";
    expect(states(`Row,"Vb [mV]","Freq [GHz]","re(S(1,1)) []","im(S(1,1)) []"\n${rows}`)).toEqual([
      [{ Vb: 0.5 }, [0.1, 0, 0.2, 0]],
      [{ Vb: 1.5 }, [0.3, 0, 0.4, 0]],
    ]);
  });
  test("a value that drifts during one sweep does not", () => {
    const file = "Temp,Freq (GHz),S11 re,S11 im\n25,1,0.1,0\n25,2,0.2,0\n26,3,0.3,0\n";
    expect(states(file)).toEqual([[{}, [0.1, 0, 0.2, 0, 0.3, 0]]]);
  });
});

test("traces that name no parameter are settled by --columns, past each one's own frequency", () => {
  const file = "PNT,FREQ1.GHZ,LOGMAG1,PHASE1.DEG,FREQ2.GHZ,LOGMAG2,PHASE2.DEG\n1,2,-20,0,2,-40,90\n";
  expect(refusal(() => read(file, "a.csv"))).toMatchObject({
    code: "ambiguous-file",
    values: { options: { columns: ["LIST"] } },
  });
  const { s } = read(file, "a.csv", { columns: ["S11", "S21"], optionLine: "GHz S DB R 50" });
  expectValues(s, [0.1, 0, NaN, NaN, 0, 0.01, NaN, NaN]);
});

test("outside an import, advice to use its flags says where they belong", () => {
  const reason = (text) => refusal(() => readNetwork(bytes(text), "antenna.s1p")).message;
  expect(reason("1 0.1 0.2\n")).toMatch(/^antenna.s1p, line 1: .*--option-line.*Only "tunebench import" takes that/);
  expect(reason("")).toBe("antenna.s1p: the file is empty.");
  const findings = [];
  readNetwork(bytes("Freq (Hz),S11 re,S11 im\n1e9,0.1,0.2\n"), "antenna.csv", {
    warn: (found) => findings.push(found),
  });
  expect(findings).toMatchObject([
    { code: "reference-assumed", about: "antenna.csv", values: { outsideImport: true } },
  ]);
});
