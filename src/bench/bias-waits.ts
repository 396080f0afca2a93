import type { BiasWaits } from "../records/adaptive.js";
import type { BenchDescription } from "./bench.js";

/** How long firmware, which reads no meter, has to wait on this bench's sources. Two fall times leave 0.01 % of a step. */
export function waitsOf({ settleMs, timing = {} }: Pick<BenchDescription, "settleMs" | "timing">): BiasWaits {
  const controls = Object.values(timing);
  return {
    stepMs: Math.max(settleMs, ...controls.map(({ metered, fallMs }) => (metered ? 2 * fallMs : 0))),
    relayMs: Math.max(0, ...controls.map(({ relay }) => relay?.settleMs ?? 0)),
  };
}
