import { describe, expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBoard } from "../../src/board/board-file.js";
import { imported, named, touchstone } from "./files.js";

const [series, pi, banks] = ["series-varactor", "pi-tuner", "bank-tuner"].map((name) => loadBoard(name));
const OPTIONS = "# MHz S RI R 50\n";
const rows = (s11, hertz = [100, 200, 300]) => hertz.map((hz) => `${hz} ${s11} 0 .2 0 .2 0 .3 0\n`).join("");
/** Each state's bias and its first S11, for each run. */
const statesOf = ({ store, runs }) =>
  runs.map((run) => [...store.states(run)].map(({ bias, network }) => [...Object.values(bias), network.s[0]]));

describe("frequencies", () => {
  const exact = [700, 4100 / 3, 6100 / 3, 2700];
  const sweep = (...lists) =>
    Object.fromEntries(lists.map((hertz, at) => [`d_${at}V.s2p`, OPTIONS + rows(at / 10, hertz)]));
  test("that are rounded differently are one run, with the most precise ones", () => {
    const lists = [[700, 1367, 2033, 2700], exact, [700, 1366.666, 2033.333, 2700], exact.map(Math.fround)];
    const { store, runs } = imported(sweep(...lists));
    expect([runs, store.run(1).states]).toEqual([[1], 4]);
    expect(store.layout(1).frequencies[1] / (4100e6 / 3)).toBeCloseTo(1, 7);
  });
  test("of only three digits are one run too", () =>
    expect(imported(sweep([100, 133.3333, 166.6667, 200], [100, 133, 167, 200])).runs).toEqual([1]));
  test.each([
    [
      [700, 800, 900],
      [700.3, 800.3, 900.3],
    ],
    [
      [700, 800, 900],
      [700, 810, 900],
    ],
    [
      [900, 900.0001, 900.0002],
      [900.0001, 900.0002, 900.0003],
    ],
  ])("%j and %j are two runs, and that is said", (a, b) => {
    expect(imported(sweep(a, b))).toMatchObject({
      runs: [1, 2],
      findings: [{ code: "other-frequencies", values: { file: "d_0V.s2p" } }],
    });
  });
});

