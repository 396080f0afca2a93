import { add, type Complex, conjugate, divide, scale, subtract } from "./complex.js";
import { diagonal, difference, divideRight, identity, type Matrix, product, sum } from "./matrix.js";
import { incompatible, isComplete, matrixAt, measuredParameters, type Network, networkOf, Z0 } from "./network.js";

// All conversions use power waves: a = (V + Z·I) / (2√Re Z), b = (V − Z*·I) / (2√Re Z).

/** A reference impedance per port, in Ω: real, or complex with a positive real part. */
export type References = readonly (number | Complex)[];

/** Port voltages and currents, one column per independent excitation. */
export interface PortSignals {
  readonly volts: Matrix;
  readonly amperes: Matrix;
}

/** The S-matrix of whatever network gives these voltages and currents. */
export function signalsToS({ volts, amperes }: PortSignals, references: References): Matrix {
  const z = references.map(asComplex);
  const norm = diagonal(z.map(([re]) => [1 / (2 * Math.sqrt(re)), 0]));
  const incident = product(norm, sum(volts, product(diagonal(z), amperes)));
  const reflected = product(norm, difference(volts, product(diagonal(z.map(conjugate)), amperes)));
  return divideRight(reflected, incident);
}

/** The voltages and currents for a unit wave into each port in turn. Defined even where Z or Y is not. */
function sToSignals(s: Matrix, references: References): PortSignals {
  const z = references.map(asComplex);
  const norm = diagonal(z.map(([re]) => [1 / Math.sqrt(re), 0]));
  return {
    volts: product(norm, sum(diagonal(z.map(conjugate)), product(diagonal(z), s))),
    amperes: product(norm, difference(identity(s.rows), s)),
  };
}

export function zToS(z: Matrix, references: References): Matrix {
  return signalsToS({ volts: z, amperes: identity(z.rows) }, references);
}

export function sToZ(s: Matrix, references: References): Matrix {
  const { volts, amperes } = sToSignals(s, references);
  return divideRight(volts, amperes);
}

export function changeReferences(s: Matrix, from: References, to: References): Matrix {
  return signalsToS(sToSignals(s, from), to);
}

/** The same network seen from other real reference impedances. */
export function renormalise(network: Network, z0: number | readonly number[] = Z0): Network {
  const to = typeof z0 === "number" ? network.z0.map(() => z0) : z0;
  if (to.every((ohms, port) => ohms === network.z0[port])) return network;
  if (!isComplete(network)) {
    throw incompatible(
      `Cannot change the reference impedance from ${network.z0.join(", ")} Ω to ${to.join(", ")} Ω: ` +
        `that takes every S-parameter, and only ${measuredParameters(network).join(", ")} were measured.`,
    );
  }
  return networkOf(network.frequencies, to, (point) => changeReferences(matrixAt(network, point), network.z0, to));
}

export function reflectionOf(impedance: Complex, z0 = Z0): Complex {
  return divide(subtract(impedance, [z0, 0]), add(impedance, [z0, 0]));
}

export function impedanceOf(reflection: Complex, z0 = Z0): Complex {
  return scale(divide(add([1, 0], reflection), subtract([1, 0], reflection)), z0);
}

function asComplex(reference: number | Complex): Complex {
  return typeof reference === "number" ? [reference, 0] : reference;
}
