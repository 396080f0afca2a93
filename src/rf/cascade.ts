import { add, divide, multiply, ONE, subtract } from "./complex.js";
import { renormalise } from "./conversions.js";
import { difference, entry, identity, type Matrix, matrixOf, product, solve, submatrix, sum } from "./matrix.js";
import { interpolate, matrixAt, type Network, networkOf } from "./network.js";

/**
 * With `load` on the last ports of `s`, for a unit wave into each other port: the waves that go `towards` the load,
 * (1 − S_bb·L)⁻¹·S_ba, those that come `back`, and the S-matrix that is `seen`, S_aa + S_ab·L·(1 − S_bb·L)⁻¹·S_ba.
 */
export function loadedWaves(s: Matrix, load: Matrix): Record<"towards" | "back" | "seen", Matrix> {
  const ports = [...Array(s.rows).keys()];
  const [open, loaded] = [ports.slice(0, s.rows - load.rows), ports.slice(s.rows - load.rows)];
  const loop = difference(identity(load.rows), product(submatrix(s, loaded, loaded), load));
  const towards = solve(loop, submatrix(s, loaded, open));
  const back = product(load, towards);
  return { towards, back, seen: sum(submatrix(s, open, open), product(submatrix(s, open, loaded), back)) };
}

/** The S-matrix at the remaining ports when `load` is on the last ports of `s`. */
export function terminateMatrix(s: Matrix, load: Matrix): Matrix {
  return loadedWaves(s, load).seen;
}

/** The S-matrix of two two-ports, with port 2 of `a` on port 1 of `b`. */
export function cascadeMatrices(a: Matrix, b: Matrix): Matrix {
  const loop = subtract(ONE, multiply(entry(a, 1, 1), entry(b, 0, 0)));
  // For each outer port: its way into the junction and out of it, and what the other side reflects.
  const [into, outOf] = [
    [entry(a, 1, 0), entry(b, 0, 1)],
    [entry(a, 0, 1), entry(b, 1, 0)],
  ];
  const [own, facing] = [
    [entry(a, 0, 0), entry(b, 1, 1)],
    [entry(b, 0, 0), entry(a, 1, 1)],
  ];
  return matrixOf(2, 2, (row, column) => {
    const through = divide(multiply(outOf[row], into[column]), loop);
    return row === column ? add(own[row], multiply(through, facing[row])) : through;
  });
}

/** A network with a load (an antenna, on any frequency grid that covers it) on its last ports. */
export function terminate(network: Network, load: Network): Network {
  const open = network.z0.length - load.z0.length;
  const matched = renormalise(interpolate(load, network.frequencies), network.z0.slice(open));
  return networkOf(network.frequencies, network.z0.slice(0, open), (point) =>
    terminateMatrix(matrixAt(network, point), matrixAt(matched, point)),
  );
}
