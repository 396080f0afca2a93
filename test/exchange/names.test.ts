import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBoard } from "../../src/board/board-file.js";
import { imported, named, touchstone } from "./files.js";

const series = loadBoard("series-varactor");
const bipolar = parseBoard(Buffer.from("controls: { U_DC1: { min: -30, max: 30 } }"), "bipolar.yaml");
const folder = (names) => named(...names.split("|").map((name) => `lab/${name}.s2p`));
const voltsOf = ({ biases }) => biases.map((run) => run.map(({ U_DC1 }) => U_DC1));
const patternsIn = (findings) => findings.flatMap(({ values }) => values.readings ?? []).map(({ pattern }) => pattern);

describe("a sweep is read from its names", () => {
  test.each([
    ["dut_.5V|dut_1V|dut_2V", [0.5, 1, 2]],
    ["V0|V0.5|V10", [0, 0.5, 10]],
    ["V1|V2|V3", [1, 2, 3]],
    ["V.5|V1|V2", [0.5, 1, 2]],
    [".5V|1V", [0.5, 1]],
    ["Vtune1|Vtune12|Vtune2p5", [1, 2.5, 12]],
    ["antVtune0,5|antVtune3", [0.5, 3]],
    ["ps_v0|ps_v1|ps_v2", [0, 1, 2]],
    ["ps_v0.5|ps_v1|ps_v2", [0.5, 1, 2]],
    ["U0|U1.5|U3", [0, 1.5, 3]],
    ["bias_0.5|bias_2", [0.5, 2]],
    ["ant_v2_Vt1|ant_v2_Vt2", [1, 2]],
    ["rev2_V0|rev2_V5", [0, 5]],
    ["d_500mV|d_1V|d_1e1V", [0.5, 1, 10]],
    ["d_1point5V|d_2·5V|d_3V", [1.5, 2.5, 3]],
    ["Vb500m|Vb2", [0.5, 2]],
    ["d 0,5 V|d 2 V", [0.5, 2]],
    ["d_1_volts|d_2.5_volts", [1, 2.5]],
    ["d_0V|d_0_5V|d_1V|d_1_5V", [0, 0.5, 1, 1.5]],
    ["d_7_0.5V|d_7_1V|d_7_2V", [0.5, 1, 2]],
    ["d_7_1V|d_7_2V|d_7_10V", [1, 2, 10]],
    ["2024_03_05_1V|2024_03_05_2V", [1, 2]],
    ["dev1_0V|dev1_5V|dev1_10V", [0, 5, 10]],
    ["d_00V|d_01V|d_12V", [0, 1, 12]],
    ["Vg-1V|Vg0V|Vg1V", [-1, 0, 1]],
    ["Vg-1.5|Vg+1.5", [-1.5, 1.5]],
    ["d--1V|d-1V", [-1, 1]],
    ["d_m5V|d_p5V|d_0V", [-5, 0, 5]],
    ["Vm3|V0|V3", [-3, 0, 3]],
    ["d_neg2V|d_minus_1V|d_pos2V", [-2, -1, 2]],
    ["Vt1_2.4GHz|Vt2_2.4GHz", [1, 2]],
    ["Vt1_25C|Vt2_25C", [1, 2]],
    ["ｄ＿１Ｖ|ｄ＿２．５Ｖ", [1, 2.5]],
    ["d_0V|d_01V|d_05V|d_10V", [0, 1, 5, 10]],
    ["d_V0.5|d_V4", [0.5, 4]],
    ["BB857_1V|BB857_5V", [1, 5]],
    ["match_500mV|match_1V|match_2V", [0.5, 1, 2]],
  ])("%s", (names, volts) => {
    const found = imported(folder(names), { board: bipolar, incidental: true });
    expect([voltsOf(found), found.refused]).toEqual([[volts], []]);
  });
});

test.each([
  "filter_v1|filter_v2|filter_v3",
  "Board_V1.0|Board_V1.1|Board_V2.0",
  "ant_V2|ant_V4",
  "V2",
  "filter_v0.9|filter_v1.0",
  "bias1|bias2",
  "uut1|uut2",
  "dut0V|dut2.5V|dut12V",
])("%s are no voltages, but the warning says how to make them so", (names) => {
  const { biases, findings } = imported(folder(names), { board: series });
  expect(biases.flat()).toEqual(names.split("|").map(() => ({})));
  const [pattern] = patternsIn(findings);
  expect(imported(folder(names), { board: series, pattern }).biases[0]).toHaveLength(biases.length);
});

