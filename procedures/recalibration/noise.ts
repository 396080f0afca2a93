import { type Finding, finding } from "../../src/findings/finding.js";
import { powerDb } from "../../src/rf/complex.js";
import { TOLERANCE } from "../../src/run/checks/tolerance.js";

/** −90 dB, for a bench that shows no noise at all. */
const LEAST_NOISE = 1e-9;

/** The variance of one measured value, from what `bench.noise` gives. */
export function varianceOf(noiseDb: number | null): number {
  return Math.max(LEAST_NOISE, 10 ** ((noiseDb ?? -Infinity) / 10));
}

export function checkNoise(noise: number): Finding | undefined {
  return noise > TOLERANCE ** 2 ? finding("too-noisy", { noiseDb: powerDb(noise) }) : undefined;
}
