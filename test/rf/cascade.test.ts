import { expect, test } from "vitest";
import { terminate, terminateMatrix } from "../../src/rf/cascade.js";
import { networkOf } from "../../src/rf/network.js";
import { expectClose, matrix } from "../support/close.js";

const constant = (frequencies, z0, s) => networkOf(Float64Array.from(frequencies), z0, () => s);

test("a shorted 6 dB pad returns a quarter of the voltage", () => {
  expectClose(
    terminateMatrix(
      matrix([
        [0, 0.5],
        [0.5, 0],
      ]),
      matrix([[-1]]),
    ),
    [-0.25, 0],
  );
});

test("100 Ω in series with 150 Ω is 250 Ω", () => {
  expectClose(
    terminateMatrix(
      matrix([
        [0.5, 0.5],
        [0.5, 0.5],
      ]),
      matrix([[0.5]]),
    ),
    [2 / 3, 0],
  );
});

test("a circulator with a load on port 3 sends that load's reflection from port 2 to port 1", () => {
  const circulator = matrix([
    [0, 0, 1],
    [1, 0, 0],
    [0, 1, 0],
  ]);
  expectClose(
    terminateMatrix(circulator, matrix([[[0, 0.3]]])),
    matrix([
      [0, [0, 0.3]],
      [1, 0],
    ]),
  );
});

test("two thrus hand on a load that is not reciprocal as it is", () => {
  const thrus = matrix([
    [0, 0, 1, 0],
    [0, 0, 0, 1],
    [1, 0, 0, 0],
    [0, 1, 0, 0],
  ]);
  const load = matrix([
    [0.1, [0, 0.2]],
    [0.7, -0.3],
  ]);
  expectClose(terminateMatrix(thrus, load), load);
});

test("a load may have another grid and reference impedance, but has to span the network", () => {
  const thru = constant(
    [1e9],
    [50, 50],
    matrix([
      [0, 1],
      [1, 0],
    ]),
  );
  const seen = terminate(thru, constant([0.5e9, 2e9], [75], matrix([[0]])));
  expect(seen.z0).toEqual([50]);
  expectClose(seen.s, [0.2, 0]);
  expect(() => terminate(thru, constant([2e9, 3e9], [50], matrix([[0]])))).toThrow(/1 GHz is outside/);
});
