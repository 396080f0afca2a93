import { spanInWords } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Radiation } from "../records/radiation.js";
import { locate, spans } from "./network.js";

/** The radiation efficiency as a share, linear between the file's points. Refuses to extrapolate. */
export function radiationAt({ file, frequencies, shares }: Radiation, hz: number): number {
  if (!spans(frequencies, hz)) {
    const [span, wanted] = [[frequencies[0], frequencies[frequencies.length - 1]], [hz]].map(spanInWords);
    const remedy = "Check the unit of its frequencies, or choose bands that it covers.";
    throw new InputError(`${file} runs from ${span}, and gives no radiation efficiency at ${wanted}. ${remedy}`, {
      code: "incompatible-data",
    });
  }
  const { point, fraction } = locate(frequencies, hz);
  return fraction === 0 ? shares[point] : shares[point] + fraction * (shares[point + 1] - shares[point]);
}
