import { parameterIndex, Z0 } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { varactorReflections } from "../multilinear.js";
import { nominalModel } from "../nominal.js";
import { angularFrequency, fixedNetwork } from "../solver.js";
import type { BuiltCircuit } from "./unknowns.js";

/** The circuit's values at the data's frequencies and states, laid out as `FitData.values`. */
export function response(built: BuiltCircuit, { frequencies, z0, parameters, across }: FitData): Float64Array[] {
  const fixed = fixedNetwork(built.circuit);
  const omegas = frequencies.map(angularFrequency);
  const ports = z0.length;
  const size = ports + built.curves.length;
  const places = parameters.map((name) => placeOf(name, z0));
  const matrices = Array.from(frequencies, (hz) => fixed(hz).data);
  const values = matrices.map(() => new Float64Array(2 * parameters.length * across.length));
  const reflections = built.curves.map(() => new Float64Array(2 * omegas.length));
  const s = new Float64Array(2 * size * size);
  for (const [state, volts] of across.entries()) {
    for (const [v, curve] of built.curves.entries()) {
      const { farads, ohms } = curve(volts[v]);
      varactorReflections(omegas, farads, ohms, reflections[v]);
    }
    for (let point = 0; point < matrices.length; point++) {
      s.set(matrices[point]);
      for (let port = size - 1; port >= ports; port--) {
        terminate(s, size, port, reflections[port - ports][2 * point], reflections[port - ports][2 * point + 1]);
      }
      for (let p = 0; p < places.length; p++) {
        const { row, column, gain, offset } = places[p];
        values[point][2 * (p * across.length + state)] = gain * s[2 * (row * size + column)] + offset;
        values[point][2 * (p * across.length + state) + 1] = gain * s[2 * (row * size + column) + 1];
      }
    }
  }
  return values;
}

/** The circuit as a model's coefficients. Like an embedding model, it speaks only for the measured parameters. */
export function coefficientsOf({ circuit }: BuiltCircuit, { frequencies, z0, parameters }: FitData): Float64Array {
  const { coefficients } = nominalModel(circuit, frequencies);
  const last = 2 * z0.length ** 2;
  const result = coefficients.map((value, at) => (at % (last + 2) >= last ? value : Number.NaN));
  for (const { row, column, gain, offset } of parameters.map((name) => placeOf(name, z0))) {
    for (let from = 0; from < result.length; from += last + 2) {
      for (const part of [from, from + 1]) {
        const at = part + 2 * (row * z0.length + column);
        result[at] = gain * coefficients[at] + offset * coefficients[part + last];
      }
    }
  }
  return result;
}

/** Behind the resistors, 1 − S for the data's references is √(z_i·z_j) / 50 Ω times the circuit's own 1 − S. */
function placeOf(name: string, z0: readonly number[]): { row: number; column: number; gain: number; offset: number } {
  const index = parameterIndex(name, z0.length);
  const [row, column] = [Math.floor(index / z0.length), index % z0.length];
  const gain = Math.sqrt(z0[row] * z0[column]) / Z0;
  return { row, column, gain, offset: row === column ? 1 - gain : 0 };
}

/** S_ij += S_ip·Γ·S_pj / (1 − Γ·S_pp) for the ports before p, in place. */
function terminate(s: Float64Array, size: number, p: number, gammaRe: number, gammaIm: number): void {
  const own = 2 * p * (size + 1);
  const loopRe = 1 - gammaRe * s[own] + gammaIm * s[own + 1];
  const loopIm = -gammaRe * s[own + 1] - gammaIm * s[own];
  const norm = 1 / (loopRe * loopRe + loopIm * loopIm);
  const gainRe = (gammaRe * loopRe + gammaIm * loopIm) * norm;
  const gainIm = (gammaIm * loopRe - gammaRe * loopIm) * norm;
  for (let i = 0; i < p; i++) {
    const out = 2 * (i * size + p);
    const re = s[out] * gainRe - s[out + 1] * gainIm;
    const im = s[out] * gainIm + s[out + 1] * gainRe;
    for (let j = 0; j < p; j++) {
      const into = 2 * (p * size + j);
      s[2 * (i * size + j)] += re * s[into] - im * s[into + 1];
      s[2 * (i * size + j) + 1] += re * s[into + 1] + im * s[into];
    }
  }
}