test.each([
  ["dev_1_5V|dev_2_5V", [[5], [5]], [[1.5, 2.5]]],
  ["v1_5|v2_5|v3_0", [[1], [2], [3]], [[1.5, 2.5, 3]]],
  ["Vtune1_5V|Vtune2_0V", [[0, 5]], [[1.5, 2]]],
  ["1_5V|2_0V", [[0, 5]], [[1.5, 2]]],
  ["dut0_5V|dut1_0V|dut1_5V", [[5], [0, 5]], [[0.5, 1, 1.5]]],
  ["d 1 5V|d 2 0V", [[0, 5]], [[1.5, 2]]],
  ["01_0V|02_1V|03_2V", [[0, 1, 2]], [[1, 2.1, 3.2]]],
  ["ant_v2_1V|ant_v2_4V", [[1, 4]], [[2.1, 2.4]]],
  ["dut1_0V|dut1_2V|dut1_4V|dut2_0V", [[0, 0, 2, 4]], [[1, 1.2, 1.4, 2]]],
  ["dev1_5V", [[5]], [[1.5]]],
  ["dut_025V", [[25]], [[2.5]], [[0.25]]],
  ["V02|V04|V06", [[2, 4, 6]], [[0.2, 0.4, 0.6]]],
  ["d_000V|d_050V|d_100V", [[0, 5, 10]], [[0, 0.5, 1]]],
  ["dut.5V|dut.7V", [[5, 7]], [[0.5, 0.7]]],
  ["Vr-1V|Vr-2V", [[1, 2]], [[-2, -1]]],
  ["Vm1|Vm2.5", [[1, 2.5]], [[-2.5, -1]]],
])("%s is refused, with a pattern for each reading", (names, ...readings) => {
  const { runs, refused, findings } = imported(folder(names), { board: bipolar });
  expect([runs, refused.length]).toEqual([[], names.split("|").length]);
  const results = patternsIn([findings.findLast(({ code }) => code === "bias-ambiguous")]).map((pattern) =>
    imported(folder(names), { board: bipolar, pattern }),
  );
  const flat = (runs) => runs.flat().toSorted((a, b) => a - b);
  expect(results.map((result) => flat(voltsOf(result)).join()).sort()).toEqual(
    readings.map((each) => flat(each).join()).sort(),
  );
});

test.each([
  ["V05|V10|V15", [], [5, 10, 15]],
  ["d_05V|d_1V|d_15V|d_2V", [1, 2], [1, 2, 5, 15]],
])("%s may have lost their decimal points", (names, certain, asWritten) => {
  const found = imported(folder(names), { board: series });
  expect(voltsOf(found).flat()).toEqual(certain);
  expect(found.codes).toContain("bias-ambiguous");
  const [pattern] = patternsIn(found.findings);
  expect(voltsOf(imported(folder(names), { board: series, pattern }))).toEqual([asWritten]);
});

test.each(["dev1_5V", "dut_025V", "fet-2V", "V05"])("%s is refused alone and without a board too", (name) => {
  const { runs, findings } = imported(folder(name));
  expect([runs, patternsIn(findings).length > 1]).toEqual([[], true]);
});

