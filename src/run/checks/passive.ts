import { type Finding, finding } from "../../findings/finding.js";
import { asymmetries, largestGains } from "../../rf/passivity.js";
import { excessOver, type TraceTest } from "./tolerance.js";

/** A fair calibration leaves up to −30 dB each of directivity and of port match, and the two can add. */
const RESIDUE = 2 * 10 ** (-30 / 20);

/** A board of passive parts gives out no more power than it takes in, and passes the same in both directions. */
export const passiveAndReciprocal: TraceTest<Finding> = (network, margin) => {
  const { frequencies } = network;
  const gain = excessOver(1 + RESIDUE, largestGains(network), frequencies, margin);
  if (gain) return finding("not-passive", gain);
  const asymmetry = excessOver(RESIDUE, asymmetries(network), frequencies, margin);
  return asymmetry && finding("directions-differ", asymmetry);
};
