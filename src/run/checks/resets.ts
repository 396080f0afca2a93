import type { BenchDescription } from "../../bench/bench.js";
import { errorFor } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import type { Network } from "../../rf/network.js";
import type { Noise } from "./noise.js";

/** One reset can spoil two comparisons, and the last allows for a second. */
const COMPARISONS = 4;

/**
 * A bias board with no query, no read-back and no banner may be reset between its commands and the sweep, and only the
 * trace can show that. So there `measure` sends the state and sweeps it, until two sweeps in a row agree.
 */
export async function despiteResets<T extends { network: Network }>(
  { timing = {} }: BenchDescription,
  noise: Noise,
  measure: (earlier?: Network) => Promise<T>,
): Promise<T> {
  let swept = await measure();
  if (!Object.values(timing).some(({ blind }) => blind === "wholly")) return swept;
  for (let count = 0; count < COMPARISONS; count++) {
    const { network } = swept;
    swept = await measure(network);
    if (!noise.differs(network, swept.network)) return swept;
  }
  const text = "A state gives another trace each time that it is sent: the bias board may keep resetting.";
  throw errorFor(finding("bias-reset", { text }));
}
