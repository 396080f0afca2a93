import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { parseBoard } from "../../src/board/board-file.js";
import { fitModel, planStates, predict, randomStates, residual } from "../../src/model/public.js";
import { parseBands } from "../../src/rf/bands.js";
import { buildTable } from "../../src/tuning/build-table.js";
import { closestState } from "../../src/tuning/closest.js";
import { axis } from "./built-board.js";
import { capacitor, coil, inParallel, inSeries, ladderNetwork, measurer } from "./ladder-device.js";

const board = loadBoard("bank-tuner");
const FREQUENCIES = axis(9, 791e6, 821e6).map((hz, at) => (at < 5 ? 791e6 + at * 7.5e6 : hz + (at - 4) * 4e8));

/** Every bit is 8 % off, one way or the other, and has a switch of 5 Ω. */
function bank(basePf, stepPf, signs, code) {
  const bits = signs.flatMap((sign, bit) =>
    (code >> bit) & 1 ? capacitor(stepPf * 2 ** bit * (1 + 0.08 * sign), 5) : [],
  );
  return inSeries(coil(0.4), inParallel(capacitor(basePf, 0.5), ...bits));
}
const stages = (first, second, third) => [
  coil(2.9),
  inParallel(coil(7.2), first),
  inSeries(coil(2.6), second),
  inParallel(coil(15.5), third),
];
const banks = ({ N1, N2, N3 }) =>
  stages(
    bank(0.8, 0.14, [1, -1, 1, 1, -1], N1),
    bank(1, 0.28, [-1, 1, 1, -1, 1], N2),
    bank(0.9, 0.14, [1, 1, -1, 1, -1], N3),
  );
const device = (bias) => ladderNetwork(banks(bias), FREQUENCIES);
const errorOf = (model, truth) =>
  residual(randomStates(model.board, 100, seededRandom(9)).map((bias) => [predict(model, bias), truth(bias)])).rmsDb;
const model = fitModel(board, planStates(board, 48).map(measurer(device)));

const REFLECTION = [-0.5, 0.3];
const antenna = {
  frequencies: FREQUENCIES,
  z0: [50],
  s: Float64Array.from([...FREQUENCIES].flatMap(() => REFLECTION)),
};
const options = { bands: parseBands("B20-DL"), scenarios: [{ name: "a", file: "a.s1p", antenna }] };

/** G_T = |S21|²·(1 − |Γ|²) / |1 − S22·Γ|² at the worse edge of band 20's downlink. */
function gainDb(parts) {
  const { s } = ladderNetwork(parts, Float64Array.of(791e6, 821e6));
  const [re, im] = REFLECTION;
  const gain = (at) =>
    ((s[at + 4] ** 2 + s[at + 5] ** 2) * (1 - re * re - im * im)) /
    ((1 - s[at + 6] * re + s[at + 7] * im) ** 2 + (s[at + 6] * im + s[at + 7] * re) ** 2);
  return 10 * Math.log10(Math.min(gain(0), gain(8)));
}
const EVERY_STATE = Array.from({ length: 32_768 }, (_, at) => ({ N1: at >> 10, N2: (at >> 5) & 31, N3: at & 31 }));

test("48 of 32,768 states predict the rest, and give a table of whole codes within 0.05 dB of the best", () => {
  expect(errorOf(model, device)).toBeLessThan(-55);
  const [{ bias }] = buildTable(model, options).entries;
  expect(Object.values(bias).every(Number.isInteger)).toBe(true);
  const best = EVERY_STATE.reduce((most, state) => Math.max(most, gainDb(banks(state))), -Infinity);
  expect(gainDb(banks(bias))).toBeGreaterThan(best - 0.05);
});

test("the closest state to one state's own impedance gives that impedance", () => {
  const [re, im] = predict(model, { N1: 19, N2: 7, N3: 22 }).s;
  const size = (1 - re) ** 2 + im ** 2;
  const impedance = [(50 * (1 - re * re - im * im)) / size, (100 * im) / size];
  expect(closestState(model, { hz: 791e6, impedance })).toMatchObject({
    bias: { N1: 19, N2: 7, N3: 22 },
    distance: expect.closeTo(0, 9),
  });
  expect(() => closestState(model, { hz: 5e9, impedance })).toThrow(/knows nothing at 5 GHz/);
});

test("codes that never switch a bit are warned of", () => {
  const states = planStates(board, 32).map((bias) => ({ ...bias, N2: bias.N2 & ~1 }));
  const { report } = fitModel(board, states.map(measurer(device)));
  expect(report.findings[0]).toMatchObject({
    code: "sparse-states",
    message: expect.stringMatching(/C2 .* bits worth 1 do/),
  });
});

test("a bank, BST and a MEMS capacitor on one board are fitted and searched together", () => {
  const mixed = parseBoard(
    Buffer.from(`ports: [a, c]
parts:
  C1: { type: bst, nodes: [a, gnd], control: U1, c0: 5pF, um: 8, maxVolts: 30 }
  C2: { type: bank, nodes: [a, c], control: N, bits: 3, base: 1pF, step: 1pF }
  C3: { type: mems, nodes: [c, gnd], control: U2, c0: 2pF, pullIn: 40 }`),
    "mixed.yaml",
  );
  const parts = ({ U1, N, U2 }) => {
    let travel = 0;
    for (let step = 0; step < 60; step++) travel = ((4 / 27) * (U2 / 38.5) ** 2) / (1 - travel) ** 2;
    return stages(
      capacitor(5.3 / Math.cbrt(1 + (U1 / 9) ** 2), 0.6),
      bank(1, 1, [1, -1, 1], N),
      capacitor(2.1 / (1 - travel), 0.3),
    );
  };
  const truth = (bias) => ladderNetwork(parts(bias), FREQUENCIES);
  const fitted = fitModel(mixed, planStates(mixed, 32).map(measurer(truth)));
  expect(errorOf(fitted, truth)).toBeLessThan(-50);
  const best = Math.max(...randomStates(mixed, 3000, seededRandom(1)).map((bias) => gainDb(parts(bias))));
  expect(gainDb(parts(buildTable(fitted, options).entries[0].bias))).toBeGreaterThan(best - 0.02);
});
