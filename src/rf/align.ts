import { renormalise } from "./conversions.js";
import { blankNetwork, incompatible, interpolate, matrixAt, type Network, sameFrequencies } from "./network.js";

/** `network` on the frequencies and references of `onto`. It is NaN wherever it was not swept, its gaps included. */
export function align(network: Network, gaps: readonly number[], onto: Network): Network {
  if (network.z0.length !== onto.z0.length) throw incompatible("The runs have different numbers of ports.");
  const same = renormalise(network, onto.z0);
  const { frequencies } = network;
  if (sameFrequencies(frequencies, onto.frequencies)) return same;
  const starts = [0, ...gaps.map((gap) => gap + 1)];
  const ends = [...gaps, frequencies.length - 1];
  const swept = (hz: number): boolean => starts.some((at, n) => hz >= frequencies[at] && hz <= frequencies[ends[n]]);
  const points = [...onto.frequencies.keys()].filter((point) => swept(onto.frequencies[point]));
  if (points.length === 0) throw incompatible("The two sweeps have no frequency in common.");
  const sharedHz = Float64Array.from(points, (point) => onto.frequencies[point]);
  const shared = interpolate(same, sharedHz);
  const aligned = blankNetwork(onto.frequencies, onto.z0);
  for (const [row, point] of points.entries()) matrixAt(aligned, point).data.set(matrixAt(shared, row).data);
  return aligned;
}
