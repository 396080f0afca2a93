import { expect, test } from "vitest";
import {
  changeReferences,
  impedanceOf,
  reflectionOf,
  renormalise,
  signalsToS,
  sToZ,
  zToS,
} from "../../src/rf/conversions.js";
import { identity } from "../../src/rf/matrix.js";
import { blankNetwork, networkOf, setTrace } from "../../src/rf/network.js";
import { coded } from "../drivers/coded.js";
import { expectClose, matrix } from "../support/close.js";

const THRU = matrix([
  [0, 1],
  [1, 0],
]);

test("a T of 50/3, 200/3 and 50/3 Ω is a matched pad that halves the voltage", () => {
  const z = matrix([
    [250 / 3, 200 / 3],
    [200 / 3, 250 / 3],
  ]);
  const s = matrix([
    [0, 0.5],
    [0.5, 0],
  ]);
  expectClose(zToS(z, [50, 50]), s);
  expectClose(sToZ(s, [50, 50]), z);
});

test("100 Ω in series, which has no Z-matrix, reflects and passes a half", () => {
  const y = matrix([
    [0.01, -0.01],
    [-0.01, 0.01],
  ]);
  const s = matrix([
    [0.5, 0.5],
    [0.5, 0.5],
  ]);
  expectClose(signalsToS({ volts: identity(2), amperes: y }, [50, 50]), s);
});

test("a gyrator passes forwards in phase and backwards inverted", () => {
  expectClose(
    zToS(
      matrix([
        [0, -50],
        [50, 0],
      ]),
      [50, 50],
    ),
    matrix([
      [0, -1],
      [1, 0],
    ]),
  );
});

test("a thru between 50 and 75 Ω reflects ±0.2 and passes the rest of the power", () => {
  const step = matrix([
    [0.2, Math.sqrt(0.96)],
    [Math.sqrt(0.96), -0.2],
  ]);
  const network = renormalise(
    networkOf(Float64Array.of(1e9), [50, 50], () => THRU),
    [50, 75],
  );
  expect(network.z0).toEqual([50, 75]);
  expectClose(network.s, step);
  expectClose(renormalise(network).s, THRU);
});

test("power waves see no reflection at a conjugate match", () => {
  expectClose(zToS(matrix([[[20, 35]]]), [[20, -35]]), [0, 0]);
  // (Z − Z_R*) / (Z + Z_R) for a short: −(1 − j) / (1 + j) = j
  expectClose(changeReferences(matrix([[-1]]), [50], [[30, 30]]), [0, 1]);
});

test("50 + j50 Ω reflects 0.2 + j0.4", () => {
  expectClose(reflectionOf([50, 50]), [0.2, 0.4]);
  expectClose(impedanceOf([0.2, 0.4], 75), [75, 75]);
});

test("a partly measured network keeps its reference impedance or is refused", () => {
  const network = blankNetwork(Float64Array.of(1e9), [50, 50]);
  setTrace(network, "S11", [0.1, 0]);
  expect(renormalise(network, 50)).toBe(network);
  expect(() => renormalise(network, 75)).toThrow(coded("incompatible-data"));
});
