import { Matrix, solve } from "ml-matrix";
import { multiply, polar } from "../rf/complex.js";
import type { Network } from "../rf/network.js";

// A cable that is moved or warms up turns the phase of every wave through its port, in the same way at every bias.
// A board that changes does not, and that tells the two apart.

/** Per port, the one-way phase in radians at the first and at the last frequency. It is linear in between. */
export type CablePhases = readonly (readonly [first: number, last: number])[];

/** About 1°. A phase that noise leaves more uncertain than this is drawn towards zero. */
const USUAL_RADIANS = 0.02;
const ROUNDS = 4;

/** The phases that best turn the first network of each pair into the second. `noise` is the variance of one value. */
export function fitCablePhases(pairs: readonly (readonly [Network, Network])[], noise: number): CablePhases {
  const { frequencies, z0 } = pairs[0][0];
  const ports = z0.length;
  const ridge = Math.max(noise, 1e-10) / USUAL_RADIANS ** 2;
  let x = Array<number>(2 * ports).fill(0);
  for (let round = 0; round < ROUNDS; round++) {
    const normal = Matrix.eye(x.length).mul(ridge);
    const right = x.map((value) => -ridge * value);
    for (let at = 0; at < pairs[0][0].s.length; at += 2) {
      const row = phaseRow(frequencies, ports, at >> 1);
      let [re, im] = [0, 0];
      for (const [{ s: a }, { s: b }] of pairs) {
        re += a[at] * b[at] + a[at + 1] * b[at + 1];
        im += a[at] * b[at + 1] - a[at + 1] * b[at];
      }
      const weight = Math.hypot(re, im);
      if (!(weight > 0)) continue;
      const left = multiply([re, im], polar(1, -row.reduce((total, share, k) => total + share * x[k], 0)));
      for (const [i, share] of row.entries()) {
        right[i] += weight * share * Math.atan2(left[1], left[0]);
        for (const [j, other] of row.entries()) normal.set(i, j, normal.get(i, j) + weight * share * other);
      }
    }
    const step = solve(normal, Matrix.columnVector(right));
    x = x.map((value, at) => value + step.get(at, 0));
  }
  return z0.map((_, port) => [x[2 * port], x[2 * port + 1]]);
}

/** A network with a `share` of the phases taken out. */
export function withoutPhases(network: Network, phases: CablePhases, share = 1): Network {
  const { frequencies, z0 } = network;
  const x = phases.flat();
  const s = network.s.slice();
  for (let at = 0; at < s.length; at += 2) {
    const radians = phaseRow(frequencies, z0.length, at >> 1).reduce((total, own, k) => total + own * x[k], 0);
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
