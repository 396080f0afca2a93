import { blankNetwork, type Network, sameFrequencies } from "./network.js";

/** One network with the measured parameters of all. Undefined if their frequencies differ or two hold the same one. */
export function mergeParameters(networks: readonly Network[]): Network | undefined {
  const [{ frequencies }] = networks;
  if (!networks.every((each) => sameFrequencies(each.frequencies, frequencies))) return undefined;
  const { z0 } = networks.reduce((a, b) => (b.z0.length > a.z0.length ? b : a));
  const { s } = blankNetwork(frequencies, z0);
  for (const network of networks) {
    const ports = network.z0.length;
    for (let index = 0; 2 * index < network.s.length; index++) {
      if (Number.isNaN(network.s[2 * index])) continue;
      const [point, row] = [Math.floor(index / ports ** 2), Math.floor(index / ports) % ports];
      const to = 2 * ((point * z0.length + row) * z0.length + (index % ports));
      if (!Number.isNaN(s[to])) return undefined;
      s.set(network.s.subarray(2 * index, 2 * index + 2), to);
    }
  }
  return { frequencies, z0, s };
}
