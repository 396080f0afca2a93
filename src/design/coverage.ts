import { seededRandom } from "../base/random.js";
import { linear } from "../base/spacing.js";
import { InputError } from "../findings/errors.js";
import { about } from "../findings/finding.js";
import { meanOf } from "../numerics/mean.js";
import { type Band, pointsInBand } from "../rf/bands.js";
import { type Complex, polar } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { entry } from "../rf/matrix.js";
import { matrixAt, type Network } from "../rf/network.js";
import { checkPath, matchedAmong } from "./matchable.js";
import type { TunerStates } from "./tuner-states.js";

/** "radius" draws |Γ| and its angle uniformly, which favours the centre; "area" is uniform over the chart. */
export const SAMPLINGS = ["radius", "area"] as const;

export const LOW_AND_HIGH: readonly Band[] = [
  { name: "low", ranges: [{ startHz: 690e6, stopHz: 960e6 }] },
  { name: "high", ranges: [{ startHz: 1.71e9, stopHz: 2.7e9 }] },
];

export interface CoverageOptions {
  /** By default the low and the high band, as far as the tuner spans them; else its own bands. */
  readonly bands?: readonly Band[];
  readonly sampling?: (typeof SAMPLINGS)[number];
  /** How many random antennas; 1,500 by default. */
  readonly samples?: number;
  readonly seed?: number;
  /** Of a board for several antenna elements, from 1. Its other ports see 50 Ω. */
  readonly element?: number;
  readonly antenna?: Network;
}

export interface BandCoverage {
  readonly band: string;
  /** Of the random antennas, from 0 to 1, averaged over the band's edges. */
  readonly share: number;
  readonly edges: readonly { readonly hz: number; readonly share: number }[];
  /** Of the antenna's own points in the band, each at its frequency. Null with no antenna or no such point. */
  readonly antenna: { readonly share: number; readonly points: number; readonly missedHz: readonly number[] } | null;
}

const MOST_SAMPLES = 100_000;
/** A denser trace is thinned evenly to this many points in each band. */
const MOST_TRACE_POINTS = 201;

/**
 * Returns, for each band of `options`, the share of random antennas that some state of `tuner` matches to −6 dB.
 * Throws `InputError` if the tuner lacks a band's frequencies or a path to the antenna, or if the antenna has the
 * wrong number of ports.
 */
export function coverage(tuner: TunerStates, options: CoverageOptions = {}): BandCoverage[] {
  const { element = 1 } = options;
  checkPath(tuner, element - 1);
  const antennas = randomAntennas(options);
  if (options.antenna && options.antenna.z0.length !== tuner.radioPorts) {
    throw new InputError(
      `The antenna has ${options.antenna.z0.length} ports, but ${tuner.name} takes ${tuner.radioPorts}.`,
      { code: "incompatible-data" },
    );
  }
  const antenna = options.antenna && renormalise(options.antenna);
  return (options.bands ?? defaultBands(tuner)).map((band) => {
    try {
      const edges = band.ranges
        .flatMap(({ startHz, stopHz }) => [startHz, stopHz])
        .map((hz) => ({ hz, share: matchedAmong(antennas, tuner, hz, element - 1).length / antennas.length }));
      const share = meanOf(edges.map((edge) => edge.share));
      const trace = antenna ? traceCoverage(tuner, antenna, band, element - 1) : null;
      return { band: band.name, share, edges, antenna: trace };
    } catch (error) {
      throw error instanceof InputError ? new InputError(about(`Band ${band.name}`, error.finding)) : error;
    }
  });
}

function randomAntennas({ samples = 1500, sampling = "radius", seed = 1 }: CoverageOptions): Complex[] {
  if (!(Number.isInteger(samples) && samples >= 1 && samples <= MOST_SAMPLES)) {
    throw new InputError(`Cannot draw ${samples} antennas: give a whole number from 1 to ${MOST_SAMPLES}.`);
  }
  const random = seededRandom(seed);
  return Array.from({ length: samples }, () =>
    polar(sampling === "area" ? Math.sqrt(random()) : random(), 2 * Math.PI * random()),
  );
}

function defaultBands({ startHz, stopHz, bands }: TunerStates): readonly Band[] {
  const spanned = ({ ranges }: Band): boolean =>
    ranges.every((range) => range.startHz >= startHz * (1 - 1e-9) && range.stopHz <= stopHz * (1 + 1e-9));
  const choices = [LOW_AND_HIGH.filter(spanned), bands.filter(spanned)];
  return choices.find((choice) => choice.length > 0) ?? [{ name: "all", ranges: [{ startHz, stopHz }] }];
}

function traceCoverage(tuner: TunerStates, antenna: Network, band: Band, element: number): BandCoverage["antenna"] {
  const inside = pointsInBand(antenna.frequencies, band);
  if (inside.length === 0) return null;
  const places = linear(0, inside.length - 1, Math.min(inside.length, MOST_TRACE_POINTS));
  const points = places.map((at) => inside[Math.round(at)]);
  const missedHz = points.flatMap((point) => {
    const [hz, reflection] = [antenna.frequencies[point], entry(matrixAt(antenna, point), element, element)];
    if (Number.isNaN(reflection[0]))
      throw new InputError("The antenna's reflection was not measured.", { code: "incompatible-data" });
    return matchedAmong([reflection], tuner, hz, element).length > 0 ? [] : [hz];
  });
  return { share: 1 - missedHz.length / points.length, points: points.length, missedHz };
}
