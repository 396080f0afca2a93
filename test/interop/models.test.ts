import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { parseBoard } from "../../src/board/board-file.js";
import { readKit } from "../../src/formats/kit/read.js";
import { readNetwork } from "../../src/formats/read.js";
import { errorDbAt } from "../../src/model/error-bar.js";
import { fitCircuit, fitEmbedding, fitModel, predict, residual } from "../../src/model/public.js";
import { correct, correctOnePath } from "../../src/rf/correction/correct.js";
import { solveCalibration } from "../../src/rf/correction/public.js";
import { pointsWithin, selectPoints } from "../../src/rf/network.js";
import { PYTHON, runTool, sample } from "./environment.js";

const read = (...path) => readNetwork(readFileSync(sample(...path)), path.at(-1));
const MILLIONTH_DB = -120;

test("a one-port correction matches scikit-rf's", () => {
  const file = (path) => read("calibration", "oneport-cal", path);
  const port1 = ["short", "ds", "load"].map((name) => ({
    measured: { raw: file(`measured/${name}.s1p`) },
    actual: file(`ideals/${name}.s1p`),
  }));
  const corrected = correct(solveCalibration({ port1 }), { raw: file("measured/ro.s1p") });
  expect(residual([[corrected, file("expected-ro.s1p")]]).maxDb).toBeLessThan(MILLIONTH_DB);
});

test("a NanoVNA's two passes match scikit-rf's one-path correction", async () => {
  const file = (name) => read("calibration", "raw-solt-nanovna", `${name}.s2p`);
  const expected = file("expected-dut");
  const kit = await readKit(undefined, expected.frequencies, undefined);
  const standard = (name, actual) => ({ measured: { raw: file(`cal_${name}_raw`) }, actual });
  const { short, open, load } = kit.ports[0];
  const calibration = solveCalibration({
    port1: [standard("short", short), standard("open", open), standard("match", load)],
    thru: standard("thru", kit.thru),
  });
  const joined = correctOnePath(calibration, { raw: file("dut_raw_21") }, { raw: file("dut_raw_12") });
  expect(residual([[joined, expected]]).maxDb).toBeLessThan(MILLIONTH_DB);
});

const board = loadBoard("series-varactor");
// The catalogue's table for this part was taken from the same diode, so a test that started from it would be circular.
const guessed = { ...board, parts: [{ ...board.parts[0], law: { cjo: 3e-12, vj: 2, m: 0.7, cp: 0.3e-12 } }] };

function diodeAt(U_DC1) {
  const network = read("smv1408", `SMV1408-219-S-PAR-Vr-${U_DC1}V.s2p`);
  return { bias: { U_DC1 }, network: selectPoints(network, pointsWithin(network.frequencies, 690e6, 2.7e9)) };
}

test("the measured SMV1408 is predicted from six voltages, starting from a generic law", () => {
  const model = fitEmbedding(guessed, [0, 1, 2, 4, 10, 30].map(diodeAt));
  const unseen = [0.5, 1.5, 2.5, 3, 5, 20].map(diodeAt);
  expect(residual(unseen.map(({ bias, network }) => [predict(model, bias), network])).rmsDb).toBeLessThan(-40);
});

test("the circuit fit finds the SMV1408's capacitance from a guess that is 15 % low", () => {
  const zeroVolts = diodeAt(0);
  // At the lowest frequency the diode is little more than its capacitance: Z = 2·Z0·(1/S21 − 1).
  const [re, im] = zeroVolts.network.s.slice(4, 6);
  const farads = (re * re + im * im) / (100 * im * 2 * Math.PI * zeroVolts.network.frequencies[0]);
  const { values } = fitCircuit(guessed, [0, 1, 2, 4, 10, 30].map(diodeAt)).report;
  expect(Math.abs(values.find(({ name }) => name === "C1 at 0 V").fitted / farads - 1)).toBeLessThan(0.08);
});

const unknown = parseBoard(Buffer.from("controls: { U_DC1: { min: 0, max: 30 } }"), "unknown.yaml");
const evenly = (count) => (_, index) =>
  Math.round((Math.round((index * (count - 1)) / 43) * 43) / (count - 1)) === index;
const at =
  (...chosen) =>
  (volts) =>
    chosen.includes(volts);

test.each([
  { folder: "phase-shifter", states: "7 states", board: unknown, isFitted: evenly(7), goalDb: -41 },
  { folder: "phase-shifter", states: "12 states", board: unknown, isFitted: evenly(12), goalDb: -44 },
  // The traces between the whole volts differ from the others by −44 dB, which no fitted one shows.
  { folder: "phase-shifter", states: "whole volts", board: unknown, isFitted: Number.isInteger, goalDb: -43 },
  {
    folder: "phase-shifter",
    states: "23 states and a wrong netlist",
    board: guessed,
    isFitted: evenly(23),
    goalDb: -42,
  },
  { folder: "smv1408", states: "6 states", board: unknown, isFitted: at(0, 1, 2, 4, 10, 30), goalDb: -42 },
  { folder: "smv1408", states: "9 states", board: unknown, isFitted: at(0, 0.5, 1, 2, 3, 5, 10, 20, 30), goalDb: -60 },
])(
  "$folder from $states is never 1 dB worse than SciPy's cubic spline, and within its error bars",
  async ({ folder, board, isFitted, goalDb }) => {
    const band = folder === "smv1408" ? [690e6, 2.7e9] : [0, 1e12];
    const all = readdirSync(sample(folder))
      .filter((file) => file.endsWith(".s2p"))
      .map((file) => {
        const network = read(folder, file);
        const bias = { U_DC1: Number(/([\d.]+)V?\.s2p$/.exec(file)[1]) };
        return { file, bias, network: selectPoints(network, pointsWithin(network.frequencies, ...band)) };
      })
      .sort((a, b) => a.bias.U_DC1 - b.bias.U_DC1);
    const fitted = all.filter(({ bias }, index) => isFitted(bias.U_DC1, index));
    const model = fitModel(board, fitted);
    const unseen = all.filter((state) => !fitted.includes(state));
    const { rmsDb } = residual(unseen.map(({ bias, network }) => [predict(model, bias), network]));
    const listed = (states) => states.map(({ file, bias }) => [bias.U_DC1, sample(folder, file)]);
    const task = JSON.stringify({ fitted: listed(fitted), unseen: listed(unseen), band });
    const printed = await runTool(PYTHON, [join(import.meta.dirname, "models-spline.py"), task]);
    const splineDb = Number(printed.trim().split("\n").at(-1));
    expect(rmsDb).toBeLessThan(Math.min(goalDb, splineDb + 1));
    const within = unseen.filter(
      ({ bias, network }) => residual([[predict(model, bias), network]]).rmsDb <= errorDbAt(model, bias),
    );
    expect(within.length).toBeGreaterThanOrEqual(0.9 * unseen.length);
  },
);

test("none of the SMV1408's twelve voltages is taken for a bad trace, and the model holds in the wide gaps", () => {
  const samples = [0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 20, 30].map(diodeAt);
  for (const described of [board, unknown]) expect(fitModel(described, samples).report.findings).toEqual([]);
});
