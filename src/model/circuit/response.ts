import { tunablesOf } from "../../board/tunables.js";
import { addRow, blankRows } from "../../numerics/rows.js";
import type { Matrix } from "../../rf/matrix.js";
import { parameterIndex, Z0 } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { type FittedCurve, tabulated, tabulatedBank } from "../fitted.js";
import { loadReflections } from "../loads.js";
import { nominalModel } from "../nominal.js";
import { angularFrequency, fixedNetwork } from "../solver.js";
import type { BuiltCircuit } from "./parasitics.js";
import { terminated } from "./terminate.js";

/** The S-matrix at each frequency of everything but the tunable elements, which each become a port. It may reuse a `spare` list. */
export function fixedMatrices(
  { circuit, correction }: BuiltCircuit,
  frequencies: Float64Array,
  spare: readonly Matrix[] = [],
): Matrix[] {
  const fixed = fixedNetwork(circuit);
  return Array.from(frequencies, (hz, point) => {
    const [matrix, missing] = [fixed(hz, spare[point]), correction?.get(hz)];
    if (missing) addRow(matrix.data, missing, 1);
    return matrix;
  });
}

/** Per frequency, the reflections of the tunable elements as [state][element][re, im]. It may reuse a `result`. */
export function elementReflections(
  { curves }: BuiltCircuit,
  { frequencies, across }: FitData,
  result = blankRows(frequencies.length, 2 * across.length * curves.length).rows,
): Float64Array[] {
  const omegas = frequencies.map(angularFrequency);
  const gammas = new Float64Array(2 * omegas.length);
  for (let state = 0, at = 0; state < across.length; state++) {
    for (let element = 0; element < curves.length; element++, at += 2) {
      loadReflections(omegas, curves[element](across[state][element]), gammas);
      for (let point = 0; point < omegas.length; point++) {
        result[point][at] = gammas[2 * point];
        result[point][at + 1] = gammas[2 * point + 1];
      }
    }
  }
  return result;
}

/** What a fixed network gives for the data's parameters and states, laid out as one frequency of `FitData.values`. */
export function responseAt(
  fixed: Matrix,
  reflections: Float64Array,
  { z0, parameters, across }: FitData,
  values: Float64Array = new Float64Array(2 * parameters.length * across.length),
): Float64Array {
  const isPlain = parameters.length === z0.length ** 2 && z0.every((ohms) => ohms === Z0);
  const all = terminated(fixed, z0.length, reflections, across.length, isPlain ? values : undefined);
  if (isPlain) return all;
  const size = 2 * across.length;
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

/** Subtracts in place, as far as the `others` reach. */
export function less(values: Float64Array, others: Float64Array): Float64Array {
  for (let at = 0; at < others.length; at++) values[at] -= others[at];
  return values;
}
