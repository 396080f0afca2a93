import { expect, it } from "vitest";
import { type Flaws, independentAnalyser } from "../../benchmarks/independent/analyser.js";
import { type Build, independentBoard } from "../../benchmarks/independent/board.js";
import { loadBoard } from "../../boards/load.js";
import { seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { lotOf } from "../../src/model/circuit/lot.js";
import { fitNetlist, fitNetlistAfresh } from "../../src/model/circuit/netlist-fit.js";
import { partSpreads } from "../../src/model/circuit/part-spreads.js";
import { fitData } from "../../src/model/fit-data.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { randomStates } from "../../src/model/plan.js";
import { predict } from "../../src/model/predict.js";
import { residual } from "../../src/model/residual.js";
import { checkConnection } from "../../src/tuning/connection/check.js";
import { checkChanged } from "../../src/tuning/connection/same-board.js";
import { learn } from "../../src/tuning/learn.js";
import { plannedGroups } from "../support/fitting.js";

const piTuner = loadBoard("pi-tuner");
const planned = plannedGroups(piTuner, 12).flat();
const axis = (points) => Float64Array.from(linear(piTuner.startHz, piTuner.stopHz, points));
const [FREQUENCIES, NOISE] = [axis(21), 1e-6];

function measured(board, states, { spread = 1, frequencies = FREQUENCIES, ...changes }: Build & Flaws & Options = {}) {
  const built = independentBoard({ seed: 2, ofLot: { board, spread }, ...changes });
  const analyser = independentAnalyser(built, { noiseSeed: board, ...changes });
  return states.map((bias) => ({ bias, network: analyser.sweep(frequencies, bias, 2) }));
}
type Options = { spread?: number; frequencies?: Float64Array };

const afresh = (samples) =>
  learn(piTuner, samples, NOISE, fitNetlistAfresh(fitData(piTuner, samples, samples.length, {}))).model;
const earlier = [1, 2, 3].map((board) => afresh(measured(board, planned)));
const lot = lotOf(earlier, FREQUENCIES);
const few = planned.slice(0, lot.states);
const check = (board, changes = {}) => checkConnection(piTuner, measured(board, few, changes), NOISE, { lot });

it("predicts the fourth board from four states, far better than its netlist alone does", () => {
  const [samples, unseen] = [measured(4, few), measured(4, randomStates(piTuner, 8, seededRandom(1)))];
  const errorDb = (model) => residual(unseen.map(({ bias, network }) => [predict(model, bias), network])).rmsDb;
  const { model } = learn(piTuner, samples, NOISE, check(4).netlist);
  expect(few).toHaveLength(4);
  expect(errorDb(model)).toBeLessThan(-50);
  const alone = fitNetlistAfresh({ ...fitData(piTuner, samples, 4, {}), ranges: lot.posed.ranges });
  const withoutLot = learn(piTuner, samples, NOISE, { ...alone, posed: { ...alone.posed, ranges: lot.posed.ranges } });
  expect(errorDb(withoutLot.model)).toBeGreaterThan(errorDb(model) + 10);
});

it("gives no prior from two boards, from another sweep, or from models that are no netlists", () => {
  expect(lotOf(earlier.slice(1), FREQUENCIES)).toBeUndefined();
  expect(lotOf(earlier, axis(22))).toBeUndefined();
  expect(lotOf(earlier.with(0, { ...earlier[0], circuit: undefined }), FREQUENCIES)).toBeUndefined();
});

it("plans enough states for every bit of a bank to show, or gives no prior", () => {
  const withBanks = (bits) => {
    const banks = loadBoard("bank-tuner");
    const board = { ...banks, parts: banks.parts.map((part) => (part.kind === "bank" ? { ...part, bits } : part)) };
    const samples = plannedGroups(board, 8)[0].map((bias) => ({
      bias,
      network: solveCircuit(board, FREQUENCIES, bias),
    }));
    const fit = fitNetlist(fitData(board, samples, 8, {}), { steps: 0 });
    const { model } = learn(board, samples, NOISE, fit);
    return lotOf([model, model, model], FREQUENCIES)?.states;
  };
  expect([withBanks(5), withBanks(8)]).toEqual([8, undefined]);
});

it("leaves out an unlike board that came too early to be tested, and shows its part in the spread", () => {
  const odd = afresh(measured(9, planned, { coils: { L_p1: 1.4 } }));
  expect(lotOf([odd, ...earlier], FREQUENCIES).boards).toBe(3);
  expect(lotOf([odd, ...earlier.slice(1)], FREQUENCIES)).toBeUndefined();
  const spreads = partSpreads([odd, ...earlier]);
  expect(spreads.map(({ name }) => name).sort()).toEqual(piTuner.parts.map(({ name }) => name).sort());
  const { most, median, nominal } = spreads.find(({ name }) => name === "L_p1");
  expect([most / median, median / nominal]).toEqual([expect.closeTo(1.4, 0.7), expect.closeTo(1, 0.7)]);
});

it("takes boards of the lot for that, also behind a moved cable", () => {
  for (let board = 4; board < 12; board++) expect(check(board, { movedDegrees: board - 4 }).unlike).toBeUndefined();
});

it.each([
  ["L_p1", 1.25, { coils: { L_p1: 1.25 } }],
  ["C1", 0.75, { varactors: { C1: 0.75 } }],
])("names %s at %f times its value", (name, ratio, changes) => {
  const { part } = check(4, changes).unlike.values;
  expect(part).toEqual({ name, ratio: expect.closeTo(ratio, 0.7) });
});

it.each([
  ["a loose lead", { wiring: (bias) => ({ ...bias, U_DC3: 0 }) }],
  ["swapped leads", { wiring: (bias) => ({ ...bias, U_DC1: bias.U_DC3, U_DC3: bias.U_DC1 }) }],
  ["a stuck relay", { wiring: (bias) => ({ ...bias, U_DC2: Math.abs(bias.U_DC2) }) }],
  ["a source with the wrong gain", { wiring: (bias) => ({ ...bias, U_DC1: 0.85 * bias.U_DC1 }) }],
  ["a board that is turned round", { connection: "reversed" }],
])("does not take %s for a board of the lot", (_, changes) => {
  expect(check(4, changes).unlike?.code).toBe("unlike-lot");
});

it("tells neighbours with parts within 1 % from a board that was not changed, with noise at -50 dB", () => {
  const bench = { spread: 0.2, noiseDb: -50, frequencies: axis(201) };
  const neighbour = afresh(measured(30, planned, { spread: 0.2, frequencies: axis(26) }));
  const boards = Array.from({ length: 12 }, (_, board) => measured(board, few, bench));
  const codeFor = (samples, board) =>
    checkChanged(samples, 1e-5, { run: 1, serial: "A", samples: boards[board], neighbour })?.code;
  for (let board = 1; board < boards.length; board++) expect(codeFor(boards[board], board - 1)).toBeUndefined();
  expect(codeFor(measured(3, few, { ...bench, noiseSeed: 99, movedDegrees: 1 }), 3)).toBe("same-board");
});
