import { formatQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import { renormalise } from "../rf/conversions.js";
import { isComplete, type Network } from "../rf/network.js";
import type { VendorPart } from "./parts.js";

/** Every run stores its board, and so each vendor's file with it. */
const MOST_POINTS = 10_001;

/** A vendor's file as the data of a part. Throws `InputError` unless it is a whole two-port that covers the sweep. */
export function vendorData(network: Network, startHz: number, stopHz: number): Pick<VendorPart, "frequencies" | "s"> {
  const { frequencies, z0 } = network;
  if (z0.length !== 2 || !isComplete(network)) {
    throw new InputError("a part needs all four S-parameters of a two-port, measured with the part in series");
  }
  if (frequencies.length > MOST_POINTS) {
    throw new InputError(`its ${frequencies.length} frequencies are more than the limit of ${MOST_POINTS} for a part`);
  }
  const ends = [frequencies[0], frequencies[frequencies.length - 1]];
  if (ends[0] > startHz * (1 + 1e-9) || ends[1] < stopHz * (1 - 1e-9)) {
    const [from, to, start, stop] = [...ends, startHz, stopHz].map((hz) => formatQuantity(hz, "Hz"));
    throw new InputError(
      `it runs from ${from} to ${to}, and the board from ${start} to ${stop}: narrow start and stop`,
    );
  }
  return { frequencies: [...frequencies], s: [...renormalise(network).s] };
}
