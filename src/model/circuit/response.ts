import { tunablesOf } from "../../board/tunables.js";
import { addRow } from "../../numerics/rows.js";
import type { Matrix } from "../../rf/matrix.js";
import { parameterIndex, Z0 } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { type FittedCurve, tabulated, tabulatedBank } from "../fitted.js";
import { loadReflections } from "../loads.js";
import { nominalModel } from "../nominal.js";
import { angularFrequency, fixedNetwork } from "../solver.js";
import type { BuiltCircuit } from "./parasitics.js";

/** The S-matrix at each frequency of everything but the tunable elements, which each become a port. */
export function fixedMatrices({ circuit, correction }: BuiltCircuit, frequencies: Float64Array): Matrix[] {
  const fixed = fixedNetwork(circuit);
  return Array.from(frequencies, (hz) => {
    const [matrix, missing] = [fixed(hz), correction?.get(hz)];
    if (missing) addRow(matrix.data, missing, 1);
    return matrix;
  });
}

/** Per frequency, the reflections of the tunable elements as [state][element][re, im]. */
export function elementReflections({ curves }: BuiltCircuit, { frequencies, across }: FitData): Float64Array[] {
  const omegas = frequencies.map(angularFrequency);
  const result = Array.from(frequencies, () => new Float64Array(2 * across.length * curves.length));
  const gammas = new Float64Array(2 * omegas.length);
  for (const [state, settings] of across.entries()) {
    for (const [element, curve] of curves.entries()) {
      loadReflections(omegas, curve(settings[element]), gammas);
      for (let point = 0, at = 2 * (state * curves.length + element); point < omegas.length; point++) {
        result[point][at] = gammas[2 * point];
        result[point][at + 1] = gammas[2 * point + 1];
      }
    }
  }
  return result;
}

/** S of the first `ports` ports as [parameter][state][re, im], with the others ended in `reflections`. */
export function terminated(fixed: Matrix, ports: number, reflections: Float64Array, states: number): Float64Array {
  const size = fixed.rows;
  const values = new Float64Array(2 * ports * ports * states);
  const s = fixed.data.slice();
  for (let state = 0; state < states; state++) {
    s.set(fixed.data);
    for (let port = size - 1; port >= ports; port--) {
      const at = 2 * (state * (size - ports) + port - ports);
      terminate(s, size, port, reflections[at], reflections[at + 1]);
    }
    for (let row = 0, to = 2 * state; row < ports; row++) {
      for (let column = 0; column < ports; column++, to += 2 * states) {
        values[to] = s[2 * (row * size + column)];
        values[to + 1] = s[2 * (row * size + column) + 1];
      }
    }
  }
  return values;
}

/** What a fixed network gives for the data's parameters and states, laid out as one frequency of `FitData.values`. */
export function responseAt(
  fixed: Matrix,
  reflections: Float64Array,
  { z0, parameters, across }: FitData,
): Float64Array {
  const all = terminated(fixed, z0.length, reflections, across.length);
  if (parameters.length === z0.length ** 2 && z0.every((ohms) => ohms === Z0)) return all;
  const size = 2 * across.length;
  const values = new Float64Array(parameters.length * size);
  for (const [p, name] of parameters.entries()) {
    const { row, column, gain, offset } = placeOf(name, z0);
    const from = (row * z0.length + column) * size;
    for (let at = 0; at < size; at++) values[p * size + at] = gain * all[from + at] + (at % 2 === 0 ? offset : 0);
  }
  return values;
}

/** The circuit's values at the data's frequencies and states, laid out as `FitData.values`. */
export function response(built: BuiltCircuit, data: FitData): Float64Array[] {
  const reflections = elementReflections(built, data);
  return fixedMatrices(built, data.frequencies).map((fixed, point) => responseAt(fixed, reflections[point], data));
}

/** The tunable elements' curves, as a model stores them. */
export function curvesOf({ curves }: BuiltCircuit, { board, ranges }: FitData): FittedCurve[] {
  return tunablesOf(board).map(({ name, bits, maxVolts }, v) => {
    const branches = bits && curves[v](maxVolts).branches;
    return branches ? tabulatedBank(name, branches) : tabulated(name, ranges[v], curves[v]);
  });
}

/** The circuit as a model's coefficients. As in an embedding model, parameters that were not measured are NaN. */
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
  const diagonal = 2 * p * (size + 1);
  const loopRe = 1 - gammaRe * s[diagonal] + gammaIm * s[diagonal + 1];
  const loopIm = -gammaRe * s[diagonal + 1] - gammaIm * s[diagonal];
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

/** Subtracts in place. */
export function less(values: Float64Array, others: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) values[at] -= others[at];
  return values;
}
