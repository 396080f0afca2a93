import { Matrix } from "ml-matrix";
import { dot } from "../numerics/dot.js";
import { minimise } from "../numerics/least-squares.js";
import { multiply, polar } from "../rf/complex.js";
import type { Network } from "../rf/network.js";

// A cable that is moved or warms up turns the phase of every wave through its port, in the same way at every bias.
// A board that changes does not, and that tells the two apart.

/** Per port, the one-way phase in radians at the first and at the last frequency. It is linear in between. */
export type CablePhases = readonly (readonly [first: number, last: number])[];

/** About 1°. A phase that noise leaves more uncertain than this is drawn towards zero. */
const USUAL_RADIANS = 0.02;

/** The phases that best turn the first network of each pair into the second. `noise` is the variance of one value. */
export function fitCablePhases(pairs: readonly (readonly [Network, Network])[], noise: number): CablePhases {
  const { frequencies, z0 } = pairs[0][0];
  const ports = z0.length;
  // For each value, the sum over the pairs of conj(a)·b has the angle to explain, and its size says how much that counts.
  const overlaps = Array.from({ length: pairs[0][0].s.length / 2 }, (_, index) => {
    let [re, im] = [0, 0];
    for (const [{ s: a }, { s: b }] of pairs) {
      re += a[2 * index] * b[2 * index] + a[2 * index + 1] * b[2 * index + 1];
      im += a[2 * index] * b[2 * index + 1] - a[2 * index + 1] * b[2 * index];
    }
    const row = phaseRow(frequencies, ports, index);
    return { row, weight: Math.sqrt(Math.hypot(re, im)), radians: Math.atan2(im, re) };
  }).filter(({ weight }) => weight > 0);
  const errorsAt = (x: readonly number[]): Float64Array =>
    Float64Array.from(overlaps, ({ row, weight, radians }) => {
      const left = radians - USUAL_RADIANS * dot(row, x);
      return weight * (left - 2 * Math.PI * Math.round(left / (2 * Math.PI)));
    });
  const x = minimise(
    { prior: Matrix.eye(2 * ports), varianceOf: () => Math.max(noise, 1e-10), at: (x) => ({ errors: errorsAt(x) }) },
    Array<number>(2 * ports).fill(0),
    { steps: 4, tolerance: 1e-6, attempts: 1 },
  ).x.map((value) => USUAL_RADIANS * value);
  return z0.map((_, port) => [x[2 * port], x[2 * port + 1]]);
}

/** A network with a `share` of the phases taken out. */
export function withoutPhases(network: Network, phases: CablePhases, share = 1): Network {
  const { frequencies, z0 } = network;
  const x = phases.flat();
  const s = network.s.slice();
  for (let at = 0; at < s.length; at += 2) {
    const radians = dot(phaseRow(frequencies, z0.length, at >> 1), x);
    s.set(multiply([s[at], s[at + 1]], polar(1, -share * radians)), at);
  }
  return { frequencies, z0, s };
}

/** The port, from 1, whose cable turned most, and by how many degrees. */
export function largestTurn(phases: CablePhases): { port: number; degrees: number } {
  const turns = phases.map((ends) => (Math.max(...ends.map(Math.abs)) * 180) / Math.PI);
  return { port: turns.indexOf(Math.max(...turns)) + 1, degrees: Math.max(...turns) };
}

/** How much of each of the phases enters the value at `index` of a network. */
function phaseRow(frequencies: Float64Array, ports: number, index: number): number[] {
  const point = Math.floor(index / ports ** 2);
  const span = frequencies[frequencies.length - 1] - frequencies[0];
  const along = span > 0 ? (frequencies[point] - frequencies[0]) / span : 0.5;
  const row = Array<number>(2 * ports).fill(0);
  for (const port of [Math.floor(index / ports) % ports, index % ports]) {
    row[2 * port] += 1 - along;
    row[2 * port + 1] += along;
  }
  return row;
}