describe("codes in names", () => {
  const bank = parseBoard(Buffer.from("controls: { N1: { bits: 8 } }"), "bank.yaml");
  const valuesOf = ({ biases }) => biases.flat().flatMap(Object.values);
  test.each([
    ["dtc_0x00|dtc_0x0A|dtc_0x10|dtc_0x70", "dtc_0x{N1}", [0, 10, 16, 112]],
    ["dtc_0x0b|dtc_0x10", "dtc_{N1}", [11, 16]],
    ["dtc_0b0011|dtc_0b1000", "dtc_0b{N1}", [3, 8]],
    ["dtc0A|dtc10|dtcB1|dtc1E5", "dtc{N1:hex}", [10, 16, 177, 485]],
    ["0011/s|1000/s", "/{N1:bin}/", [3, 8]],
    ["dtc_00|dtc_08|dtc_10", "dtc_{N1}", [0, 8, 10]],
    ["dtc_0|dtc_1|dtc_10", "dtc_{N1}", [0, 1, 10]],
  ])("%s by %s", (names, pattern, codes) => expect(valuesOf(imported(folder(names), { pattern }))).toEqual(codes));
  test.each([
    ["dtc_00|dtc_01|dtc_10|dtc_11", "dtc_{N1}", "dtc_{N1:bin}", [0, 1, 2, 3]],
    ["dtc_0110", "dtc_{N1}", "dtc_{N1:bin}", [6]],
    ["dtc_09|dtc_0A|dtc_10", "dtc_{N1}", "dtc_{N1:hex}", [9, 10, 16]],
    ["dtc_10h|dtc_20h", "dtc_{N1}h", "dtc_{N1:hex}h", [16, 32]],
    ["0011/s|1000/s", "/{N1}/", "/{N1:bin}/", [3, 8]],
    ["N1_09|N1_0A|N1_10", undefined, "N1_{N1:hex}.s2p", [9, 10, 16]],
  ])("%s by %s are refused until their base is given", (names, pattern, advised, codes) => {
    const { runs, findings } = imported(folder(names), { board: bank, pattern });
    const offered = patternsIn(findings).find((each) => each.startsWith(advised));
    expect([runs, valuesOf(imported(folder(names), { board: bank, pattern: offered }))]).toEqual([[], codes]);
  });
  test("one hexadecimal code of a name makes the other one hexadecimal too", () => {
    const files = folder("a0A_b10|a10_b20");
    const [pattern] = patternsIn(imported(files, { pattern: "/a{N1}_b{N2}" }).findings);
    expect(valuesOf(imported(files, { pattern }))).toEqual([10, 16, 16, 32]);
  });
});

test("a supply voltage in the names is not taken for a bias that is swept beside it", () => {
  const files = folder("amp_5V_bias1|amp_5V_bias2.5");
  expect(imported(files, { board: series }).refused[0]).toMatchObject({
    code: "bias-missing",
    reason: expect.stringContaining("--rename bias=U_DC1"),
  });
  expect(voltsOf(imported(files, { board: series, rename: { bias: "U_DC1" } }))).toEqual([[1, 2.5]]);
});

test.each([
  ["dev_1_3V|dev_1_5V", []],
  ["dev_1_2.5V|dev_1_5V", [[2.5, 5]]],
  ["dev_1_3V|dev_1_10V|dev_2_3V", [[3, 10], [3]]],
  ["dev_1_0V|dev_1_5V", []],
  ["dev_0_2V|dev_0_4V", []],
  ["dev_1_2V|dev_2_4V", []],
])("*_{U_DC1}V takes the underscore of %s as a separator only if the folder bears that out", (names, volts) => {
  const found = imported(folder(names), { board: series, pattern: "*_{U_DC1}V" });
  expect(voltsOf(found)).toEqual(volts);
});

test("a reading that the board forbids is not offered", () => {
  const { findings } = imported(named("Vr-2V.s2p"), { board: series, command: "tunebench import lab" });
  expect(findings[0].values.readings).toEqual([
    { pattern: "Vr-{U_DC1}V", volts: [2], command: "tunebench import lab --pattern 'Vr-{U_DC1}V'" },
  ]);
});

describe("a pattern takes a number whole, or not at all", () => {
  test.each([
    ["{U_DC1}V", "d_.5V", 0.5],
    ["{U_DC1}V", "d_m3V", -3],
    ["{U_DC1}V", "dev1_5V", undefined],
    ["dev{U_DC1}V", "dev1_5V", 1.5],
    ["d_m{U_DC1}V", "d_m3V", 3],
    ["d_{U_DC1/100}V", "d_025V", 0.25],
    ["d_{U_DC1}", "d_500mV", 0.5],
    ["v{U_DC1}", "rev2_v1.5", 1.5],
    ["v{U_DC1}.s2p", "v1_5", 1.5],
    ["{U_DC1}.s2p", "V0,5", 0.5],
    ["*_{U_DC1}V", "d_-.5V", -0.5],
    ["{U_DC1}.s2p", "metal2", undefined],
    ["{U_DC1}.s2p", "1_5", undefined],
    ["v{U_DC1}", "v1_5", undefined],
    ["*_{U_DC1}V", "dev_1_5V", undefined],
    ["d_{U_DC1}", "d_2GHz", undefined],
    ["d_{U_DC1}mV", "d_1,500mV", undefined],
    ["{U_DC1}V", "amp_5V_2.5V", undefined],
  ])("%s on %s", (pattern, name, volts) => {
    expect(voltsOf(imported(folder(name), { board: bipolar, pattern }))).toEqual(volts === undefined ? [] : [[volts]]);
  });
});

