import { expect, test } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { arrayAntenna } from "../../sim/antenna-array.js";
import { stateBudget } from "../../src/design/budget.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { powerDb } from "../../src/rf/complex.js";
import { renormalise } from "../../src/rf/conversions.js";
import { inputReflection, transducerGain } from "../../src/rf/merit.js";
import { matrixAt } from "../../src/rf/network.js";
import { antennaOf, symmetricMatrix } from "../support/coupled-antennas.js";

const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 9)]));
const series = (part) =>
  solveCircuit({ ports: ["a", "b"], parts: [{ ...part, nodes: ["a", "b"] }] }, Float64Array.of(1e9));

test("25 Ω in series with a 75 Ω antenna divides the power as Ohm's law says", () => {
  // The source sees 100 Ω, so Γ = 1/3, and the rest splits 25 : 75.
  const network = series({ kind: "resistor", ohms: 25 });
  const antenna = antennaOf([symmetricMatrix(1, [0.2, 0])]);
  const expected = {
    reflected: 1 / 9,
    coupled: 0,
    accepted: 8 / 9,
    lost: 2 / 9,
    delivered: 6 / 9,
    totalEfficiency: 4 / 9,
  };
  for (const z0 of [50, 75]) {
    expect(stateBudget(network, { antenna: renormalise(antenna, z0), etaCd: [0.5] })[0].ports).toMatchObject([
      near(expected),
    ]);
  }
  expect(inputReflection(matrixAt(network, 0), [0.2, 0])[0]).toBeCloseTo(1 / 3, 9);
  expect(transducerGain(matrixAt(network, 0), [0.2, 0])).toBeCloseTo(6 / 9, 9);
});

test("a lossless network that reflects −6 dB has a transducer gain of −1.25 dB", () => {
  // |Γ|² = X² / (X² + 100²)
  const x = 100 / Math.sqrt(10 ** 0.6 - 1);
  const s = matrixAt(series({ kind: "inductor", henries: x / (2e9 * Math.PI) }), 0);
  expect(Math.abs(powerDb(transducerGain(s, [0, 0])) + 1.25)).toBeLessThan(0.01);
});

test("data with the antenna on give (1 − Σ|S_mn|²)·η_cd for each element, and no split of the rest", () => {
  const [{ ports }] = stateBudget(antennaOf([symmetricMatrix(2, [0.3, 0, 0, 0.2, 0, -0.5])]), { etaCd: [0.8, 0.5] });
  expect(ports).toMatchObject([
    { ...near({ reflected: 0.09, coupled: 0.04, totalEfficiency: 0.87 * 0.8 }), lost: null, delivered: null },
    near({ reflected: 0.25, coupled: 0.04, totalEfficiency: 0.71 * 0.5 }),
  ]);
});

test("a two-element board loses power only through its parts' resistances", () => {
  const board = loadBoard("dmn-low");
  const lossless = { ...board, parts: board.parts.map((part) => ({ ...part, q: undefined, seriesOhms: 0 })) };
  const antenna = arrayAntenna(board, "hand", Float64Array.of(850e6));
  const lost = (circuit) => {
    const network = solveCircuit(circuit, antenna.frequencies, { U_DC1: 4, U_DC2: 3, U_DC3: 5 });
    return stateBudget(network, { antenna })[0].ports.map((port) => port.lost);
  };
  expect(lost(lossless)).toEqual([expect.closeTo(0, 9), expect.closeTo(0, 9)]);
  expect(Math.min(...lost(board))).toBeGreaterThan(0.05);
});

test("an impossible η_cd or antenna is refused", () => {
  const network = series({ kind: "resistor", ohms: 25 });
  expect(() => stateBudget(network, { etaCd: [80] })).toThrow(/at most at 1/);
  expect(() => stateBudget(network, { etaCd: [0.5, 0.5, 0.5] })).toThrow(/3 values/);
  expect(() => stateBudget(network, { antenna: network })).toThrow(/none for the radio/);
});

test("the radiation efficiency applies to what reaches the antenna, and not to what the network loses", () => {
  const antenna = antennaOf([symmetricMatrix(1, [0.2, 0])]);
  const radiation = { file: "eta.csv", frequencies: Float64Array.of(0.9e9, 1.1e9), shares: [0.4, 0.6] };
  const [{ ports }] = stateBudget(series({ kind: "resistor", ohms: 25 }), { antenna, radiation });
  expect(ports[0].totalEfficiency).toBeCloseTo((6 / 9) * 0.5, 9);
});
