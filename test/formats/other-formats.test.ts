import { describe, expect, test } from "vitest";
import { csvRow, unguarded } from "../../src/formats/csv.js";
import { parseStateList } from "../../src/formats/state-list.js";
import { writeSweepDocument } from "../../src/formats/sweep-document.js";
import { bytes, CITI, expectValues, KEYSIGHT_CSV, MDIF, read, refusal, TWO_PORT, TWO_PORT_S } from "./files.js";

describe("MDIF", () => {
  test("the % line gives the order of the columns", () => {
    const [first, second] = read(MDIF, "a.mdf").readings;
    expect([first.variables, [...first.network.s]]).toEqual([{ Vg: -1.5 }, TWO_PORT_S]);
    expect([second.variables, second.network.s[2]]).toEqual([{ Vg: 2 }, 0.21]);
  });
  test("the generic form has typed columns, port impedances and variables that are words", () => {
    const file =
      'VAR Cm(real) = 7e-16\nVAR lot(string) = "A 7"\nBEGIN Sweep.SP\n% freq(real) Y[1,1](complex)\n% S[1,1](complex) PortZ[1](complex)\n1e9 9 9\n 0.1 0.2 75 0\nEND\n';
    const [{ variables, label, network }] = read(file, "a.txt").readings;
    expect([variables, label, network.z0, [...network.frequencies], [...network.s]]).toEqual([
      { Cm: 7e-16 },
      "lot = A 7",
      [75],
      [1e9],
      [0.1, 0.2],
    ]);
  });
  test("a block without titles is in Touchstone's order", () => {
    expect([...read(`VAR C = 1.5 pF\nBEGIN ACDATA\n${TWO_PORT}END\n`, "a.mdf").s]).toEqual(TWO_PORT_S);
  });
  test("a file that is cut short keeps its whole blocks only when asked", () => {
    expect(refusal(() => read(MDIF.slice(0, -20), "a.mdf"))).toMatch(/line 14: .*cut short.*--salvage/);
    expect(read(MDIF.slice(0, -20), "a.mdf", { salvage: true }).readings).toHaveLength(1);
  });
});

