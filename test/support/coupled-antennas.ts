import { gaussian } from "../../src/base/random.js";
import { largestGain } from "../../src/design/data-quality.js";
import { solveCircuit } from "../../src/model/nominal.js";
import { terminate } from "../../src/rf/cascade.js";
import { conjugate, power, powerDb } from "../../src/rf/complex.js";
import { changeReferences } from "../../src/rf/conversions.js";
import { entry, matrixOf } from "../../src/rf/matrix.js";
import { matrixAt, networkOf } from "../../src/rf/network.js";

/** From its upper triangle, row by row, real and imaginary parts in turn. */
export function symmetricMatrix(size, values) {
  return matrixOf(size, size, (row, column) => {
    const [m, n] = [Math.min(row, column), Math.max(row, column)];
    const at = 2 * (m * size - (m * (m + 1)) / 2 + n);
    return [values[at], values[at + 1]];
  });
}

/** The test matrices of Y. Chen, dissertation, Leibniz Universität Hannover, 2017. */
export const PUBLISHED = {
  A: symmetricMatrix(3, [0.1, 0.5, -0.1, 0.2, -0.1, 0.1, 0.5, -0.2, 0.1, -0.1, 0.2, 0.5]),
  B: symmetricMatrix(3, [0.42, -0.29, -0.08, -0.23, 0.11, 0.24, 0.05, 0.51, -0.21, 0.15, 0.39, 0.43]),
  C: symmetricMatrix(
    4,
    [
      0.46, 0.24, 0.04, -0.17, -0.07, 0.15, 0, 0.01, 0.55, 0.26, -0.11, 0.14, -0.01, 0, 0.32, -0.75, -0.15, 0.06, -0.51,
      0.27,
    ],
  ),
};

/** Reciprocal, with a largest singular value from 0.6 to 0.999: most need decoupling, and some are nearly lossless. */
export function randomPassive(size, random) {
  const s = symmetricMatrix(
    size,
    Array.from({ length: size * (size + 1) }, () => gaussian(random)),
  );
  const factor = (0.6 + 0.399 * random()) / largestGain(s);
  return { ...s, data: s.data.map((value) => value * factor) };
}

/** One matrix per megahertz from 1 GHz. */
export function antennaOf(matrices, z0 = Array(matrices[0].rows).fill(50)) {
  const frequencies = Float64Array.from(matrices, (_, point) => 1e9 + point * 1e6);
  return networkOf(frequencies, z0, (point) => matrices[point]);
}

/** The 50 Ω S-matrix at the radio side of stages built from coils and capacitors, by the general circuit solver. */
export function throughSolver(s, stages, z0 = undefined) {
  const omega = 2e9 * Math.PI;
  const part = (x, nodes) =>
    x > 0 ? { kind: "inductor", nodes, henries: x / omega } : { kind: "capacitor", nodes, farads: -1 / (omega * x) };
  const elements = Array.from({ length: s.rows }, (_, n) => `element ${n}`);
  const reached = [...elements];
  const parts = [];
  for (const { series, bridges } of stages) {
    for (const [n, x] of series.entries()) {
      if (x === 0) continue;
      parts.push(part(x, [reached[n], `${reached[n]}'`]));
      reached[n] += "'";
    }
    for (const { ports, x } of bridges) parts.push(part(x, [reached[ports[0] - 1], reached[ports[1] - 1]]));
  }
  const antenna = antennaOf([s], z0);
  return matrixAt(
    terminate(solveCircuit({ ports: [...reached, ...elements], parts }, antenna.frequencies), antenna),
    0,
  );
}

/** Matches one port after another until all are matched: slow, but sharing nothing with the product's method. */
export function matchedInTurn(s) {
  const fifty = Array(s.rows).fill(50);
  const references = fifty.map((ohms) => [ohms, 0]);
  for (let turn = 0; turn < 20_000; turn++) {
    const seen = changeReferences(s, fifty, references);
    if (references.every((_, n) => power(entry(seen, n, n)) < 1e-8)) return seen;
    const n = turn % s.rows;
    const [[r, x], [re, im]] = [references[n], entry(seen, n, n)];
    // Z_in = 2R / (1 − S_nn) − Z_R
    const size = power([1 - re, im]);
    references[n] = conjugate([(2 * r * (1 - re)) / size - r, (2 * r * im) / size - x]);
  }
  throw new Error("The ports could not be matched.");
}

export function decibels(s, m, n) {
  return powerDb(power(entry(s, m - 1, n - 1)));
}

/** In the order 1–2, 1–3, …, 2–3, …; the stronger of the two directions. */
export function couplingsDb(s) {
  const ports = Array.from({ length: s.rows }, (_, n) => n + 1);
  return ports.flatMap((m) => ports.slice(m).map((n) => Math.max(decibels(s, m, n), decibels(s, n, m))));
}
