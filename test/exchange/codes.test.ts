import { describe, expect, test } from "vitest";
import { parseBoard } from "../../src/board/board-file.js";
import { exported, imported, named, touchstone } from "./files.js";

const boardOf = (controls) => parseBoard(Buffer.from(`controls: { ${controls} }`), "b.yaml");
const bank = boardOf("N1: { bits: 8 }");
const valuesOf = ({ groups }) => groups.map(({ values }) => values);
const patternsIn = ({ findings }) => findings.flatMap(({ values }) => values.readings ?? []).map((way) => way.pattern);

const PARAMETERS = ["S11", "S21", "S12", "S22"].flatMap((name) => [`${name} re`, `${name} im`]);
const PLACES = {
  comments: (codes) => Object.fromEntries(codes.map((code, at) => [`${at}.s2p`, touchstone(at / 9, `! N1 = ${code}`)])),
  "a manifest": (codes) => ({
    ...named(...codes.map((_, at) => `${at}.s2p`)),
    "m.csv": `file,N1\n${codes.map((code, at) => `${at}.s2p,${code}\n`).join("")}`,
  }),
  MDIF: (codes) => ({
    "a.mdf": codes.map((code, at) => `VAR N1 = ${code}\nBEGIN ACDATA${touchstone(at / 9)}END\n`).join(""),
  }),
  CSV: (codes) => ({
    "a.csv": `N1,Freq (Hz),${PARAMETERS}\n${codes.flatMap((code) => [1e8, 2e8].map((hz) => `${code},${hz},1,0,0,1,0,1,1,0\n`)).join("")}`,
  }),
};

describe.each(Object.entries(PLACES))("codes in %s", (_, filesOf) => {
  test.each([
    ["0x00 0x0A 0x10", [0, 10, 16]],
    ["0b000 0b010 0b011", [0, 2, 3]],
    ["000 010 011 012", [0, 10, 11, 12]],
  ])("%s are read", (codes, N1) => {
    for (const options of [{ board: bank }, {}])
      expect(valuesOf(imported(filesOf(codes.split(" ")), options))).toEqual([{ N1 }]);
  });
  test.each(["09 0A 10", "10h 20h", "000 001 010 011"])("%s are all refused", (codes) => {
    for (const options of [{ board: bank }, {}]) {
      const { runs, refused } = imported(filesOf(codes.split(" ")), options);
      expect([runs, ...new Set(refused.map(({ code }) => code))]).toEqual([[], "base-unknown"]);
    }
  });
  test("1 10 100 are read as decimal, with a warning", () => {
    const result = imported(filesOf(["1", "10", "100"]));
    expect([valuesOf(result), result.codes]).toEqual([
      [{ N1: [1, 10, 100] }],
      expect.arrayContaining(["values-assumed"]),
    ]);
  });
});

test("our own export of codes that only look binary comes back", () => {
  const { store } = imported(named("c_0.s2p", "c_1.s2p", "c_10.s2p", "c_11.s2p"), { pattern: "c_{N1:dec}" });
  for (const format of ["csv", "mdif"])
    expect(valuesOf(imported({ file: exported(store, 1, { format }) }))).toEqual([{ N1: [0, 1, 10, 11] }]);
});

test.each([
  ["code0A code10 code1F", [10, 16, 31]],
  ["c_00000 c_00010 c_11111", [0, 2, 31]],
])("the one pattern that is advised for %s reads the codes right", (names, N1) => {
  const files = named(...names.split(" ").map((name) => `${name}.s2p`));
  const patterns = patternsIn(imported(files, { board: bank }));
  expect(patterns.map((pattern) => valuesOf(imported(files, { board: bank, pattern })))).toEqual([[{ N1 }]]);
});

describe("a voltage in the comments, beside what the names give", () => {
  const sweep = (name) => Object.fromEntries([0, 2].map((n) => [`${name(n)}.s2p`, touchstone(n / 9, "! U2 = 5 V")]));
  test.each([{}, { pattern: "N1={N1}" }])("keeps a code's sweep together, with %o", (options) => {
    const files = sweep((n) => `N1=${n}`);
    expect(valuesOf(imported(files, options))).toEqual([{ N1: [0, 2], U2: [5] }]);
  });
  test("leaves the advised pattern only the other control to read", () => {
    const [files, board] = [sweep((n) => `d_${n}V`), boardOf("U1: { min: 0, max: 9 }, U2: { min: 0, max: 9 }")];
    const [pattern] = patternsIn(imported(files, { board }));
    expect(valuesOf(imported(files, { board, pattern }))).toEqual([{ U1: [0, 2], U2: [5] }]);
  });
});
