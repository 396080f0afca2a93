import { describe, expect, test } from "vitest";
import { csvRow, unguarded } from "../../../src/formats/csv/rows.js";
import { expectValues, KEYSIGHT_CSV, read, refusal, refusedAs } from "../files.js";

describe("CSV", () => {
  const s = [0.1, 0.2, NaN, NaN, 0, 0.1, NaN, NaN, 0.3, 0.4, NaN, NaN, -0.01, 0, NaN, NaN];
  const rows = "1000000000,0.1,0.2,-20,90\n2000000000,0.3,0.4,-40,180\n";
  const inGigahertz = rows.replaceAll("000000000", "");
  test.each([
    ["Keysight", KEYSIGHT_CSV],
    [
      "Keysight, in two channels",
      "BEGIN CH1_DATA\nFreq(Hz),S11(REAL),S11(IMAG)\n1e9,.1,.2\n2e9,.3,.4\nEND\n\nBEGIN CH2_DATA\nFreq(Hz),S21(MAG),S21(DEG)\n1e9,.1,90\n2e9,.01,180\nEND\n",
    ],
    ["Keysight, as displayed", `Freq(Hz),S11 Real(U),S11 Imag(U),S21 Log Mag(dB),S21 Phase(°)\n${rows}`],
    [
      "R&S",
      `# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;db:Trc2_S21;ang:Trc2_S21;\n${rows.replaceAll(",", ";").replaceAll(".", ",").replaceAll("\n", ";\r\n")}`,
    ],
    ["R&S ZVA", `% Date: 2012-01-01\n%freq[Hz],reTrc1_S11,imTrc1_S11,dbTrc2_S21,angTrc2_S21\n${rows}`],
    [
      "Anritsu",
      "MS46122B\n!NUMBER.OF.TRACES: 2\n!PARAMETER:  ,S11  ,S21\nPNT,FREQ1.GHZ,REAL1,IMAG1,FREQ2.GHZ,LOGMAG2,PHASE2.DEG\n1,1,0.1,0.2,1,-20,90\n2,2,0.3,0.4,2,-40,180\n",
    ],
    [
      "a simulator",
      `"Freq [GHz]","re(S(1,1)) []","im(S(1,1)) []","dB(S(2,1)) []","ang_rad(S(2,1)) [rad]"\n${inGigahertz.replace("90", `${Math.PI / 2}`).replace("180", `${Math.PI}`)}`,
    ],
    ["a row of units", `Freq,S11,S11,S21,S21\nGHz,re,im,dB,deg\n${inGigahertz}`],
    [
      "a spreadsheet",
      `Board 7\t\t\n\t\t\nFrequency (GHz)\tS11_re\tS11_im\tS21_dB\tS21_deg\n${inGigahertz.replaceAll(",", "\t")}`,
    ],
  ])("%s", (_, file) => {
    const found = read(file, "a.csv");
    expect([found.readings.length, ...found.frequencies]).toEqual([1, 1e9, 2e9]);
    expectValues(found.s, s);
  });
  test.each([
    ["Freq(Hz),S11(DB),S21(DB)\n1e9,-3,-4\n", refusedAs("unsupported-data", 1, /magnitude only/)],
    ["!PARAMETER:,S11\nPNT,FREQ1.GHZ,LOGMAG1\n1,0.7,-8\n", refusedAs("unsupported-data", null, /magnitude only/)],
    ["Freq(Hz),Sdd11(REAL),Sdd11(IMAG)\n1e9,0,1\n", refusedAs("unsupported-data", null, /mixed-mode/)],
    ['Freq(Hz),"B,2"(REAL),"B,2"(IMAG)\n1e9,0,1\n', refusedAs("unsupported-data", null, /receiver readings/)],
    ["Freq,S11_re,S11_im\n900,0,1\n", refusedAs("ambiguous-file")],
    [KEYSIGHT_CSV.replace("0.3,0.4", "0,3,0,4"), refusedAs("damaged-file", 7, /surplus columns/)],
    [KEYSIGHT_CSV.replace("0.4", ""), refusedAs("damaged-file", 7, /"" under "S11\(IMAG\)" is not a number/)],
    [KEYSIGHT_CSV.slice(0, -6), refusedAs("needs-salvage")],
  ])("bad file %# is refused", (file, expected) => expect(refusal(() => read(file, "a.csv"))).toMatchObject(expected));
  test("columns without names need to be named", () => {
    const file =
      '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n+1.0E+009, +1.0E-001, -2.0E-001\n';
    expect(refusal(() => read(file, "a.csv"))).toMatchObject(
      refusedAs("ambiguous-file", 3, /--columns LIST --option-line/),
    );
    expect([...read(file, "a.csv", { columns: ["S11"], optionLine: "Hz S RI" }).s]).toEqual([0.1, -0.2]);
  });
  test("text that we write cannot become a formula, and reads back", () => {
    for (const text of ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "'=1", "a;=1"]) {
      const cell = csvRow([text]).replace(/^"|"?\n$/g, "");
      expect(cell.split(";").filter((part) => /^\s*[=+\-@]/.test(part))).toEqual([]);
      expect(unguarded(cell)).toBe(text);
    }
    expect(csvRow([-1.5, 'a "b", c', null])).toBe('-1.5,"a ""b"", c",\n');
  });
});

describe("a spreadsheet's habits", () => {
  test.each([
    ["an empty last column", "Frequency (Hz),S11 Real,S11 Imag,Note\n700000000,0.1,0.2,\n1366666667,0.3,0.4,ok\n"],
    ["thousands commas", 'Frequency (Hz),S11 Real,S11 Imag\n"700,000,000",0.1,0.2\n"1,366,666,667",0.3,0.4\n'],
    ["one thousands comma", 'Freq (kHz),S11 Real,S11 Imag\n"700,000",0.1,0.2\n"1,366,666.667",0.3,0.4\n'],
    ["thousands points", "Freq (kHz);S11 Real;S11 Imag\n700.000;0,1;0,2\n1.366.666,667;0,3;0,4\n"],
    ["thousands spaces", "Freq (Hz);S11 Real;S11 Imag\n700\u202f000\u202f000;0,1;0,2\n1 366 666 667;0,3;0,4\n"],
    ["thousands in Touchstone", "# Hz S RI\n700,000,000 0.1 0.2\n1'366'666'667 0.3 0.4\n"],
    ["full-width brackets", "Freq（Hz），S11（Real），S11【Imag】\n700000000，0.1，0.2\n1366666667，0.3，0.4\n"],
    ["the parameter above its titles", ",S11,\nFreq (Hz),Real,Imag\n700000000,0.1,0.2\n1366666667,0.3,0.4\n"],
    ["a merged title", "Freq,S11,\nHz,re,im\n700000000,0.1,0.2\n1366666667,0.3,0.4\n"],
  ])("%s", (_, file) => {
    const { frequencies, s } = read(file, "a.csv");
    expect([...frequencies, ...s]).toEqual([700e6, 1366666667, 0.1, 0.2, 0.3, 0.4]);
  });
  test("identical titles are a pair, once the user has said of what", () => {
    const file = "Freq (Hz),S11,S11,S21,S21\n1e9,0.1,0.2,0.3,0.4\n";
    expect(refusal(() => read(file, "a.csv"))).toMatchObject({
      code: "ambiguous-file",
      values: { options: { optionLine: "FORMAT" } },
    });
    expectValues(read(file, "a.csv", { optionLine: "Hz S RI R 50" }).s, [0.1, 0.2, NaN, NaN, 0.3, 0.4, NaN, NaN]);
  });
});
