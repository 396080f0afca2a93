/** Retuning the source between two points, on a bench analyser. */
const RETUNE_SECONDS = 20e-6;

/** One sweep in one direction, for an analyser that cannot say: each point takes the inverse of the IF bandwidth. */
export function estimateSweepSeconds(points: number, ifbwHz: number, retuneSeconds = RETUNE_SECONDS): number {
  return points * (1 / ifbwHz + retuneSeconds);
}
