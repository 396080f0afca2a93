import { type Finding, finding } from "../../findings/finding.js";
import type { Band, Calibration, PortFixture } from "../../records/network.js";
import { renormalise } from "../conversions.js";
import { incompatible, isComplete, measuredParameters, type Network, sameFrequencies } from "../network.js";
import { largestGains } from "../passivity.js";
import { correct } from "./correct.js";
import { spansWhere } from "./halves/halves.js";
import { calibrationAt, perfectCalibration } from "./terms.js";
import { alignedFixture, throughFixtures } from "./through-fixtures.js";

export type { PortFixture };

export function hasFixture(fixtures: readonly PortFixture[]): boolean {
  return fixtures.some(({ delaySeconds, network }) => delaySeconds || network);
}

/** 0.2 dB. Noise and the residue of a calibration leave a measured fixture's gain below this. */
const MOST_GAIN = 1.023;

/** Says at which of `frequencies` the fixtures cannot be trusted, and names each that has gain at one of the others. */
export function doubtsOfFixtures(fixtures: readonly PortFixture[], frequencies: Float64Array): Finding[] {
  const spans = fixtures.flatMap(({ unsoundHz = [] }) => unsoundHz);
  const isUnsound = Array.from(frequencies, (hz) => spans.some(([from, to]) => hz >= from && hz <= to));
  const sound = frequencies.filter((_, point) => !isUnsound[point]);
  const active = fixtures.flatMap(({ network }, port) => {
    if (!network || sound.length === 0) return [];
    const gains = largestGains(alignedFixture(network, sound, port));
    const gain = gains.reduce((a, b) => Math.max(a, b));
    const values = { port: port + 1, gainDb: 20 * Math.log10(gain), hz: sound[gains.indexOf(gain)] };
    return gain > MOST_GAIN ? finding("fixture-not-passive", values) : [];
  });
  const spansHz = spansWhere(frequencies, isUnsound);
  return spansHz.length > 0 ? [finding("fixture-out-of-range", { spansHz }), ...active] : active;
}

/** The finding, if one of the `halves` cannot be trusted in some of `all` the bands. */
export function unsoundBands(all: readonly Band[], halves: readonly Pick<PortFixture, "unsoundHz">[] = []): Finding[] {
  const spans = halves.flatMap(({ unsoundHz = [] }) => unsoundHz);
  const bands = all.filter(({ ranges }) =>
    ranges.some(({ startHz, stopHz }) => spans.some(([from, to]) => from <= stopHz && to >= startHz)),
  );
  return bands.length > 0 ? [finding("fixture-unsound", { bands: bands.map(({ name }) => name) })] : [];
}

/**
 * Gives a function that takes `fixtures`, one per port, out of traces that hold S11, S11 and S21, or a whole two-port.
 * Its results are at 50 Ω, and it throws an `InputError` for other traces, or ones that a fixture cannot serve.
 * `warn` hears of a fixture that is not passive, or not to be trusted.
 */
export function fixtureRemover(
  fixtures: readonly PortFixture[],
  warn: (found: Finding) => void = () => {},
): (trace: Network) => Network {
  let terms: Calibration | undefined;
  return (trace) => {
    const { frequencies, z0 } = trace;
    const held = measuredParameters(trace).join(", ");
    if (z0.length > 2 || !(isComplete(trace) || ["S11", "S11, S21"].includes(held))) {
      throw incompatible(`Fixtures can be removed from S11, S11 and S21, or a whole two-port, but not from ${held}.`);
    }
    if (z0.length === 1 && hasFixture(fixtures.slice(1))) {
      throw incompatible("These traces have one port, so no fixture can be removed from port 2.");
    }
    if (!terms || !sameFrequencies(terms.frequencies, frequencies)) {
      terms = errorTerms(undefined, fixtures, frequencies);
      for (const found of doubtsOfFixtures(fixtures, frequencies)) warn(found);
    }
    return correct(terms, { raw: renormalise(trace) });
  };
}

/** Everything between the analyser's readings and the board, at a sweep's frequencies. */
export function errorTerms(
  calibration: Calibration | undefined,
  fixtures: readonly PortFixture[],
  frequencies: Float64Array,
): Calibration {
  const atPorts = calibration ? calibrationAt(calibration, frequencies) : perfectCalibration(frequencies);
  return hasFixture(fixtures) ? throughFixtures(atPorts, fixtures) : atPorts;
}
