import { gaussian, seededRandom } from "../../src/base/random.js";

// Two-ports solved as chains of ABCD matrices, which share no code with the product's solver.

const add = ([a, b], [c, d]) => [a + c, b + d];
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = ([a, b], [c, d]) => [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
const inverse = (z) => over([1, 0], z);

export const coil = (nh) => (omega) => [(omega * nh * 1e-9) / 50, omega * nh * 1e-9];
export const capacitor = (pf, ohms) => (omega) => [ohms, -1e12 / (omega * pf)];
export const inSeries =
  (...parts) =>
  (omega) =>
    parts.map((part) => part(omega)).reduce(add);
export const inParallel =
  (...parts) =>
  (omega) =>
    inverse(parts.map((part) => inverse(part(omega))).reduce(add));

/** `stages` alternate between series and shunt impedances, from port 1. */
export function ladderNetwork(stages, frequencies) {
  const s = Array.from(frequencies).flatMap((hz) => {
    let [a, b, c, d] = [1, 0, 0, 1].map((re) => [re, 0]);
    for (const [at, stage] of stages.entries()) {
      const z = over(stage(2 * Math.PI * hz), [50, 0]);
      if (at % 2 === 0) [b, d] = [add(b, times(a, z)), add(d, times(c, z))];
      else [a, c] = [add(a, over(b, z)), add(c, over(d, z))];
    }
    const sum = (...signs) => [a, b, c, d].map((term, at) => times(term, [signs[at], 0])).reduce(add);
    return [sum(1, 1, -1, -1), [2, 0], [2, 0], sum(-1, 1, -1, 1)].flatMap((top) => over(top, sum(1, 1, 1, 1)));
  });
  return { frequencies, z0: [50, 50], s: Float64Array.from(s) };
}

/** Gives a function that measures `device` at a bias, with noise, and with a phase that wanders from sweep to sweep. */
export function measurer(device, { noiseDb = -60, scatterDb = -200 } = {}) {
  const random = seededRandom(3);
  return (bias) => {
    const network = device(bias);
    const turn = 10 ** (scatterDb / 20) * gaussian(random);
    const noisy = (value, at, all) =>
      value + turn * (at % 2 ? all[at - 1] : -all[at + 1]) + (10 ** (noiseDb / 20) / Math.SQRT2) * gaussian(random);
    return { bias, network: { ...network, s: network.s.map(noisy) } };
  };
}
