import { terminateMatrix } from "../cascade.js";
import { type Complex, divide, multiply, ONE, polar, subtract } from "../complex.js";
import { reflectionOf, renormalise } from "../conversions.js";
import { interpolateDelayed } from "../interpolate-delayed.js";
import { diagonal, type Matrix, matrixOf } from "../matrix.js";
import { type Network, networkOf, Z0 } from "../network.js";

export const REFLECTS = ["short", "open", "load"] as const;
export type StandardName = (typeof REFLECTS)[number] | "thru";

export type Reflects = Readonly<Record<(typeof REFLECTS)[number], Network>>;

/** What each standard of a kit really is. */
export interface Kit {
  readonly ports: readonly [Reflects, Reflects];
  readonly thru: Network;
}

/**
 * A standard as kit data sheets define it, in SI units: an offset line (one-way delay, loss at 1 GHz in Ω/s, impedance)
 * that ends in a capacitance or an inductance, each a cubic in frequency, or in a resistance.
 */
export type Definition = Partial<
  Record<"delay" | "loss" | "z0" | "c0" | "c1" | "c2" | "c3" | "l0" | "l1" | "l2" | "l3" | "ohms", number>
>;

export function definedStandard(name: StandardName, definition: Definition, frequencies: Float64Array): Network {
  return networkOf(frequencies, name === "thru" ? [Z0, Z0] : [Z0], (_, hz) => {
    const line = offsetLine(definition, hz);
    return name === "thru" ? line : terminateMatrix(line, diagonal([termination(name, definition, hz)]));
  });
}

/** A standard at 50 Ω and at the given frequencies: the `actual` one, or else an ideal one. */
export function knownStandard(name: StandardName, actual: Network | undefined, frequencies: Float64Array): Network {
  return actual ? renormalise(interpolateDelayed(actual, frequencies)) : definedStandard(name, {}, frequencies);
}

/** Skin loss grows with √f, and adds as much reactance as resistance. */
function offsetLine({ delay = 0, loss = 0, z0 = Z0 }: Definition, hz: number): Matrix {
  const omega = 2 * Math.PI * hz;
  const skin = loss * Math.sqrt(hz / 1e9);
  const nepers = (skin * delay) / (2 * z0);
  const excess = hz > 0 ? skin / (2 * omega) : 0;
  const step = reflectionOf([z0 + excess, -excess]);
  const through = polar(Math.exp(-nepers), -omega * delay - nepers);
  const [stepSquared, twice] = [multiply(step, step), multiply(through, through)];
  const loop = subtract(ONE, multiply(stepSquared, twice));
  const reflection = divide(multiply(step, subtract(ONE, twice)), loop);
  const transmission = divide(multiply(through, subtract(ONE, stepSquared)), loop);
  return matrixOf(2, 2, (row, column) => (row === column ? reflection : transmission));
}

function termination(name: Exclude<StandardName, "thru">, definition: Definition, hz: number): Complex {
  const { c0, c1, c2, c3, l0, l1, l2, l3, ohms = Z0 } = definition;
  const timesOmega = (...cubic: (number | undefined)[]): number =>
    2 * Math.PI * hz * cubic.reduceRight((value: number, coefficient = 0) => value * hz + coefficient, 0);
  if (name === "load") return reflectionOf([ohms, 0]);
  if (name === "short") return reflectionOf([0, timesOmega(l0, l1, l2, l3)]);
  const susceptance = Z0 * timesOmega(c0, c1, c2, c3);
  return divide([1, -susceptance], [1, susceptance]);
}
