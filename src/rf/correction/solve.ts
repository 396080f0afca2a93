import { InputError } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import type { Calibration } from "../../records/network.js";
import { add, type Complex, divide, magnitude, multiply, ONE, subtract } from "../complex.js";
import { renormalise } from "../conversions.js";
import { interpolateDelayed } from "../interpolate-delayed.js";
import { entry, type Matrix, matrixOf, solve } from "../matrix.js";
import { incompatible, matrixAt, type Network, type RawNetwork, sameFrequencies } from "../network.js";
import { type Waves, waves } from "./correct.js";
import { type Direction, type PathTerms, PERFECT, storedTerms, termsAt } from "./terms.js";

/** A standard: what the analyser showed, and what it really is, on any axis that covers the measurement. */
export interface Standard {
  readonly measured: RawNetwork;
  readonly actual: Network;
}

/** Port 1 alone makes a one-port calibration; with a thru, a one-path one; with port 2 as well, SOLT. */
export interface Standards {
  /** Three different one-ports, usually a short, an open and a load. */
  readonly port1: readonly Standard[];
  readonly port2?: readonly Standard[];
  readonly thru?: Standard;
  /** A sweep with both ports terminated. Without it, leakage is taken as zero. */
  readonly isolation?: RawNetwork;
}

/**
 * Finds an analyser's error terms from `standards`: the raw sweep and the true S-parameters of three per port, and of
 * a thru for two ports. Returns a one-port, one-path or SOLT calibration, according to what was given. Throws an
 * `InputError` if a standard is missing, the frequencies differ, or the sweeps cannot have come from those standards.
 */
export function solveCalibration(standards: Standards): Calibration {
  const { port1, port2, thru, isolation } = standards;
  if (port1.length !== 3 || (port2 && (port2.length !== 3 || !thru))) {
    throw incompatible("A calibration takes three standards on each port, and a thru where there are two ports.");
  }
  const { frequencies } = port1[0].measured.raw;
  const sweeps = [...port1, ...(port2 ?? []), thru].map((standard) => standard?.measured).concat(isolation);
  if (sweeps.some((sweep) => sweep && !sameFrequencies(sweep.raw.frequencies, frequencies))) {
    throw incompatible("The standards of a calibration must all be measured at the same frequencies.");
  }
  const calibration: Calibration = {
    method: port2 ? "solt" : thru ? "one-path" : "one-port",
    frequencies,
    terms: { ...solvePath(standards, "forward", port1), ...(port2 && solvePath(standards, "reverse", port2)) },
  };
  checkPath(calibration, "forward");
  if (port2) checkPath(calibration, "reverse");
  return calibration;
}

function solvePath(standards: Standards, direction: Direction, reflects: readonly Standard[]): Calibration["terms"] {
  const { thru, isolation } = standards;
  const port = direction === "forward" ? 0 : 1;
  const { frequencies } = reflects[0].measured.raw;
  const actualOf = ({ actual }: Standard): Network => renormalise(interpolateDelayed(actual, frequencies));
  const actuals = reflects.map(actualOf);
  const line = thru && { raw: thru.measured.raw, actual: actualOf(thru) };
  return storedTerms(direction, frequencies.length, (point) => {
    const terms = reflectionTerms(
      reflects.map(({ measured: { raw } }) => entry(matrixAt(raw, point), port, port)),
      actuals.map((actual) => entry(matrixAt(actual, point), 0, 0)),
    );
    if (!line) return terms;
    const leaky = isolation ? { ...terms, isolation: entry(matrixAt(isolation.raw, point), 1 - port, port) } : terms;
    return withThru(leaky, waves(line.raw, point, port, leaky), matrixAt(line.actual, point), port);
  });
}

/** m = Ed + Er·Γ / (1 − Es·Γ) is linear in Ed, Es and Er − Ed·Es. */
function reflectionTerms(measured: readonly Complex[], actual: readonly Complex[]): PathTerms {
  const rows = measured.map((m, row) => [ONE, multiply(m, actual[row]), actual[row]]);
  const x = solve(
    matrixOf(3, 3, (row, column) => rows[row][column]),
    matrixOf(3, 1, (row) => measured[row]),
  );
  const [directivity, sourceMatch, rest] = [0, 1, 2].map((row) => entry(x, row, 0));
  return { ...PERFECT, directivity, sourceMatch, reflectionTracking: add(rest, multiply(directivity, sourceMatch)) };
}

/** The thru's own equations give the waves at its far end, and so what the analyser sends back and shows of them. */
function withThru(terms: PathTerms, near: Waves, thru: Matrix, port: number): PathTerms {
  const { incident, reflected, transmitted } = near;
  const other = 1 - port;
  const returned = divide(subtract(reflected, multiply(entry(thru, port, port), incident)), entry(thru, port, other));
  const arriving = add(multiply(entry(thru, other, port), incident), multiply(entry(thru, other, other), returned));
  return { ...terms, loadMatch: divide(returned, arriving), transmissionTracking: divide(transmitted, arriving) };
}

/** A wrong or repeated standard shows as a port that reflects nearly everything, or a path that carries nearly nothing. */
function checkPath(calibration: Calibration, direction: Direction): void {
  const paths = Array.from(calibration.frequencies, (_, point) => termsAt(calibration, direction, point));
  const mostly = (holds: (terms: PathTerms) => boolean): boolean => paths.filter(holds).length > paths.length / 2;
  const finite = paths.every((terms) => Object.values(terms).flat().every(Number.isFinite));
  const reflects = ({ sourceMatch, reflectionTracking, directivity }: PathTerms): boolean =>
    magnitude(sourceMatch) < 0.8 && magnitude(reflectionTracking) > 0.05 * magnitude(directivity);
  const transmits = ({ loadMatch, transmissionTracking, reflectionTracking }: PathTerms): boolean =>
    magnitude(loadMatch) < 0.8 && magnitude(transmissionTracking) > 0.01 * magnitude(reflectionTracking);
  if (!mostly(reflects)) throw new InputError(finding("bad-standards", { port: direction === "forward" ? 1 : 2 }));
  if (!finite || (calibration.method !== "one-port" && !mostly(transmits))) {
    throw new InputError(finding("bad-standards", { port: null }));
  }
}
