import type { Calibration } from "../../records/network.js";
import { add, type Complex, divide, magnitude, multiply, ONE, polar, scale, subtract } from "../complex.js";
import { entry } from "../matrix.js";
import { locate, matrixAt, type Network, sameFrequencies } from "../network.js";

/** The errors of an analyser that drives one port and listens at both, at one frequency. */
export interface PathTerms {
  readonly directivity: Complex;
  readonly sourceMatch: Complex;
  readonly reflectionTracking: Complex;
  readonly loadMatch: Complex;
  readonly transmissionTracking: Complex;
  readonly isolation: Complex;
}

/** "forward" drives port 1 and "reverse" port 2. */
export type Direction = "forward" | "reverse";

export const PERFECT: PathTerms = {
  directivity: [0, 0],
  sourceMatch: [0, 0],
  reflectionTracking: ONE,
  loadMatch: [0, 0],
  transmissionTracking: ONE,
  isolation: [0, 0],
};

const NAMES = Object.keys(PERFECT) as (keyof PathTerms)[];

/** A calibration of an analyser that has no errors. */
export function perfectCalibration(frequencies: Float64Array): Calibration {
  return { method: "solt", frequencies, terms: {} };
}

/** A term that the calibration does not hold is taken as perfect. */
export function termsAt({ terms }: Calibration, direction: Direction, point: number): PathTerms {
  const path = { ...PERFECT };
  for (const name of NAMES) {
    const values = terms[`${direction}.${name}`];
    if (values) path[name] = [values[2 * point], values[2 * point + 1]];
  }
  return path;
}

/** One direction's terms, as a calibration stores them. */
export function storedTerms(direction: Direction, path: readonly PathTerms[]): Calibration["terms"] {
  return Object.fromEntries(
    NAMES.map((name) => [`${direction}.${name}`, Float64Array.from(path.flatMap((terms) => terms[name]))]),
  );
}

/** The waves at the device while one port drives it: in and out at that port, then out and back in at the other. */
export interface Waves {
  readonly incident: Complex;
  readonly reflected: Complex;
  readonly transmitted: Complex;
  readonly returned: Complex;
}

export function waves(raw: Network, point: number, port: number, terms: PathTerms): Waves {
  const s = matrixAt(raw, point);
  const through: Complex = s.rows === 1 ? [0, 0] : entry(s, 1 - port, port);
  const reflected = divide(subtract(entry(s, port, port), terms.directivity), terms.reflectionTracking);
  const transmitted = divide(subtract(through, terms.isolation), terms.transmissionTracking);
  return {
    incident: add(ONE, multiply(terms.sourceMatch, reflected)),
    reflected,
    transmitted,
    returned: multiply(terms.loadMatch, transmitted),
  };
}

/** The calibration on another axis inside its own. Refuses to extrapolate. */
export function calibrationAt(calibration: Calibration, frequencies: Float64Array): Calibration {
  if (sameFrequencies(calibration.frequencies, frequencies)) return calibration;
  const places = Array.from(frequencies, (hz) => locate(calibration.frequencies, hz));
  const terms = Object.entries(calibration.terms).map(([name, values]) => {
    const at = (point: number): Complex => [values[2 * point], values[2 * point + 1]];
    const between = name.endsWith("Tracking") ? alongArc : alongChord;
    const moved = places.flatMap(({ point, fraction }) =>
      fraction === 0 ? at(point) : between(at(point), at(point + 1), fraction),
    );
    return [name, Float64Array.from(moved)];
  });
  return { ...calibration, frequencies, terms: Object.fromEntries(terms) };
}

function alongChord(from: Complex, to: Complex, fraction: number): Complex {
  return add(from, scale(subtract(to, from), fraction));
}

/** Tracking turns with the cables' delay, and a chord would cut inside its circle. */
function alongArc(from: Complex, to: Complex, fraction: number): Complex {
  const ratio = divide(to, from);
  return multiply(from, polar(magnitude(ratio) ** fraction, fraction * Math.atan2(ratio[1], ratio[0])));
}
