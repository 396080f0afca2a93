import { expect, it } from "vitest";
import { independentAnalyser } from "../../benchmarks/independent/analyser.js";
import { mul, turn } from "../../benchmarks/independent/arithmetic.js";
import { independentBoard } from "../../benchmarks/independent/board.js";
import { trueBoard } from "../../sim/board.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { fitNetlistAfresh } from "../../src/model/circuit/netlist-fit.js";
import { fitData } from "../../src/model/fit-data.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { checkConnection } from "../../src/tuning/connection/check.js";
import { plannedGroups } from "../support/fitting.js";
import { axis, boardOf, exactModel, piTuner } from "../support/true-board.js";

const withParts = (stop, parts) =>
  boardOf(`name: own\nports: [radio, antenna]\nstart: 690MHz\nstop: ${stop}\nparts:${parts}`);

/** Each varactor stands behind a small capacitor, which hides how far it tunes. */
const padded = withParts(
  "2.2GHz",
  `
  CS1: { type: capacitor, nodes: [radio, n1], value: 1.3pF }
  C1: { type: varactor, nodes: [n1, gnd], part: SMV1233, cathode: U1, maxVolts: 12 }
  L1: { type: inductor, nodes: [radio, n2], value: 2.8nH, q: 50 }
  C2: { type: varactor, nodes: [n2, n3], part: SMV1235, cathode: U2, maxVolts: 12 }
  L2: { type: inductor, nodes: [n3, antenna], value: 3.3nH, q: 50 }
  CS3: { type: capacitor, nodes: [antenna, n4], value: 3.8pF }
  C3: { type: varactor, nodes: [n4, gnd], part: SMV1233, cathode: U3, maxVolts: 12 }`,
);

/** With so small a coil, it looks much the same from either side. */
const nearlySymmetric = withParts(
  "960MHz",
  `
  C1: { type: bank, nodes: [radio, gnd], control: N1, bits: 4, base: 1.2pF, step: 0.27pF }
  L1: { type: inductor, nodes: [radio, antenna], value: 2.1nH, q: 50 }
  C2: { type: bst, nodes: [antenna, gnd], control: U2, c0: 3.4pF, um: 6, maxVolts: 12 }`,
);

/** The simulator's build of a board, in the form that the independent analyser takes. */
function built(board, seed, wiring = (bias) => bias, ageing = 0) {
  const frequencies = axis(board, 41);
  const evaluate = createEvaluator(trueBoard(board, { seed, ageing }).model(frequencies));
  return (hz, bias) => {
    const s = evaluate(acrossTunables(board, wiring(bias))).subarray(8 * frequencies.indexOf(hz));
    return [0, 2, 4, 6].map((at) => [s[at], s[at + 1]]);
  };
}

function firstStates(
  board,
  truth,
  { seed = 1, connection = "board", ports = connection.includes("antenna") ? 1 : 2, ...flaws } = {},
) {
  const analyser = independentAnalyser(truth, {
    seed,
    connection,
    noiseDb: -45,
    residueDb: -38,
    driftDegrees: 2,
    ...flaws,
  });
  const [states] = plannedGroups(board, 12);
  return states.map((bias) => ({ bias, network: analyser.sweep(axis(board, 41), bias, ports) }));
}

const check = (board, ...rest) => checkConnection(board, firstStates(board, ...rest), 10 ** -4.5);

it.each([121, 173])("leaves a local minimum of the fit behind an antenna, on pi-tuner number %i", (seed) => {
  for (const ageing of [0, 2]) {
    const samples = firstStates(piTuner, independentBoard({ seed, ageing }), { seed, connection: "antenna" });
    const { misfit } = fitNetlistAfresh(fitData(piTuner, samples, samples.length, {}));
    expect(10 * Math.log10(misfit)).toBeLessThan(-30);
  }
});

it.each(["board", "antenna"])("passes sound boards of the user's own, connected as %s", (connection) => {
  for (const board of [padded, nearlySymmetric]) {
    for (const seed of [1, 2, 3])
      expect(check(board, built(board, seed), { seed, connection }).finding).toBeUndefined();
  }
});

it.each(["U1", "U2", "U3"])("names the loose lead %s, which other values of its varactor could hide", (control) => {
  const { finding } = check(
    padded,
    built(padded, 1, (bias) => ({ ...bias, [control]: 0 })),
  );
  expect(finding).toMatchObject({ code: "dead-control", values: { controls: [control] } });
});

it("names a board that is turned round, although its netlist fits that way too", () => {
  const { finding } = check(nearlySymmetric, built(nearlySymmetric, 4), { connection: "reversed antenna" });
  expect(finding?.code).toBe("turned-round");
});

it.each([
  ["the analyser's other port", { ports: 1 }, "matched-load"],
  ["an antenna that reflects -14 dB", { connection: "antenna", antenna: (hz) => turn(0.2, -hz * 6e-9) }, undefined],
  [
    "short and open swapped",
    { distort: (s) => s.map((value, at) => mul(value, [at % 3 ? 1 : -1, 0])) },
    "wrong-calibration",
  ],
])("with no earlier model, knows %s", (_, flaws, code) => {
  expect(check(piTuner, independentBoard({ seed: 2 }), flaws).finding?.code).toBe(code);
});

it("names a polarity relay that is stuck, and no lead or part", () => {
  const stuck = independentBoard({ wiring: (bias) => ({ ...bias, U_DC2: Math.abs(bias.U_DC2) }) });
  expect(check(piTuner, stuck).finding).toMatchObject({ code: "wrong-voltage", values: { control: "U_DC2", sign: 1 } });
});

it.each([0.6, 0.77, 0.87, 1.2])("names a lead with a gain of %f, where its varactor lies between two leads", (gain) => {
  const scaled = independentBoard({ seed: 5, wiring: (bias) => ({ ...bias, U_DC2: gain * bias.U_DC2 }) });
  const { finding } = check(piTuner, scaled, { residueDb: -50, driftDegrees: 0 });
  expect(finding).toMatchObject({ code: "wrong-voltage", values: { control: "U_DC2" } });
});

it("takes 10 % more capacitance for ageing, and 30 % for another board", () => {
  const earlier = { model: exactModel(piTuner, { frequencies: axis(piTuner, 41) }), overruled: false, hasSerial: true };
  const found = (ageing) => {
    const samples = firstStates(piTuner, built(piTuner, 1, undefined, ageing), { residueDb: -50, driftDegrees: 0 });
    return checkConnection(piTuner, samples, 10 ** -4.5, { earlier }).finding?.code;
  };
  expect([found(1.7), found(5)]).toEqual([undefined, "other-board"]);
});