describe("CITI", () => {
  const states = (file) =>
    read(file, "a.cti").readings.map(({ variables, network }) => [variables.Vbias, [...network.s]]);
  test("the last variable changes fastest", () => {
    expect(states(CITI)).toEqual([
      [0.5, [0.1, 0.2, 0.3, 0.4]],
      [5, [0.5, 0.6, 0.7, 0.8]],
    ]);
    const swapped = CITI.replace(/(VAR Vbias.*\n)(VAR freq.*\n)/, "$2$1").replace(
      /(0\.5\n5)([\s\S]*)(1e9\n2e9)/,
      "$3$2$1",
    );
    expect(states(swapped)).toEqual([
      [0.5, [0.1, 0.2, 0.5, 0.6]],
      [5, [0.3, 0.4, 0.7, 0.8]],
    ]);
  });
  test("an analyser's file has segments, decibels and further packages", () => {
    const head =
      "CITIFILE A.01.00\n#NA VERSION 1\nNAME DATA\nVAR FREQ MAG 3\nDATA S[2,1] DBANGLE\nSEG_LIST_BEGIN\nSEG 1e6 2e6 3\nSEG_LIST_END\n";
    const block = "BEGIN\n-20,0\n-20,90\n0,180\nEND\n";
    const { frequencies, s } = read(head + block + head.replace("S[2,1]", "E[1]") + block, "DATA00.D1");
    expect([...frequencies]).toEqual([1e6, 1.5e6, 2e6]);
    expectValues(
      [4, 5, 12, 13, 20, 21, 0].map((at) => s[at]),
      [0.1, 0, 0, 0.1, -1, 0, NaN],
    );
  });
  test.each([
    [CITI.replace("0.7,0.8\n", ""), /line 14: the list has 3 entries where VAR declares 4/],
    [CITI.slice(0, -9), /cut short/],
    [CITI.replace("S[1,1] RI", "S[1,1] MAG"), /magnitude only/],
    [CITI.replace("MAG 2", "MAG 1000001"), /limit of 1,000,000 states/],
  ])("bad file %# is refused", (file, message) => expect(refusal(() => read(file, "a.cti"))).toMatch(message));
});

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
    ["Freq(Hz),S11(DB),S21(DB)\n1e9,-3,-4\n", /line 1: .*magnitude only/],
    ["!PARAMETER:,S11\nPNT,FREQ1.GHZ,LOGMAG1\n1,0.7,-8\n", /magnitude only/],
    ["Freq(Hz),Sdd11(REAL),Sdd11(IMAG)\n1e9,0,1\n", /mixed-mode/],
    ['Freq(Hz),"B,2"(REAL),"B,2"(IMAG)\n1e9,0,1\n', /receiver readings/],
    ["Freq,S11_re,S11_im\n900,0,1\n", /names no unit.*--option-line/],
    [KEYSIGHT_CSV.replace("0.3,0.4", "0,3,0,4"), /line 7: .*surplus columns/],
    [KEYSIGHT_CSV.replace("0.4", ""), /line 7: "" under "S11\(IMAG\)" is not a number/],
    [KEYSIGHT_CSV.slice(0, -6), /cut short.*--salvage/],
  ])("bad file %# is refused", (file, message) => expect(refusal(() => read(file, "a.csv"))).toMatch(message));
  test("columns without names need to be named", () => {
    const file =
      '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n+1.0E+009, +1.0E-001, -2.0E-001\n';
    expect(refusal(() => read(file, "a.csv"))).toMatch(/line 3: .*--columns S11 --option-line/);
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

describe("a sweep document", () => {
  const { network } = read("# Hz S RI\n5 .1 .2 .3 .4 0 0 0 0\n");
  const text = [...writeSweepDocument([{ bias: { U: 1 }, network }])].join("");
  test("has a matrix per point, with null for what was not measured", () => {
    const s = [
      [
        [[0.1, 0.2], null],
        [[0.3, 0.4], null],
      ],
    ];
    expect(JSON.parse(text)).toEqual({ frequencies: [5], z0: [50, 50], states: [{ bias: { U: 1 }, s }] });
    expect(JSON.parse([...writeSweepDocument([])].join("")).states).toEqual([]);
  });
  test("is read in any layout and order of keys", () => {
    const { states, z0, frequencies } = JSON.parse(text);
    expect(read(JSON.stringify({ states, note: '"]}', z0, frequencies }, null, 2), "a.json").network).toEqual(network);
  });
  test.each([
    [text.slice(0, -9), /cut short/],
    [text.replace("0.1", '"x"'), /state 0: a value is not a finite number/],
    [text.replace("[5]", "[5,6]"), /must hold 2 matrices/],
    ['{"name":"x"}', /not a sweep document/],
  ])("bad file %# is refused", (file, message) => expect(refusal(() => read(file, "a.json"))).toMatch(message));
});

describe("a state list", () => {
  const parse = (content, controls = ["U_DC1", "U_DC2"]) => parseStateList(bytes(content), "s.csv", controls);
  test.each([
    "U_DC1,U_DC2\n1.5,-3\n2,0\n",
    Buffer.from(
      "\ufeffStates for board 7;;\r\n;;\r\nnote;u_dc2 (V);Udc1 [mV]\r\na;−3;1500\r\n\r\n# later\r\nb;0,0;2 V\r\n",
      "utf16le",
    ),
    'U_DC1,U_DC2,\n"1,5","-3",\n2,0,\n',
    "U_DC1  U_DC2\n1,5  -3\n2 0",
  ])("form %# gives the same states", (content) => {
    expect(parse(content)).toEqual([
      { U_DC1: 1.5, U_DC2: -3 },
      { U_DC1: 2, U_DC2: 0 },
    ]);
  });
  test("one column may have decimal commas", () => expect(parse("U\n1,5\n", ["U"])).toEqual([{ U: 1.5 }]));
  test.each([
    ["U_DC1,U_DC3\n1,2\n", /line 1: no column is named U_DC2/],
    ["1,2\n", /no row names the control voltages/],
    ["U_DC1,U_DC2\n1,5,3\n", /line 2: .*3 cells under 2 headings/],
    ["U_DC1;U_DC2\n1,500;3\n", /line 2: .*decimals or thousands/],
    ["U_DC1,U_DC2\n#DIV/0!,2\n", /line 2: U_DC1 is "#DIV/],
    [`U_DC1,U_DC2\n${"1,0\n".repeat(1_000_001)}`, /limit of 1,000,000 states/],
    ["U_DC1,U_DC2\n1\n", /line 2: U_DC2 is empty/],
    ["U_DC1,U_DC2\n", /no state follows/],
  ])("bad list %# is refused", (content, message) => expect(refusal(() => parse(content))).toMatch(message));
});
