import { loadBoard } from "../../boards/load.js";
import { finding } from "../../src/findings/finding.js";
import { nominalModel } from "../../src/model/nominal.js";

export const piBoard = loadBoard("pi-tuner");
const frequencies = Float64Array.of(900e6, 950e6, 2350e6);
const modelled = Float64Array.of(600e6, 1400e6, 2200e6, 3000e6);
const report = { crossValidatedDb: -60, findings: [], values: [] };
const model = {
  ...{
    kind: "embedding",
    board: piBoard,
    frequencies: modelled,
    z0: [50, 50],
    parameters: ["S11", "S12", "S21", "S22"],
  },
  coefficients: nominalModel(piBoard, modelled).coefficients,
  curves: ["C1", "C2", "C3"].map((name) => ({ name, volts: [0, 15], farads: [9e-12, 2e-12], ohms: [1, 1] })),
  ...{ states: [[0, 0, 0]], report },
};

/** A two-port that passes `s21` at each of 900, 950 and 2350 MHz. */
export function passing(s21 = [0.5, 0.5, 0.5]) {
  return {
    frequencies,
    z0: [50, 50],
    s: Float64Array.from(s21.flatMap((value) => [0.1, 0, value, 0, value, 0, 0.1, 0])),
  };
}

/** A finished sweep of the pi-tuner, with a state per bias. */
export function storeSweep(store, biases, fields = {}) {
  const run = store.createRun({ procedure: "sweep", status: "done", board: piBoard, ...fields });
  for (const [index, { label, s21, ...bias }] of biases.entries()) {
    store.addState(run, { index, bias: { U_DC1: 0, U_DC2: 0, U_DC3: 0, ...bias }, label, network: passing(s21) });
  }
  return run;
}

/**
 * A recalibration as the procedure stores it, whose table has these gains per band with a hand, and 0.5 dB more in free
 * space. A table that passed is made active.
 */
export function storeRecalibration(store, { gains = { B8: -1, B40: -2 }, errorDb = -60, table = {}, ...fields } = {}) {
  const passed = errorDb <= -50;
  const findings = passed ? [] : [finding("model-misses-limit", { errorDb, limitDb: -50, limited: { by: "scatter" } })];
  const status = passed ? "done" : "missed";
  const run = storeSweep(store, [{}], { procedure: "recalibrate", status, provenance: { findings }, ...fields });
  store.putCheck(run, 0, { name: "model error", value: errorDb, min: null, max: -50, unit: "dB", passed });
  const entries = Object.entries(gains).flatMap(([band, worst]) =>
    Object.entries({ free: worst + 0.5, hand: worst }).map(([scenario, gainDb]) => ({
      ...{ band, scenario, bias: { U_DC1: 1, U_DC2: 0, U_DC3: 1 }, codes: null, untuned: null },
      ...{ gainDb: gainDb + 0.01, reflectionDb: -10, meetsMatch: true, meetsGain: gainDb >= -1.25 },
      verified: { gainDb, reflectionDb: -10 },
    })),
  );
  const bands = Object.keys(gains).map((name) => piBoard.bands.find((band) => band.name === name));
  const document = { objective: "gain", bands, scenarios: [], entries, acrossScenarios: [], findings: [], ...table };
  const id = store.addTable(store.addModel(run, model), document, { run, passed });
  if (passed) store.activateTable(id);
  return { run, table: id };
}
