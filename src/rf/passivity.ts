import { type Finding, finding } from "../findings/finding.js";
import type { Network } from "./network.js";

/** 1.6 dB. Noise and an ordinary calibration leave a full reflection well below this. */
const MOST_PASSIVE = 1.2;

/** The largest |S| of a network, over its measured parameters and frequencies. */
export function largestMagnitude({ s }: Pick<Network, "s">): number {
  let most = 0;
  for (let at = 0; at < s.length; at += 2) {
    const power = s[at] * s[at] + s[at + 1] * s[at + 1];
    if (power > most) most = power;
  }
  return Math.sqrt(most);
}

/** The finding, if `largest`, from `largestMagnitude`, is more than a passive board can give. */
export function notPassive(largest: number): Finding | undefined {
  return largest > MOST_PASSIVE ? finding("file-not-passive", { largest }) : undefined;
}
