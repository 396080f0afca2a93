import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readNetwork } from "../../../src/formats/read.js";
import { writeTouchstone } from "../../../src/formats/touchstone/write.js";
import { measuredParameters } from "../../../src/rf/network.js";
import {
  bytes,
  expectValues,
  MDIF,
  matrixLines,
  matrixValues,
  read,
  refusal,
  refusedAs,
  TWO_PORT,
  TWO_PORT_S,
  VERSION_2,
} from "../files.js";

const data = (change) => TWO_PORT.replace(/^\d.*$/gm, change);

test.each([
  ["UTF-16 LE", Buffer.from(`\ufeff${TWO_PORT}`, "utf16le")],
  ["UTF-16 BE", Buffer.from(`\ufeff${TWO_PORT}`, "utf16le").swap16()],
  ["bare CR", TWO_PORT.replaceAll("\n", "\r")],
  ["no last line end", TWO_PORT.trim()],
  ["a DOS end-of-file mark", `${TWO_PORT}\x1a`],
  ["remarks that start with #", `#\n# Saved at 5 MHz steps\n# S\n${TWO_PORT}`],
  ["fields in another order", TWO_PORT.replace("MHz S RI R 50", "r 50 ri mhz")],
  ["title rows", `Board 7, 2024\n\n${TWO_PORT.replace("50\n", "50\nfreq reS11 imS11\n")}`],
  ["decimal commas", data((row) => row.replaceAll(".", ","))],
  ["decimal commas and semicolons", `${data((row) => `${row.replaceAll(".", ",").replaceAll(" ", ";")};`)};;;;\n`],
  ["commas between values", data((row) => row.replaceAll(" ", ",")).replace("R 50", "R 50,,,,")],
  ["quoted cells", data((row) => row.replace(/\S+/g, '"$&"').replaceAll(" ", ","))],
  ["typographic minus signs and spaces", data((row) => row.replaceAll("-", "−").replaceAll(" ", "\u00a0"))],
  ["Fortran exponents", data((row) => row.replace(/\S+/g, "$&D+00"))],
  ["falling frequencies", TWO_PORT.replace(/(100.*\n)(200.*\n)/, "$2$1")],
  ["a repeated row", TWO_PORT.replace(/100.*\n/, "$&$&")],
])("%s reads as the clean file does", (_, content) => {
  for (const name of ["a.s2p", "a.txt", "a.csv", "a.S1P", "a.s4p"]) {
    const { s, frequencies, z0 } = read(content, name);
    expect([[...s], [...frequencies], z0]).toEqual([TWO_PORT_S, [100.5e6, 200.5e6], [50, 50]]);
  }
});

test("numbers are rounded as Number() rounds them", () => {
  const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
  const typed = fc
    .tuple(digits(12), digits(25), fc.integer({ min: -70, max: 70 }))
    .map(([a, b, e]) => `${a}.${b}e${e}`);
  const printed = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
  const ordinary = fc.integer().map((n) => String(Math.sin(n) / 10 ** (n & 7)));
  const short = fc.tuple(ordinary, fc.integer({ min: 0, max: 16 })).map(([text, n]) => Number(text).toExponential(n));
  const ties = [
    "9007199254740993",
    "9007199254740995",
    "9007199254740993.0000000001",
    "4503599627370496.5",
    "1e23",
    "5e-324",
    "9007199254740991e22",
    "9007199254740991e-23",
    "-0.0",
  ];
  const texts = [...ties, ...fc.sample(fc.oneof(typed, printed, ordinary, short), 6000)];
  const { s } = read(`# Hz S RI\n${texts.map((text, row) => `${row} ${text} 1`).join("\n")}\n`, "a.s1p");
  expect(texts.filter((text, row) => !Object.is(s[2 * row], Number(text)))).toEqual([]);
});

test("a bare option line means GHz, magnitudes and 50 Ω, and 0 Hz is data", () => {
  const { frequencies, s } = read("#\n0 0.5 180\n0.02998 .25 90\n", "a.s1p");
  expect([...frequencies]).toEqual([0, 29_980_000]);
  expectValues(s, [-0.5, 0, 0, 0.25]);
});

