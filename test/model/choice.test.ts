import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { decodeJson, encodeJson } from "../../src/base/json.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { parseBoard } from "../../src/board/board-file.js";
import { fitModel, planStates, predict, randomStates, residual } from "../../src/model/public.js";
import { model as modelSchema } from "../../src/records/model.js";
import { closestState } from "../../src/tuning/closest.js";
import { axis } from "./built-board.js";
import { capacitor, coil, inParallel, ladderNetwork, measurer } from "./ladder-device.js";

const parse = (controls) => parseBoard(Buffer.from(`controls: { ${controls} }`), "device.yaml");
const [one, two] = [parse("U_DC1: { max: 20 }"), parse("A: { max: 20 }, B: { max: 20 }")];
const F = axis(6, 1e9, 1.5e9);
const diode = (volts) => capacitor(0.3 + 5 / (1 + volts / 3) ** 0.7, 1);
const filterOf = (first, second) =>
  ladderNetwork([coil(2), inParallel(coil(5), diode(first)), coil(9), inParallel(coil(6), diode(second))], F);
const filter = ({ U_DC1 }) => filterOf(U_DC1, U_DC1);
const evenly = (count) => linear(0, 20, count).map((U_DC1) => ({ U_DC1 }));
const errorOf = (model, truth, states = evenly(39)) =>
  residual(states.map((bias) => [predict(model, bias), truth(bias)])).rmsDb;
/** A network whose every number is `value(its index)`. */
const formula = (value, frequencies = F) => ({
  frequencies,
  z0: [50, 50],
  s: new Float64Array(8 * frequencies.length).map((_, at) => value(at)),
});

test("two hidden diodes on one control are predicted from nine states, by what the table ranks first", () => {
  for (const board of [one, loadBoard("series-varactor")]) {
    const model = fitModel(board, evenly(9).map(measurer(filter)));
    const { method, crossValidatedDb, candidates } = model.report;
    expect(candidates[0]).toEqual({ name: method, crossValidatedDb });
    expect(crossValidatedDb).toBe(Math.min(...candidates.map((each) => each.crossValidatedDb)));
    expect(errorOf(model, filter)).toBeLessThan(-45);
    expect(modelSchema.safeParse(decodeJson(encodeJson(model))).error).toBeUndefined();
  }
});

test("a cubic in two voltages, which no embedding holds, is met as exactly as by a spline", () => {
  const cubic = ({ A, B }) =>
    formula((at) => 0.3 * ((A / 20) ** 3 * Math.cos(at) - (B / 20) ** 2 * (A / 20) * Math.sin(2 * at)));
  const states = [0, 3, 9, 14, 20].flatMap((A) => [0, 11, 20].map((B) => ({ A, B })));
  const model = fitModel(
    two,
    states.map((bias) => ({ bias, network: cubic(bias) })),
  );
  expect(errorOf(model, cubic, randomStates(two, 30, seededRandom(1)))).toBeLessThan(-90);
  expect(modelSchema.safeParse(decodeJson(encodeJson(model))).error).toBeUndefined();
});

test("nearly flat data are smoothed, and their scatter is not followed", () => {
  const flat = ({ U_DC1 }) => formula((at) => 0.5 * Math.cos(at >> 3) + 0.01 * Math.sin(at + U_DC1 / 10));
  const samples = evenly(21).map(measurer(flat, { noiseDb: -50, scatterDb: -40 }));
  // A curve through the states would be about as far from the truth as they are.
  const scatterDb = residual(samples.map(({ bias, network }) => [network, flat(bias)])).rmsDb;
  expect(errorOf(fitModel(one, samples), flat)).toBeLessThan(scatterDb - 2);
});

test("scattered states of two controls need no grid", () => {
  const device = ({ A, B }) => filterOf(A, B);
  const model = fitModel(two, planStates(two, 10).map(measurer(device)));
  expect(errorOf(model, device, randomStates(two, 50, seededRandom(1)))).toBeLessThan(-40);
});

test("a bad trace is named and left out", () => {
  const wave = ({ U_DC1 }) => formula((at) => 0.5 * Math.sin(at + U_DC1 / 4));
  const samples = evenly(11).map(measurer(wave));
  samples[6].network = samples[2].network;
  const model = fitModel(one, samples);
  expect(model.report.outliers).toEqual([6]);
  expect(errorOf(model, wave)).toBeLessThan(-50);
});

test("one frequency, two states and a control that was held all give a model", () => {
  const line = ({ A }) => formula((at) => (A * Math.cos(at)) / 40, Float64Array.of(1e9));
  const fitTo = (values) =>
    fitModel(
      two,
      values.map((A) => ({ bias: { A, B: 3 }, network: line({ A }) })),
    );
  for (const values of [[0, 20], linear(0, 20, 6)])
    expect(errorOf(fitTo(values), line, [{ A: 7, B: 3 }])).toBeLessThan(-60);
  expect(fitTo([0, 20]).report.findings).toMatchObject([{ code: "not-cross-validated" }]);
  expect(() => predict(fitTo([0, 20]), { A: 7, B: 4 })).toThrow(
    /B would be at 4 V, and the model was fitted at 3 V only/,
  );
});

test("the closest state reaches a phase that lies in range, and says how far off one is that does not", () => {
  // S21 turns by 5° per volt.
  const shifter = ({ U_DC1 }) => formula((at) => 0.9 * (at % 2 ? Math.sin : Math.cos)((5 * U_DC1 * Math.PI) / 180));
  const model = fitModel(
    one,
    evenly(8).map((bias) => ({ bias, network: shifter(bias) })),
  );
  expect(closestState(model, { hz: 1.25e9, phaseDegrees: 42 - 360 }).bias.U_DC1).toBeCloseTo(8.4, 1);
  expect(closestState(model, { hz: 1.25e9, phaseDegrees: 130 })).toMatchObject({
    bias: { U_DC1: 20 },
    errorDegrees: expect.closeTo(-30, 1),
  });
});
