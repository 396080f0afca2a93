import { lagrangeWeights } from "../base/lagrange.js";
import { locate, type Network } from "../rf/network.js";

/** The points of an axis, and their weights, that give the value at one frequency. */
interface Stencil {
  readonly points: readonly number[];
  readonly weights: readonly number[];
}

/** A neighbour beyond a gap says nothing about the curvature here, and a very close one only adds noise. */
const MOST_UNEVEN = 4;

/** The cubic through the four points around `hz`, or fewer where the axis is uneven. Refuses to extrapolate. */
export function stencilAt(axis: Float64Array, hz: number): Stencil {
  const { point, fraction } = locate(axis, hz);
  if (fraction < 1e-9) return { points: [point], weights: [1] };
  const width = axis[point + 1] - axis[point];
  const even = (from: number): boolean => {
    const ratio = (axis[from + 1] - axis[from]) / width;
    return ratio < MOST_UNEVEN && ratio > 1 / MOST_UNEVEN;
  };
  let [first, last] = [point, point + 1];
  for (let round = 0; round < 2; round++) {
    if (last - first < 3 && even(first - 1)) first--;
    if (last - first < 3 && even(last)) last++;
  }
  const points = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const nodes = points.map((each) => axis[each]);
  return { points, weights: lagrangeWeights(nodes, hz) };
}

/** Writes `size` interpolated values per stencil to `into`. */
export function applyStencils(
  stencils: readonly Stencil[],
  from: Float64Array,
  size: number,
  into: Float64Array,
): void {
  for (let index = 0, to = 0; index < stencils.length; index++, to += size) {
    const { points, weights } = stencils[index];
    for (let offset = 0, at = points[0] * size; offset < size; offset++)
      into[to + offset] = weights[0] * from[at + offset];
    for (let term = 1; term < points.length; term++) {
      const weight = weights[term];
      for (let offset = 0, at = points[term] * size; offset < size; offset++)
        into[to + offset] += weight * from[at + offset];
    }
  }
}

/** The network on another axis. A chord would cut the corners of a resonance's circle, so this uses cubics. */
export function resample(network: Network, frequencies: Float64Array): Network {
  const size = 2 * network.z0.length ** 2;
  const s = new Float64Array(frequencies.length * size);
  const stencils = Array.from(frequencies, (hz) => stencilAt(network.frequencies, hz));
  applyStencils(stencils, network.s, size, s);
  return { frequencies, z0: network.z0, s };
}