describe("other parameters, for a 50 Ω series resistor followed by a 50 Ω shunt one", () => {
  // Zin = 75 Ω and Zout = 100 ∥ 50 Ω, so S11 = 0.2, S22 = −0.2 and S21 = 0.4.
  const s = [0.2, 0, 0.4, 0, 0.4, 0, -0.2, 0];
  const row = (values) => `1 ${values.map((value) => `${value} 0`).join(" ")}`;
  test.each([
    ["Z", [2, 1, 1, 1], [100, 50, 50, 50]],
    ["Y", [1, -1, -1, 2], [0.02, -0.02, -0.02, 0.04]],
    ["H", [1, -1, 1, 1], [50, -1, 1, 0.02]],
    ["G", [0.5, 0.5, -0.5, 0.5], [0.01, 0.5, -0.5, 25]],
  ])("%s is normalised in version 1 only", (kind, normalised, absolute) => {
    expectValues(read(`# Hz ${kind} RI R 50\n${row(normalised)}\n`).s, s);
    const head = `[Version] 2.0\n# Hz ${kind} RI R 75\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Reference] 50 50\n`;
    expectValues(read(`${head}[Network Data]\n${row(absolute)}\n[End]\n`).s, s);
  });
});

test("version 2 gives references, the data order and triangles, with line breaks anywhere", () => {
  expect(read(VERSION_2)).toMatchObject({ z0: [50, 75], s: Float64Array.from(TWO_PORT_S), codes: [] });
  expect(read(VERSION_2.replace("21_12", "12_21").replace("0.11 ", "0.11\n")).s[2]).toBe(0.21);
  const lower = "[Version] 2.0\n# Hz RI\n[Number of Ports] 2\n[Matrix Format] Lower\n[Network Data]\n1 1 2 3 4 5 6\n";
  expect([...read(lower).s]).toEqual([1, 2, 3, 4, 3, 4, 5, 6]);
  expect(read(TWO_PORT.replace("R 50", "R 50 75")).z0).toEqual([50, 75]);
});

test("a complex port impedance is a travelling-wave reference, unless the file says power waves", () => {
  // No reflection: the load is 50 + j50 Ω, or for power waves its conjugate.
  const file = "# GHZ S RI\n1 0 0\n! Port Impedance 50 50\n";
  expectValues(read(file, "a.s1p").s, [0.2, 0.4]);
  expectValues(read(`! S-parameter uses the power definition\n${file}`, "a.s1p").s, [0.2, -0.4]);
  expectValues(read("# GHz S RI R (50+50j)\n1 0 0\n", "a.s1p").s, [0.2, -0.4]);
});

describe("filler", () => {
  const measured = (format, rest, options = {}) =>
    measuredParameters(read(`# Hz S ${format}\n1 ${rest}\n2 ${rest}\n`, "a.s2p", options).network).join();
  test("of a one-path instrument is not a measurement", () => {
    expect(measured("RI", ".1 .2 .3 .4 0 0 0 0")).toBe("S11,S21");
    expect(measured("RI", ".1 .2 .3 .4 7.071068e-11 7.071068e-11 7.071068e-11 7.071068e-11")).toBe("S11,S21");
    expect(measured("DB", "-3 10 -200 45 -200 45 -4 20")).toBe("S11,S22");
    expect(measured("DB", "-3 10 -9 20 0 0 0 0")).toBe("S11,S21");
    expect(measured("DB", "-3 10 -9 20 -inf 0 -inf 0")).toBe("S11,S21");
  });
  test("is not seen in an ideal thru or an uncoupled pair, or when it is kept", () => {
    expect(measured("RI", "0 0 1 0 1 0 0 0")).toBe("S11,S12,S21,S22");
    expect(measured("RI", ".1 0 0 0 0 0 .2 0")).toBe("S11,S12,S21,S22");
    expect(measured("RI", ".1 .2 .3 .4 0 0 0 0", { keepFiller: true })).toBe("S11,S12,S21,S22");
  });
});

describe("an ambiguous file is refused with its line, its cause and the flag that settles it", () => {
  test("no option line", () => {
    for (const head of ["! none\n", "#\n# Version 1.00\n"]) {
      const file = head + TWO_PORT.split("\n").slice(2).join("\n");
      expect(refusal(() => read(file))).toMatchObject({
        code: "ambiguous-file",
        values: { options: { optionLine: "UNIT S FORMAT R 50" } },
      });
      expect([...read(file, "a.s2p", { optionLine: "MHz RI" }).s]).toEqual(TWO_PORT_S);
    }
  });
  test("surplus columns", () => {
    const file = "# Hz S RI\n1 .1 .2 .3 .4\n2 .5 .6 .7 .8\n";
    expect(refusal(() => read(file, "a.s1p"))).toMatchObject(
      refusedAs("ambiguous-file", 2, /5 values where 3.*surplus columns.*--columns LIST/),
    );
    expect([...read(file, "a.s1p", { columns: ["S11"] }).s]).toEqual([0.1, 0.2, 0.5, 0.6]);
    expect(measuredParameters(read(file, "a.s1p", { columns: ["S11", "S21"] }).network)).toEqual(["S11", "S21"]);
  });
  test.each([
    ["between values", TWO_PORT.slice(0, -12), 1],
    ["after five values, like a noise row", TWO_PORT.slice(0, -23), 1],
    ["after a sign", TWO_PORT.slice(0, -5), 1],
    ["at a row's end in version 2", VERSION_2.replace(/200\.5[\s\S]*/, ""), 1],
    [
      "inside an exponent",
      `# Hz S RI\n${[1, 2, 3, 4].map((hz) => `${hz} 1.000E-01 2.500E-03`).join("\n")}`.slice(0, -1),
      3,
    ],
  ])("cut short %s", (_, file, rows) => {
    expect(refusal(() => read(file, "a.txt"))).toMatchObject(
      refusedAs("needs-salvage", "\\d+", /cut short.*--salvage/),
    );
    expect(read(file, "a.txt", { salvage: true }).frequencies).toHaveLength(rows);
  });
  test("one frequency with two values", () => {
    const file = "# Hz S RI\n1 .1 0\n2 .2 0\n2 .3 0\n";
    expect(refusal(() => read(file, "a.s1p"))).toMatchObject(refusedAs("needs-salvage", 4, /2 Hz comes twice/));
    expect([...read(file, "a.s1p", { salvage: true }).s]).toEqual([0.1, 0, 0.2, 0]);
  });
});

