import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseBoard } from "../../src/board/board-file.js";
import { imported, named, touchstone } from "./files.js";

const adoptBoard = (text) => parseBoard(Buffer.from(text), "found.yaml");
const board = adoptBoard("controls: { Vb: { min: 0, max: 10 } }");
const each = (make) => [-40, 25].flatMap((T) => [0, 2].map((U) => make(U, T, (U + T) / 100)));
const rows = (s11) => `100 ${s11} 0 .2 0 .2 0 .3 0\n200 .1 0 .2 0 .2 0 .3 0\n`;
const block = (variables, s11) => `${variables}\nBEGIN ACDATA\n# MHz S RI R 50\n${rows(s11)}END\n`;
const perFile = (make) => Object.fromEntries(each(make));

describe("a second swept variable", () => {
  test.each([{ board }, {}, { adoptBoard }])("is a condition in MDIF, with %o", (options) => {
    const file = readFileSync(new URL("fixtures/varactor.mdf", import.meta.url));
    const { groups, findings } = imported({ "varactor.mdf": file }, options);
    expect(groups).toMatchObject([{ title: "varactor.mdf", conditions: { temperature: [-40, 25, 85] } }]);
    expect([Object.keys(groups[0].values), findings]).toEqual([["Vb"], []]);
  });
  const csv = (U, T, s) => `${U},1e8,${s},0,0,0,0,0,0,1,${T}\n${U},2e8,0,1,0,0,0,0,0,1,${T}\n`;
  const TITLES = `Vb,Freq (Hz),${["S11", "S21", "S12", "S22"].flatMap((name) => [`${name} re`, `${name} im`])},T\n`;
  test.each([
    ["a word", { "a.mdf": each((U, T, s) => block(`VAR Vb = ${U}\nVAR T = "at ${T}"`, s)).join("") }],
    ["a column of words", { "a.csv": TITLES + each((U, T, s) => csv(`${U}V`, `at ${T}`, s)).join("") }],
    ["a device's number", { "a.mdf": each((U, T, s) => block(`VAR Vb = ${U}\nVAR die = ${T}`, s)).join("") }],
  ])("splits the run and stands in its title as %s", (_, files) => {
    for (const options of [{ board }, {}]) {
      const { groups, store } = imported(files, options);
      const runs = groups.map(({ run, title }) => [title, [...store.states(run)].map(({ network }) => network.s[0])]);
      expect(runs).toEqual([
        [expect.stringContaining("-40"), [-0.4, -0.38]],
        [expect.stringContaining("25"), [0.25, 0.27]],
      ]);
    }
  });
  test.each([
    ["the last column", { "a.csv": TITLES + each(csv).join("") }],
    [
      "a column in kelvin",
      { "a.csv": TITLES.replace(/T\n/, "Temp (K)\n") + each((U, T, s) => csv(U, T + 273.15, s)).join("") },
    ],
    [
      "a variable with its unit",
      { "a.mdf": each((U, T, s) => block(`VAR Vb = ${U}\nVAR Tamb = "${T} degC"`, s)).join("") },
    ],
    ["the folders", perFile((U, T, s) => [`lot/${T}C/d_${U}V.s2p`, touchstone(s)])],
    ["the folders, beside a comment", perFile((U, T, s) => [`lot/T=${T}/${U}.s2p`, touchstone(s, `! Vb = ${U} V`)])],
    ["the last column, innermost", { "a.csv": TITLES + [0, 2, 1, 3].map((at) => each(csv)[at]).join("") }],
    [
      "the outer comment of stacked blocks",
      { "a.s2p": `# MHz S RI\n${each((U, T, s) => `${U ? "" : `! T = ${T} C\n`}! Vb = ${U} V\n${rows(s)}`).join("")}` },
    ],
    [
      "each file's comment",
      perFile((U, T, s) => [`${s + 1}.s2p`, touchstone(s, `! Vb = ${U} V\n! Temperature: ${T} °C`)]),
    ],
    [
      "each file's variable",
      perFile((U, T, s) => [`${Math.round(100 + s * 100)}_${U}.0V.mdf`, block(`VAR T = ${T}`, s)]),
    ],
    ["the names", perFile((U, T, s) => [`d_${U}V_${T}C.s2p`, touchstone(s)])],
    [
      "a manifest",
      {
        ...perFile((U, T, s) => [`${U}${T}.s2p`, touchstone(s)]),
        "m.csv": `file,Vb,T\n${each((U, T) => `${U}${T}.s2p,${U},${T}\n`).join("")}`,
      },
    ],
  ])("is a condition as %s", (_, files) => {
    for (const options of [{ board }, {}]) {
      const { runs, store } = imported(files, options);
      expect(runs).toEqual([1]);
      const states = [...store.states(1)].map(({ bias, conditions, network }) => [
        ...Object.values(bias),
        ...Object.values(conditions),
        network.s[0],
      ]);
      expect(states.sort()).toEqual(each((...values) => values).sort());
    }
  });
  test("also as a voltage that the board lacks", () => {
    const file = { "a.mdf": each((U, T, s) => block(`VAR Vg = ${U}\nVAR Vd = ${T}`, s)).join("") };
    const { groups, store } = imported(file, { board, rename: { Vg: "Vb" } });
    expect([groups, store.run(1).provenance.units]).toMatchObject([[{ conditions: { Vd: [-40, 25] } }], { Vd: "V" }]);
  });
  test.each([
    ["VAR T", [25, 25, 0, 85], [0, 2, 0, 0]],
    ["! T", [25, 25, 25, 25, 25, 85, 85], [0, 1, 2, 3, 4, 0, 4]],
    ["VAR Vd", [1, 2, 3], [0, 0, 0]],
  ])("also as %s where only some biases are measured again", (name, values, biases) => {
    const blocks = biases.map((U, at) => block(`${name} = ${values[at]}\nVAR Vb = ${U}`, at / 10));
    const { store } = imported({ "a.mdf": blocks.join("") }, { board });
    expect(store.stateInfos(1).flatMap(({ conditions }) => Object.values(conditions))).toEqual(values);
  });
  test("is a reading where it follows the bias", () => {
    const lines = [0, 2, 4].map((U) => csv(U, U * 3, U / 10));
    const { store } = imported({ "a.csv": TITLES.replace(/T\n/, "Ir (nA)\n") + lines.join("") }, { board });
    expect(store.stateInfos(1).map(({ readings }) => readings)).toEqual([{ Ir: 0 }, { Ir: 6 }, { Ir: 12 }]);
    expect(store.run(1).provenance.units).toEqual({ Ir: "nA" });
  });
  test("but not a state's number or a remark that drifts", () => {
    const blocks = [0, 2, 4, 0].map((U, at) => block(`! T = 25.${at >> 1}\nVAR n = ${at}\nVAR Vb = ${U}`, at / 10));
    const { groups } = imported({ "a.mdf": blocks.join("") }, { board });
    expect([groups.length, groups[0].states, groups[0].conditions]).toEqual([1, 4, undefined]);
  });
});

