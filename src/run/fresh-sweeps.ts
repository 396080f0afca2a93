import type { Bias } from "../base/bias.js";
import type { Vna } from "../bench/instruments.js";
import { formatBias } from "../board/board.js";
import { InstrumentError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { SweepSetup } from "../records/setup.js";
import {
  measuredParameters,
  type Network,
  parameterIndex,
  type RawNetwork,
  sameFrequencies,
  traceOf,
} from "../rf/network.js";

/** SCPI writes "no value" as 9.91e37 and infinity as 9.9e37. */
const LARGEST_VALUE = 1e30;

/**
 * Sweeps, and throws if the analyser hands back its previous trace although the bias has changed. Noise makes every
 * real trace differ in its last digits, even where the board does not respond.
 */
export function freshSweeps(vna: Vna): (bias: Bias, signal?: AbortSignal) => Promise<RawNetwork> {
  let previous: { bias: Bias; raw: Network } | undefined;
  return async (bias, signal) => {
    let trace = await vna.sweep(signal);
    const last = previous;
    const moved = last && Object.keys(bias).some((control) => bias[control] !== last.bias[control]);
    if (moved && repeated(last.raw, trace.raw).length > 0) {
      // One frequency written with six digits can repeat by chance, but not twice.
      trace = await vna.sweep(signal);
      const stale = repeated(last.raw, trace.raw);
      if (stale.length > 0) {
        const biases = [formatBias(last.bias), formatBias(bias)];
        throw new InstrumentError(vna.name, finding("frozen-trace", { parameters: stale, biases }));
      }
    }
    previous = { bias, raw: trace.raw };
    return trace;
  };
}

/** The parameters whose values are the same in both. One that is all zero lies below the last digit, and is left out. */
function repeated(before: Network, after: Network): string[] {
  if (before.s.length !== after.s.length) return [];
  return measuredParameters(after).filter((parameter) => {
    const [old, values] = [traceOf(before, parameter), traceOf(after, parameter)];
    return values.every((value, at) => value === old[at]) && values.some((value) => value !== 0);
  });
}

/** Drivers check their traces too, but a user's own driver might not. */
export function flawOf({ raw }: RawNetwork, setup: SweepSetup): string | undefined {
  const stride = 2 * raw.z0.length ** 2;
  if (raw.s.length !== stride * setup.frequencies.length || !sameFrequencies(raw.frequencies, setup.frequencies)) {
    return `it is on other frequencies than the ${setup.frequencies.length} that were set`;
  }
  for (const parameter of setup.parameters) {
    for (let at = 2 * parameterIndex(parameter, raw.z0.length); at < raw.s.length; at += stride) {
      if (!(Math.abs(raw.s[at]) < LARGEST_VALUE && Math.abs(raw.s[at + 1]) < LARGEST_VALUE)) {
        return `it has no valid ${parameter} at point ${Math.floor(at / stride) + 1}`;
      }
    }
  }
  return undefined;
}
