import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { readNetwork } from "../../src/formats/read.js";
import { fitCircuit, fitEmbedding, predict, residual } from "../../src/model/public.js";
import { correct, correctOnePath } from "../../src/rf/correction/correct.js";
import { readKit, solveCalibration } from "../../src/rf/correction/public.js";
import { pointsWithin, selectPoints } from "../../src/rf/network.js";
import { sample } from "./environment.js";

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
// The catalogue's table for this part was taken from the same diode, so the fit must also manage without it.
const guessed = { ...board, parts: [{ ...board.parts[0], law: { cjo: 3e-12, vj: 2, m: 0.7, cp: 0.3e-12 } }] };

function diodeAt(U_DC1) {
  const network = read("smv1408", `SMV1408-219-S-PAR-Vr-${U_DC1}V.s2p`);
  return { bias: { U_DC1 }, network: selectPoints(network, pointsWithin(network.frequencies, 690e6, 2.7e9)) };
}

test.each([
  ["the catalogue's table", board],
  ["a guessed law", guessed],
])("the measured SMV1408 is predicted from six voltages, starting from %s", (_, described) => {
  const model = fitEmbedding(described, [0, 1, 2, 4, 10, 30].map(diodeAt));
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
