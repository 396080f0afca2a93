import { terminateMatrix } from "../rf/cascade.js";
import { renormalise } from "../rf/conversions.js";
import { determinant, type Matrix, submatrix } from "../rf/matrix.js";
import { interpolate, matrixAt, type Network, Z0 } from "../rf/network.js";
import { acrossVaractors, type Bias, type Circuit, varactorsOf } from "./board.js";
import { type BoardModel, evaluate, termHas } from "./multilinear.js";
import { capacitance } from "./parts.js";
import { fixedNetwork } from "./solver.js";

/** A netlist reduced to the multilinear form. With `antenna` on its last ports, only the others remain. */
export function nominalModel(circuit: Circuit, frequencies: Float64Array, antenna?: Network): BoardModel {
  const varactors = varactorsOf(circuit);
  const load = antenna && renormalise(interpolate(antenna, frequencies), Z0);
  const ports = circuit.ports.length - (load?.z0.length ?? 0);
  const fixed = fixedNetwork(circuit);
  const width = 2 * (ports ** 2 + 1);
  const terms = Array.from({ length: 2 ** varactors.length }, (_, term) =>
    [...varactors.keys()].filter((v) => termHas(term, v, varactors.length)).map((v) => ports + v),
  );
  const coefficients = new Float64Array(terms.length * frequencies.length * width);
  for (const [point, hz] of frequencies.entries()) {
    const s = load ? withLoad(fixed(hz), ports, matrixAt(load, point)) : fixed(hz);
    for (const [term, inner] of terms.entries()) {
      // D = det(1 − S_inner·G), so each coefficient is a signed principal minor; bordering it gives N_ij's.
      const sign = inner.length % 2 === 0 ? 1 : -1;
      let at = (term * frequencies.length + point) * width;
      const put = (rows: number[], columns: number[]): void => {
        const [re, im] = determinant(submatrix(s, rows, columns));
        coefficients[at++] = sign * re;
        coefficients[at++] = sign * im;
      };
      for (let i = 0; i < ports; i++) for (let j = 0; j < ports; j++) put([i, ...inner], [j, ...inner]);
      put(inner, inner);
    }
  }
  return {
    frequencies,
    z0: Array(ports).fill(Z0),
    curves: varactors.map(({ law, seriesOhms }) => (volts) => ({ farads: capacitance(law, volts), ohms: seriesOhms })),
    coefficients,
  };
}

/** A circuit's S-parameters at one bias. */
export function solveCircuit(circuit: Circuit, frequencies: Float64Array, bias: Bias = {}): Network {
  return evaluate(nominalModel(circuit, frequencies), acrossVaractors(circuit, bias));
}

/** Terminates the ports that follow the first `open`, and keeps those after them. */
function withLoad(s: Matrix, open: number, load: Matrix): Matrix {
  const order = [...Array(s.rows).keys()];
  order.push(...order.splice(open, load.rows));
  return terminateMatrix(submatrix(s, order, order), load);
}