test("a state that a CSV holds twice in a row is two states", () => {
  const rows = [0, 0, 2].flatMap((U, at) => [1e8, 2e8].map((hz) => `${U},${hz},0.${at},0\n`));
  expect(imported({ "a.csv": `Vb,Freq (Hz),S11 re,S11 im\n${rows.join("")}` }).biases).toEqual([
    [{ Vb: 0 }, { Vb: 0 }, { Vb: 2 }],
  ]);
});

describe("one odd cell of a CSV never merges its states", () => {
  const rows = each((U, T, s) => [1e8, 2e8].map((hz) => `${T < 0 ? "cold" : "hot"},1,${U},${hz},${s},0\n`)).flat();
  const csv = `corner,N1,Vb,Freq (Hz),S11 re,S11 im\n${rows.join("")}`;
  test.each(["", "n/a", "NaN"])("a voltage of %j is refused with its line", (cell) => {
    expect(imported({ "a.csv": csv.replace("1,2,", `1,${cell},`) }).refused).toMatchObject([
      { reason: `a.csv, line 4: "${cell}" under "Vb" is not a number.` },
    ]);
  });
  test("a mistyped word leaves the other corner a run of its own", () => {
    const { groups } = imported({ "a.csv": csv.replace("cold,1,0,2", "Cold,1,0,2") });
    expect(groups.map(({ title }) => title)).toEqual(["a.csv, corner = cold", "a.csv, corner = hot"]);
  });
});

describe("a comment beside a voltage in the name", () => {
  const sweep = (comment) =>
    Object.fromEntries([0, 2, 4].map((U) => [`board_${U}V.s2p`, touchstone(U / 10, comment(U))]));
  test.each([
    [() => "! N1 = 12", { N1: [12], V: [0, 2, 4] }],
    [() => "! Vg = 2 V", { Vg: [2], V: [0, 2, 4] }],
    [() => "! Vcc = 4 V", { Vcc: [4], V: [0, 2, 4] }],
    [(U) => `! Vb = ${U + 0.01} V`, { Vb: [0.01, 2.01, 4.01] }],
  ])("%s", (comment, values) => {
    const { groups, refused } = imported(sweep(comment));
    expect([groups.map((group) => group.values), refused]).toEqual([[values], []]);
  });
  test("gives a board's code, while the name gives its voltage", () => {
    const mixed = adoptBoard("controls: { U1: { min: 0, max: 10 }, N1: { bits: 5 } }");
    expect(
      imported(
        sweep(() => "! N1 = 12"),
        { board: mixed },
      ).groups,
    ).toMatchObject([{ values: { U1: [0, 2, 4], N1: [12] } }]);
  });
  test("refuses the file where it contradicts the name, and the advised pattern trusts the name", () => {
    const files = sweep((U) => `! Vb = ${U === 4 ? 5 : U} V`);
    const { refused, findings } = imported(files);
    expect(refused).toMatchObject([{ file: "board_4V.s2p", code: "bias-conflict" }]);
    const [{ pattern }] = findings[0].values.readings;
    expect(imported(files, { pattern }).groups).toMatchObject([{ values: { V: [0, 2, 4] } }]);
  });
});

test.each([{ board }, { adoptBoard }])(
  "a second import with %o gives its board to the run that had none",
  (options) => {
    const files = named("d_1V.s2p", "d_2V.s2p");
    const { store } = imported(files);
    for (const _ of [1, 2]) expect(imported(files, { store, ...options }).runs).toEqual([1]);
    const { controls } = store.run(1).board;
    expect(store.stateInfos(1).map(({ bias }) => bias[controls[0]])).toEqual([1, 2]);
  },
);
