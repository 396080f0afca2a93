import { spanInWords } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Radiation } from "../records/radiation.js";
import { locate } from "./network.js";

export function radiationCovers({ frequencies }: Radiation, hz: number): boolean {
  return hz >= frequencies[0] * (1 - 1e-9) && hz <= frequencies[frequencies.length - 1] * (1 + 1e-9);
}

/** The radiation efficiency as a share, linear between the file's points. Refuses to extrapolate. */
export function radiationAt(radiation: Radiation, hz: number): number {
  const { file, frequencies, shares } = radiation;
  if (!radiationCovers(radiation, hz)) {
    const [span, wanted] = [[frequencies[0], frequencies[frequencies.length - 1]], [hz]].map(spanInWords);
    const remedy = "Check the unit of its frequencies, or choose bands that it covers.";
    throw new InputError(`${file} runs from ${span}, and gives no radiation efficiency at ${wanted}. ${remedy}`, {
      code: "incompatible-data",
    });
  }
  const { point, fraction } = locate(frequencies, hz);
  return fraction === 0 ? shares[point] : shares[point] + fraction * (shares[point + 1] - shares[point]);
}