describe("beside a sweep", () => {
  test("standards and references are set aside and named, even with a voltage", () => {
    const files = {
      ...folder("d_1V|d_2V|thru_0V|open1|open2|cal/load"),
      "lab/short.s2p": touchstone(0.9, "! U_DC1 = 0 V"),
    };
    for (const board of [series, undefined]) {
      const { biases, skipped, findings } = imported(files, { board });
      expect([biases.map(({ length }) => length), skipped.length]).toEqual([[2], 5]);
      expect(findings.at(-1)).toMatchObject({ code: "set-aside", values: { files: skipped } });
    }
  });
  test("any other file outside the pattern is refused", () => {
    const found = imported(folder("1|3|metal2|sample7|x_2V_b|4_again"), { board: series, pattern: "{U_DC1}.s2p" });
    expect([voltsOf(found), found.skipped]).toEqual([[[1, 3]], ["lab/metal2.s2p"]]);
    expect(found.refused).toMatchObject(
      ["sample7", "x_2V_b", "4_again"].map((name) => ({ file: `lab/${name}.s2p`, code: "pattern-mismatch" })),
    );
  });
  test("a sweep into an open or a load is a sweep", () => {
    expect(voltsOf(imported(folder("d_1V|d_2V|open_1V|open_3V"), { board: series }))).toEqual([
      [1, 2],
      [1, 3],
    ]);
  });
});

test("a folder per voltage is read by the pattern that the warning gives", () => {
  const files = folder("0.5V/meas|2V/meas");
  const [pattern] = patternsIn(imported(files, { board: series }).findings);
  expect(voltsOf(imported(files, { board: series, pattern }))).toEqual([[0.5, 2]]);
});

test("whatever the spelling, each file gets its true voltage, or none and a pattern that gives it", () => {
  const spelling = fc.record({
    before: fc.constantFrom(
      "",
      "dut_",
      "dut-",
      "dut ",
      "dev2_",
      "board_7_",
      "rev3-",
      "2024-03-05_",
      "ant_v2_",
      "SMV1408_",
    ),
    form: fc.constantFrom(
      "#V",
      "# V",
      "#v",
      "#volts",
      "V#",
      "V_#",
      "Vtune#",
      "Vr#V",
      "Vb=#",
      "bias_#V",
      "U_DC1=#",
      "U_DC1_#V",
      "U#",
    ),
    mark: fc.constantFrom(".", ".", ",", "p", "_"),
    decimals: fc.constantFrom(undefined, undefined, 2),
    minus: fc.constantFrom("-", "-", "m", "neg"),
    bareDot: fc.boolean(),
    after: fc.constantFrom("", "", "_meas", "_25C", "_900MHz", " (final)"),
    quarters: fc.uniqueArray(fc.oneof(fc.integer({ min: 0, max: 60 }), fc.integer({ min: -8, max: 8 })), {
      minLength: 2,
      maxLength: 5,
    }),
  });
  let read = 0;
  const property = fc.property(spelling, ({ before, form, mark, decimals, minus, bareDot, after, quarters }) => {
    const truth = new Map(
      quarters.map((count) => {
        const size = decimals ? Math.abs(count / 4).toFixed(decimals) : String(Math.abs(count / 4));
        const digits = (bareDot && mark === "." ? size.replace(/^0\./, ".") : size).replace(".", mark);
        return [`lab/${before}${form.replace("#", (count < 0 ? minus : "") + digits)}${after}.s2p`, count / 4];
      }),
    );
    const attempt = (pattern) => {
      const { groups, store, findings } = imported(named(...truth.keys()), { board: bipolar, pattern });
      const stored = groups.flatMap(({ run, files, board }) =>
        board ? files.map((file, at) => [file, store.stateInfos(run)[at].bias.U_DC1]) : [],
      );
      store.close();
      return {
        stored,
        wrong: stored.filter(([file, volts]) => volts !== truth.get(file)),
        findings,
      };
    };
    const { stored, wrong, findings } = attempt();
    expect(wrong).toEqual([]);
    if (stored.length === truth.size) return void read++;
    const mended = [...new Set(patternsIn(findings))]
      .map(attempt)
      .some((each) => each.stored.length === truth.size && each.wrong.length === 0);
    expect(mended, `${[...truth.keys()]}\n${findings.map(({ message }) => message)}`).toBe(true);
  });
  fc.assert(property, { numRuns: 150, seed: 1 });
  expect(read).toBeGreaterThan(90);
});
