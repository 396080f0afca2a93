import { findingOf, InputError } from "../findings/errors.js";
import { about, type Finding, finding } from "../findings/finding.js";
import { spanOf } from "../records/correction.js";
import { renormalise } from "../rf/conversions.js";
import type { Sweeps } from "../rf/correction/method.js";
import { interpolateDelayed } from "../rf/interpolate-delayed.js";
import { entry, matrixOf } from "../rf/matrix.js";
import {
  incompatible,
  isComplete,
  matrixAt,
  measuredParameters,
  type Network,
  networkOf,
  pointsWithin,
  sameFrequencies,
  selectPoints,
} from "../rf/network.js";

/** A sweep of a standard, with the file or run that it came from. */
export interface Sourced {
  readonly source: string;
  readonly network: Network;
}

/**
 * Brings a fixture's standards to 50 Ω and to those of the thru's frequencies that all of them cover. Each is one whole
 * two-port, but the reflect may also be a one-port for each port, or lack its transmissions.
 */
export function alignedStandards(
  given: Readonly<Record<string, readonly Sourced[]>>,
  warn: (found: Finding) => void,
): Sweeps {
  const all = Object.values(given).flat();
  const spans = all.map(({ network }) => spanOf(network.frequencies));
  const [fromHz, toHz] = [Math.max(...spans.map(([from]) => from)), Math.min(...spans.map(([, to]) => to))];
  const thru = given.thru[0].network;
  const points = pointsWithin(thru.frequencies, fromHz, toHz);
  if (points.length === 0)
    throw incompatible(`${all.map(({ source }) => source).join(", ")} have no frequencies in common.`);
  const { frequencies } = selectPoints(thru, points);
  if (all.some(({ network }) => !sameFrequencies(network.frequencies, frequencies))) {
    warn(finding("standards-resampled", { spansHz: [spanOf(frequencies)] }));
  }
  const aligned = ({ source, network }: Sourced): Network => {
    try {
      return renormalise(interpolateDelayed(network, frequencies));
    } catch (error) {
      throw new InputError(about(source, findingOf(error)));
    }
  };
  const standardOf = (label: string, parts: readonly Sourced[]): Network => {
    const [{ source, network }] = parts;
    if (parts.length === 1 && network.z0.length === 2 && isComplete(network)) return aligned(parts[0]);
    const held = parts.map((part) => measuredParameters(part.network).join(", ")).join(" and ");
    if (label !== "reflect")
      throw incompatible(`${source} holds ${held}, but the ${label} needs the four S-parameters of a two-port.`);
    if (!/^S11(?:(?:, S\d\d)?, S22| and S11)$/.test(held)) {
      throw incompatible(
        `${source} holds ${held}, but the reflect is needed at both ports: as a two-port, or as two one-ports.`,
      );
    }
    const [first, second] = parts.map(aligned);
    return networkOf(
      frequencies,
      thru.z0.map(() => first.z0[0]),
      (point) =>
        matrixOf(2, 2, (row, column) => {
          if (row !== column) return [0, 0];
          return row === 1 && second ? entry(matrixAt(second, point), 0, 0) : entry(matrixAt(first, point), row, row);
        }),
    );
  };
  return Object.fromEntries(Object.entries(given).map(([label, parts]) => [label, standardOf(label, parts)]));
}