test.each([
  ["", refusedAs("damaged-file", null, /empty/)],
  [TWO_PORT.replace("0.11", "0.l1"), refusedAs("damaged-file", 3, /"0.l1" is not a number/)],
  [TWO_PORT.replace("0.61", "nan"), refusedAs("damaged-file", 4, /S21 is not a finite number/)],
  [TWO_PORT.replace("0.61", "1e999"), refusedAs("damaged-file", 4, /S21 is not a finite number/)],
  [
    `${TWO_PORT.replace(" -0.82", "")}300 1 2 3 4 5 6 7 8\n`,
    refusedAs("damaged-file", 4, /the row has 8 values where 9/),
  ],
  [TWO_PORT.replace("200.5", "#VALUE!"), refusedAs("damaged-file", 4, /"#VALUE" is not a number/)],
  [TWO_PORT.replace("RI", "XY"), refusedAs("ambiguous-file", 2, /not a valid option line/)],
  [TWO_PORT.replace("R 50", "R -50"), refusedAs("ambiguous-file", 2, /not a valid option line/)],
  [TWO_PORT.replace("100.5", "-100.5"), refusedAs("damaged-file", 3, /not a frequency/)],
  ["# Hz S DB R 50\n1 -3\n2 -4\n3 -5\n", refusedAs("unsupported-data", 2, /magnitude only/)],
  ["!freq dbSdd11 angSdd11\n# Hz S DB\n1 -3 0\n2 -3 0\n", refusedAs("unsupported-data", null, /mixed-mode/)],
  [VERSION_2.replace("Ports] 2", "Ports] 33"), refusedAs("too-large", 3, /limit of 32 ports/)],
  [
    VERSION_2.replace("Frequencies] 2", "Frequencies] 200002"),
    refusedAs("too-large", null, /limit of 200,001 frequencies/),
  ],
  [`# Hz S RI\n1 ${matrixLines(33)}\n`, refusedAs("too-large", null, /limit of 32 ports/)],
  [`# Hz S RI\n${"1 0 0\n".repeat(200_002)}`, refusedAs("too-large", null, /limit of 200,001 frequencies/)],
  [
    Buffer.from(Array.from({ length: 400 }, (_, at) => (at * 37 + 137) % 256)),
    refusedAs("unknown-format", null, /not a text file/),
  ],
])("bad file %# is refused", (content, expected) => {
  expect(refusal(() => read(content))).toMatchObject(expected);
});

test("a last number that is only shorter than the others is not taken for cut short", () => {
  const rows = Array.from({ length: 12 }, (_, hz) => `${hz} 0.1234 0.4321\n`).join("");
  expect(read(`# Hz S RI\n${rows}12 0.1234 0.43`, "a.s1p").s.at(-1)).toBe(0.43);
});

test("32 ports are read, and written with at most four pairs on a line", () => {
  const { network } = read(`# Hz S RI\n1 ${matrixLines(32)}\n`, "a.s32p");
  expect([...network.s]).toEqual(matrixValues(32));
  const rows = writeTouchstone(network).trim().split("\n").slice(2);
  expect(rows.map((row) => row.trim().split(" ").length)).toEqual([9, ...Array(255).fill(8)]);
});

test("a comment cannot add lines to a file that we write", () => {
  const { network } = read(TWO_PORT);
  expect(read(writeTouchstone(network, { comments: ["a\n# GHz Z MA\r1 2 3"] })).network).toEqual(network);
});

test("where one network is needed, several are refused", () => {
  expect(refusal(() => readNetwork(bytes(MDIF), "a.mdf"))).toMatchObject({ code: "unsupported-data", about: "a.mdf" });
});
