import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { linear } from "../../src/base/spacing.js";
import { medianOf } from "../../src/numerics/outliers.js";
import { cli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

const INPUTS = join(import.meta.dirname, "..", "model", "inputs");
const FREQUENCIES = linear(800e6, 1000e6, 5);

/** Imports a sweep with no netlist and fits it. */
async function fitted(sweep) {
  const cwd = scratchFolder();
  const run = (...words) => cli(words.join(" ").split(" "), { cwd });
  const write = (name, lines) => writeFileSync(join(cwd, name), `${lines.join("\n")}\n`);
  write("sweep.csv", sweep);
  write("antenna.s1p", ["# Hz S RI R 50", ...FREQUENCIES.map((hz) => `${hz} -0.5 0.3`)]);
  expect(await run("import sweep.csv --write-board board.yaml")).toMatchObject({ code: 0 });
  const fit = await run("fit 1 --json");
  expect(fit).toMatchObject({ code: 0 });
  return { run, write, fit: fit.json(), board: readFileSync(join(cwd, "board.yaml"), "utf8") };
}

const linesOf = (...path) =>
  readFileSync(join(INPUTS, ...path), "utf8")
    .trim()
    .split("\n");
const codesOf = ({ findings }) => findings.map(({ code }) => code);
const rmsDb = (errors) => 10 * Math.log10(errors.reduce((sum, db) => sum + 10 ** (db / 10), 0) / errors.length);

/** Predicts those states of an input that `isAsked`, and gives each one's error bar and its error against the truth. */
async function predicted(input, { run, write }, isAsked = (_) => true) {
  const [header, ...states] = linesOf(input, "states.csv");
  const numbers = (line) => line.split(",").map(Number);
  write("states.csv", [header, ...states.filter((line) => isAsked(numbers(line)))]);
  const truth = linesOf(input, "truth.csv").slice(1).map(numbers);
  const answer = await run("predict 1 --states states.csv --json");
  const results = answer.json().states.map(({ bias, s, errorDb }) => {
    const controls = Object.values(bias);
    const rows = truth.filter((row) => controls.every((value, at) => value === row[at]));
    const right = rows.flatMap((row) => row.slice(controls.length + 1));
    const values = s.flat(3).filter((value) => value !== null);
    const square = (2 * right.reduce((sum, value, at) => sum + (value - values[at]) ** 2, 0)) / right.length;
    return { errorDb, trueDb: 10 * Math.log10(square) };
  });
  expect(results.filter(({ errorDb, trueDb }) => trueDb <= errorDb).length).toBeGreaterThan(0.9 * results.length);
  return { ...answer, trueDb: rmsDb(results.map(({ trueDb }) => trueDb)), bars: results.map(({ errorDb }) => errorDb) };
}

// SciPy's cubic spline gives −43 dB and −39 dB.
test.each([
  { input: "dac-codes", goalDb: -55, usualDb: -40, method: /N1 as a DAC's count, N2 as a DAC's count/ },
  { input: "line-stretcher", goalDb: -36, usualDb: -18, method: /spline/ },
])("$input is predicted to $goalDb dB, within its error bars", async ({ input, goalDb, usualDb, method }) => {
  const lab = await fitted(linesOf(input, "sweep.csv"));
  expect(lab.fit).toMatchObject({ method: expect.stringMatching(method), region: { share: 1, add: [] } });
  expect(lab.fit.candidates[0].name).toBe(lab.fit.method);
  const { trueDb, bars } = await predicted(input, lab);
  expect(trueDb).toBeLessThan(goalDb);
  expect(medianOf(bars)).toBeLessThan(usualDb);
});

test("a fit of one control at a time says where it holds, and its bars hold away from there", async () => {
  const input = "one-control-at-a-time";
  const lab = await fitted(linesOf(input, "sweep.csv"));
  expect(codesOf(lab.fit)).toEqual(["controls-not-covered"]);
  expect((await lab.run("fit 1")).stderr).toMatch(/do not cover the controls.*\n {2}U1 = [\d.]+ V, U2 = [\d.]+ V/);
  // U1 was swept at U2 = 0 V, and U2 at U1 = 10 V.
  expect(lab.fit.region.add.filter(({ U1, U2 }) => U1 < 10 && U2 > 0)).toHaveLength(8);
  expect(await lab.run("predict 1 --bias U1=2 U2=8")).toMatchObject({ code: 2 });
  const far = await predicted(input, lab, ([U1, U2]) => U1 >= U2);
  expect(far.stderr).toContain("[far-from-states]");
  const [near] = (await lab.run("predict 1 --bias U1=5.5 U2=0")).json().states;
  expect(near.errorDb).toBeLessThan(-45);
});

const tuner = independentBoard({ seed: 4 });
const sweepOf = (states, gain = 1) => [
  "U_DC1,U_DC2,U_DC3,Frequency [Hz],S11 re,S11 im,S12 re,S12 im,S21 re,S21 im,S22 re,S22 im",
  ...states.flatMap(([U_DC1, U_DC2, U_DC3]) =>
    FREQUENCIES.map((hz) => {
      const s = tuner(hz, { U_DC1, U_DC2, U_DC3 }).flat();
      return [U_DC1, U_DC2, U_DC3, hz, ...s.map((value) => (gain * value).toFixed(4))].join();
    }),
  ),
];
const BUILD = "lut build 1 --antenna free=antenna.s1p --bands low=820MHz:860MHz,high=940MHz:980MHz --json";

/** The states of a table's entries, and the closest ones to some impedances. */
async function chosenStates({ run }) {
  const table = (await run(BUILD)).json();
  const closest = [];
  for (const ohms of ["10", "200", "20+60j"])
    closest.push((await run("closest 1 --at 900MHz --json --impedance", ohms)).json());
  for (const { bias, gainDb, band } of table.entries) {
    // G_T = |S21|²·(1 − |ΓL|²) / |1 − S22·ΓL|²
    const gains = (band === "low" ? [820e6, 840e6, 860e6] : [940e6, 960e6, 980e6]).map((hz) => {
      const [, , s21, [re, im]] = tuner(hz, bias);
      return (Math.hypot(...s21) ** 2 * 0.66) / ((1 + 0.5 * re + 0.3 * im) ** 2 + (0.3 * re - 0.5 * im) ** 2);
    });
    expect(Math.abs(gainDb - 10 * Math.log10(Math.min(...gains)))).toBeLessThan(0.3);
  }
  return { table, states: [...table.entries, ...closest].map(({ bias }) => bias) };
}

test("with no netlist, states along a line give entries on that line only", async () => {
  const lab = await fitted(sweepOf(linear(0, 12, 13).map((volts) => [volts, volts / 2, 12 - volts])));
  expect(lab.fit.region).toMatchObject({ isFlat: true, where: expect.stringContaining("on the line through") });
  const { table, states } = await chosenStates(lab);
  expect(codesOf(table)).toContain("controls-not-covered");
  for (const { U_DC1, U_DC2, U_DC3 } of states)
    expect([U_DC2, U_DC3]).toEqual([expect.closeTo(U_DC1 / 2, 2), expect.closeTo(12 - U_DC1, 2)]);
});

test("with no netlist, the board file and the entries keep the varactor between two controls in reverse", async () => {
  const levels = [0, 1, 2.5, 5, 8, 12];
  const pairs = levels.flatMap((first) => levels.filter((second) => second <= first).map((second) => [first, second]));
  const lab = await fitted(sweepOf(pairs.flatMap((pair) => [0, 1.5, 5, 12].map((third) => [...pair, third]))));
  expect(lab.board).toMatch(/limits:\n {2}U_DC1 - U_DC2: { min: 0, max: 12 }\n$/);
  for (const { U_DC1, U_DC2 } of (await chosenStates(lab)).states) expect(U_DC1).toBeGreaterThanOrEqual(U_DC2);
});

test("with no netlist, one control at a time gives entries near the measured states and inside their hull", async () => {
  const volts = [0.5, 1, 2, 3, 5, 8, 12];
  const lab = await fitted(
    sweepOf([
      [0, 0, 0],
      ...volts.flatMap((each) => [
        [each, 0, 0],
        [0, -each, 0],
        [0, 0, each],
      ]),
    ]),
  );
  for (const { U_DC1, U_DC2, U_DC3 } of (await chosenStates(lab)).states)
    expect(U_DC1 - U_DC2 + U_DC3).toBeLessThanOrEqual(12.001);
});

test("passive data that the model turns into a gain above 0 dB give a finding and no table", async () => {
  // |S21| is below 1, and S22 is so wrong that with the antenna on G_T exceeds it.
  const rows = [0, 2, 4, 6, 8].flatMap((volts) =>
    FREQUENCIES.map((hz) => [volts, hz, 0.1, 0, 0.9, 0, 0.9, 0, -0.05 * volts - 0.1, -0.3].join()),
  );
  const { run } = await fitted([sweepOf([])[0].replace(",U_DC2,U_DC3", ""), ...rows]);
  const refusal = await run(BUILD);
  expect([refusal.code, codesOf(refusal.json())]).toEqual([2, ["gain-above-unity"]]);
  expect((await run("lut show 1")).code).toBe(2);
});
