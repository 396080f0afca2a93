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

/** A warning if `largest`, from `largestMagnitude`, is more than a passive board can give. */
export function notPassive(largest: number): string | undefined {
  if (largest <= MOST_PASSIVE) return undefined;
  return (
    `|S| reaches ${Number(largest.toPrecision(3))} (+${(20 * Math.log10(largest)).toFixed(1)} dB), which a passive board ` +
    "cannot give. Check the calibration and the file's number format: a model of this data is wrong, however well it fits."
  );
}
