import { findingOf, InputError } from "../../findings/errors.js";
import { about } from "../../findings/finding.js";
import type { Calibration, PortFixture } from "../../records/network.js";
import { add, type Complex, divide, multiply, ONE, polar, subtract } from "../complex.js";
import { renormalise } from "../conversions.js";
import { interpolateDelayed } from "../interpolate-delayed.js";
import { entry, type Matrix, matrixOf } from "../matrix.js";
import { incompatible, isComplete, matrixAt, type Network } from "../network.js";
import { type PathTerms, storedTerms, termsAt } from "./terms.js";

/**
 * Moves a calibration's reference planes through each port's extension, then through its fixture. Both become part of
 * the error terms, so they come out of a one-path analyser's sweeps as exactly as the analyser's own errors do.
 */
export function throughFixtures(calibration: Calibration, fixtures: readonly PortFixture[]): Calibration {
  const { frequencies } = calibration;
  const stages = [0, 1].map((port) => stagesOf(fixtures[port] ?? {}, frequencies, port));
  const moved = (direction: "forward" | "reverse", source: number): Calibration["terms"] =>
    storedTerms(
      direction,
      Array.from(frequencies, (_, point) => {
        const driven = stages[source](point).reduce(pastSource, termsAt(calibration, direction, point));
        return stages[1 - source](point).reduce(pastLoad, driven);
      }),
    );
  return { ...calibration, terms: { ...moved("forward", 0), ...moved("reverse", 1) } };
}

/** Per point, the two-ports from the analyser towards the board. */
function stagesOf(given: PortFixture, frequencies: Float64Array, port: number): (point: number) => Matrix[] {
  const { delaySeconds = 0, network } = given;
  const fixture = network && alignedFixture(network, frequencies, port);
  return (point) => {
    const through = polar(1, -2 * Math.PI * frequencies[point] * delaySeconds);
    const line = matrixOf(2, 2, (row, column) => (row === column ? [0, 0] : through));
    return fixture ? [line, matrixAt(fixture, point)] : [line];
  };
}

/** A fixture at 50 Ω and at the given frequencies. Throws an `InputError` that names its port, which counts from 0. */
export function alignedFixture(network: Network, frequencies: Float64Array, port: number): Network {
  try {
    if (network.z0.length !== 2 || !isComplete(network)) throw incompatible("It needs all four S-parameters.");
    const aligned = renormalise(interpolateDelayed(network, frequencies));
    const blocked = (_: number, point: number): boolean =>
      !(Math.hypot(...multiply(entry(matrixAt(aligned, point), 0, 1), entry(matrixAt(aligned, point), 1, 0))) > 1e-8);
    if (frequencies.some(blocked)) throw incompatible("Its S21 or S12 is zero, so nothing can be seen through it.");
    return aligned;
  } catch (error) {
    throw new InputError(about(`Cannot remove the fixture on port ${port + 1}`, findingOf(error)));
  }
}

/** A two-port behind an analyser port of some match: what it passes each way, and the match seen from the board. */
function joined(match: Complex, s: Matrix): { outward: Complex; inward: Complex; echo: Complex; match: Complex } {
  const loop = subtract(ONE, multiply(match, entry(s, 0, 0)));
  const [outward, inward] = [divide(entry(s, 1, 0), loop), divide(entry(s, 0, 1), loop)];
  const seen = add(entry(s, 1, 1), multiply(multiply(outward, entry(s, 0, 1)), match));
  return { outward, inward, echo: divide(entry(s, 0, 0), loop), match: seen };
}

function pastSource(terms: PathTerms, s: Matrix): PathTerms {
  const { outward, inward, echo, match } = joined(terms.sourceMatch, s);
  return {
    ...terms,
    directivity: add(terms.directivity, multiply(terms.reflectionTracking, echo)),
    sourceMatch: match,
    reflectionTracking: multiply(terms.reflectionTracking, multiply(outward, inward)),
    transmissionTracking: multiply(terms.transmissionTracking, outward),
  };
}

function pastLoad(terms: PathTerms, s: Matrix): PathTerms {
  const { inward, match } = joined(terms.loadMatch, s);
  return { ...terms, loadMatch: match, transmissionTracking: multiply(terms.transmissionTracking, inward) };
}
