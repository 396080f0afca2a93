import { renormalise } from "./conversions.js";
import { difference, identity, type Matrix, product, solve, submatrix, sum } from "./matrix.js";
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

/** A network with a load (an antenna, on any frequency grid that covers it) on its last ports. */
export function terminate(network: Network, load: Network): Network {
  const open = network.z0.length - load.z0.length;
  const matched = renormalise(interpolate(load, network.frequencies), network.z0.slice(open));
  return networkOf(network.frequencies, network.z0.slice(0, open), (point) =>
    terminateMatrix(matrixAt(network, point), matrixAt(matched, point)),
  );
}
