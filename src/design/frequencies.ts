import { formatQuantity } from "../base/units.js";
import { InputError, messageOf } from "../findings/errors.js";
import { type Band, pointsInBand } from "../rf/bands.js";
import { locate, pointsWithin } from "../rf/network.js";

/** Which frequencies to work at. By default, all of the data's. */
export interface FrequencyChoice {
  /** Only this one, interpolated where it is not among the data's. */
  readonly atHz?: number;
  /** The data's points in these bands, and the bands' edges. */
  readonly bands?: readonly Band[];
  readonly fromHz?: number;
  readonly toHz?: number;
}

export function chosenFrequencies(frequencies: Float64Array, choice: FrequencyChoice): Float64Array {
  if (choice.atHz !== undefined) return Float64Array.of(choice.atHz);
  const inBands = choice.bands?.flatMap((band) => bandFrequencies(frequencies, band));
  const all = inBands ? Float64Array.from(new Set(inBands)).sort() : frequencies;
  const chosen = Float64Array.from(pointsWithin(all, choice.fromHz, choice.toHz), (point) => all[point]);
  if (chosen.length === 0) {
    const [first, last] = [all[0], all[all.length - 1]].map((hz) => formatQuantity(hz, "Hz"));
    throw new InputError(`No frequency lies in the range asked for: the data run from ${first} to ${last}.`, {
      code: "incompatible-data",
    });
  }
  return chosen;
}

/** The data's points in a band, and the band's edges. Refuses a band that the data do not cover. */
function bandFrequencies(frequencies: Float64Array, band: Band): number[] {
  const edges = band.ranges.flatMap(({ startHz, stopHz }) => [startHz, stopHz]);
  try {
    for (const hz of edges) locate(frequencies, hz);
  } catch (error) {
    throw new InputError(`Band ${band.name}: ${messageOf(error)}`, { code: "incompatible-data" });
  }
  const inside = pointsInBand(frequencies, band)
    .map((point) => frequencies[point])
    .filter((hz) => edges.every((edge) => Math.abs(hz - edge) > 1e-9 * edge));
  return [...edges, ...inside];
}