describe("stacked blocks", () => {
  const blocks = (block) => [0, 0.5, 5].map((volts, at) => block(volts, (at + 1) / 10)).join("");
  const version2 =
    "[Version] 2.0\n# MHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Number of Frequencies] 3\n[Network Data]\n";
  const csv = (s11) => `1e8,${s11},0\n2e8,${s11},0\n`;
  const TITLES = "Freq (Hz),S11 re,S11 im\n";
  test.each([
    ["under one option line", OPTIONS + blocks((U, s) => `! U_DC1 = ${U} V\n${rows(s)}`)],
    ["below a list of their values", `! Vb = 5, 0.5, 0 V\n${OPTIONS}${blocks((U, s) => `! Vb = ${U}\n${rows(s)}`)}`],
    ["as whole files joined", blocks((U, s) => `! Vcc = 9 V\n! Vr = ${U} V\n${OPTIONS}${rows(s)}\n`)],
    [
      "in other units",
      blocks((U, s) => `! Vr = ${U} V\n${U ? `# GHz S RI\n${rows(s, [0.1, 0.2, 0.3])}` : OPTIONS + rows(s)}`),
    ],
    ["of version 2", blocks((U, s) => `! Vr = ${U} V\n${version2}${rows(s)}[End]\n`)],
    ["with a list of parameters", blocks((U, s) => `! Parameters = {w=3; Vd1=${U}; h=1.6}\n${OPTIONS}${rows(s)}`)],
    ["of SPICE steps", OPTIONS + blocks((U, s) => `Step Information: V1=${U * 1000}m  (Run: 1/3)\n${rows(s)}`)],
    ["under sentences", OPTIONS + blocks((U, s) => `! S-parameters at ${U} V\n${rows(s)}`)],
    ["below their range", `! Vstart = 5 V, Vstop = 0 V\n${OPTIONS}${blocks((U, s) => `! Vb = ${U}\n${rows(s)}`)}`],
    ["in CSV with a bare Phase", `Freq (Hz),S11 mag,Phase\n${blocks((U, s) => `# Vb = ${U} V\n${csv(s)}`)}`],
    ["under bare voltages", OPTIONS + blocks((U, s) => `! ${U}V\n${rows(s)}`)],
    ["with the voltage behind the first row", OPTIONS + blocks((U, s) => rows(s).replace("\n", ` ! Vb=${U}\n`))],
    ["of one frequency", OPTIONS + blocks((U, s) => `! Vb=${U}\n${rows(s, [100])}`)],
    ["that fall", OPTIONS + blocks((U, s) => `! Vb=${U}\n${rows(s, [300, 200, 100])}`)],
    ["with noise", OPTIONS + blocks((U, s) => `! Vb=${U}\n${rows(s)}! noise, T = 290\n100 1 .5 20 .3\n`)],
    ["in CSV", TITLES + blocks((U, s) => `# Vb = ${U} V\n${csv(s)}`)],
    ["in CSV with captions", blocks((U, s) => `Vb = ${U} V,,\n${TITLES}${csv(s)},,\n`)],
    ["between BEGIN and END", blocks((U, s) => `! Vb = ${U} V\nBEGIN CH1_DATA\n${TITLES}${csv(s)}END\n`)],
    [
      "side by side",
      `Freq (Hz)${blocks((U) => `,"re(S(1,1)) [] - Vb='${U}V'","im(S(1,1)) [] - Vb='${U}V'"`)}\n1e8${blocks((_, s) => `,${s},0`)}\n`,
    ],
    [
      "side by side under merged cells",
      `${blocks((U) => `,${U} V,`)}\nFreq (Hz)${blocks(() => ",S11 re,S11 im")}\n1e8${blocks((_, s) => `,${s},0`)}\n`,
    ],
    ["with a last column of volts", `Freq (Hz),S11 re,S11 im,Bias (V)\n${blocks((U, s) => `1e8,${s},0,${U}\n`)}`],
  ])("%s", (_, content) => {
    const found = imported({ "sweep_5V.txt": content }, { board: series });
    expect([statesOf(found), found.refused]).toEqual([
      [
        [
          [0, 0.1],
          [0.5, 0.2],
          [5, 0.3],
        ],
      ],
      [],
    ]);
  });
  test("of a nested sweep keep the outer voltages, under the simulator's own names", () => {
    const file = { "a.s2p": `${OPTIONS}! a=5 b=1\n! c=0\n${rows(0.1)}! c=2\n${rows(0.2)}! b=3\n! c=0\n${rows(0.3)}` };
    const rename = { a: "U_DC1", b: "U_DC2", c: "U_DC3" };
    expect(statesOf(imported(file, { board: pi, rename }))).toEqual([
      [
        [5, 1, 0, 0.1],
        [5, 1, 2, 0.2],
        [5, 3, 0, 0.3],
      ],
    ]);
  });
  test("of another quantity are labelled with it", () => {
    const { store } = imported({ "a.s2p": `! w = 2\n${OPTIONS}! Cj = 1 pF\n${rows(0.1)}! Cj = 2 pF\n${rows(0.2)}` });
    expect(store.stateInfos(1).map(({ label }) => label)).toEqual(["Cj = 1 pF", "Cj = 2 pF"]);
  });
  test.each([
    ["below their blocks", blocks((U, s) => `${rows(s)}! Vb = ${U} V\n`), /line 6: .*the first one does not/],
    ["missing once", `! Vb = 1 V\n${rows(0.1)}! run = 2\n${rows(0.2)}`, /line 7: .*no comment gives the new voltage/],
    ["missing throughout", rows(0.1) + rows(0.2), /line 5: .*falls back.*above each/],
    ["in the middle of one sweep", `! Vb = 1 V\n${rows(0.1)}! Vb = 2 V\n${rows(0.2, [400])}`, /more than one value/],
  ])("with the voltages %s are refused", (_, content, message) => {
    expect(imported({ "a.s2p": OPTIONS + content }, { board: series })).toMatchObject({
      runs: [],
      refused: [{ reason: expect.stringMatching(message) }],
    });
  });
});

test.each(["1_5", "1/2", "1.5.2", "1 500 mV", "1,500 mV"])(
  "U_DC1 = %s in a comment is not cut to its first digits",
  (value) => {
    expect(imported({ "a.s2p": touchstone(0.1, `! U_DC1 = ${value}`) }, { board: series }).codes).toEqual([
      "bias-ambiguous",
    ]);
  },
);

describe("one parameter a file", () => {
  const trace = (value, hz = 100) => `${OPTIONS}${hz} ${value} 0\n`;
  const set = (stem) => Object.fromEntries([11, 12, 21, 22].map((name) => [`${stem}_S${name}.s1p`, trace(name / 100)]));
  test("makes one two-port for each state", () => {
    const { store, biases, groups, codes } = imported({ ...set("d_1V"), ...set("d_2V") }, { board: series });
    expect([biases, groups[0].files.length]).toEqual([[[{ U_DC1: 1 }, { U_DC1: 2 }]], 8]);
    expect([...store.state(1, 1).network.s]).toEqual([0.11, 0, 0.12, 0, 0.21, 0, 0.22, 0]);
    expect(codes).toContain("parameter-from-name");
  });
  test("is refused where the frequencies differ", () => {
    expect(imported({ ...set("d"), "d_S21.s1p": trace(0.2, 101) }).codes).toEqual(["unsupported-data"]);
  });
  test("is found at the end of a word in capitals only where all four are there", () => {
    const glued = (stem, names) => Object.fromEntries(names.map((name) => [`${stem}${name}.s1p`, trace(name / 100)]));
    const { store } = imported(glued("DUTS", [11, 12, 21, 22]));
    expect([...store.state(1, 0).network.s]).toEqual([0.11, 0, 0.12, 0, 0.21, 0, 0.22, 0]);
    expect(imported(glued("SENS", [21])).store.layout(1).parameters).toEqual(["S11"]);
  });
  test("is not assumed of numbered samples", () => {
    expect(imported({ ...set("d"), "d_S10.s1p": trace(0.1) }).runs).toHaveLength(5);
  });
});

test("|S| far above 1 on a board is imported with a warning that stays with the run", () => {
  const { findings, store } = imported({ "d_1V.s2p": touchstone(1.02), "d_2V.s2p": touchstone(10) }, { board: series });
  expect(findings).toMatchObject([{ code: "file-not-passive", about: "d_2V.s2p", values: { largest: 10 } }]);
  expect(store.run(1).provenance.findings).toEqual(findings);
  expect(store.events(1)).toMatchObject([{ message: findings[0].message }]);
});

describe("codes", () => {
  const from = (N1) => imported({ "a.s2p": touchstone(0.1, `! N1 = ${N1}\n! N2 = 0\n! N3 = 31`) }, { board: banks });
  test("are read from comments, names and manifests", () => {
    const state = [[{ N1: 12, N2: 0, N3: 31 }]];
    expect(from(12).biases).toEqual(state);
    expect(imported(named("N1_12_N2_0_N3_31.s2p"), { board: banks }).biases).toEqual(state);
    expect(imported({ ...named("a.s2p"), "m.csv": "file,N1,N2,N3\na.s2p,12,0,31\n" }).biases).toEqual(state);
  });
  test.each([1.5, 32, -1])("%d is refused", (code) => expect(from(code).codes).toEqual(["not-of-board"]));
});

test("a board file is drawn up from the sweep, and importing on it later finds the same run", () => {
  const files = Object.fromEntries(
    [
      [2, 0],
      [-1, 3],
      [7.5, 12],
    ].map(([U, N], at) => [`${at}.s2p`, touchstone(at / 10, `! Vt = ${U} V\n! N1 = ${N}`)]),
  );
  const { store } = imported(files, { adoptBoard: (text) => parseBoard(Buffer.from(text), "mine.yaml") });
  const { board } = store.run(1);
  expect(board).toMatchObject({
    ...{ name: "mine", startHz: 100e6, stopHz: 200e6 },
    declared: [
      { plus: "N1", bits: 4 },
      { plus: "Vt", minVolts: -1, maxVolts: 7.5 },
    ],
  });
  expect(imported(files, { store, board }).groups).toMatchObject([{ run: 1, existing: true }]);
});
