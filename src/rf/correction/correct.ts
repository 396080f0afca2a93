import type { Calibration } from "../../records/network.js";
import { type Complex, divide, multiply, subtract } from "../complex.js";
import { blankNetwork, incompatible, matrixAt, measuredParameters, type Network, type RawNetwork } from "../network.js";
import { corrects } from "./methods.js";
import { calibrationAt, termsAt, type Waves, waves } from "./terms.js";

/**
 * Takes an analyser's errors out of a trace: three terms for S11 alone, twelve for a full two-port. S11 and S21 get the
 * enhanced response, in which the device still sees the analyser's port 2 as its load.
 */
export function correct(calibration: Calibration, { raw }: RawNetwork): Network {
  const parameters = measuredParameters(raw);
  if (!corrects(calibration.method, parameters) || raw.z0.length > 2) {
    throw incompatible(`A ${calibration.method} calibration cannot correct ${parameters.join(", ")}.`);
  }
  const terms = calibrationAt(calibration, raw.frequencies);
  const corrected = blankNetwork(raw.frequencies, raw.z0);
  for (let point = 0; point < raw.frequencies.length; point++) {
    const forward = termsAt(terms, "forward", point);
    const { data } = matrixAt(corrected, point);
    if (parameters.length === 4) {
      const reverse = termsAt(terms, "reverse", point);
      data.set(twelveTerm(waves(raw, point, 0, forward), waves(raw, point, 1, reverse)));
      continue;
    }
    const { incident, reflected, transmitted } = waves(raw, point, 0, forward);
    data.set(divide(reflected, incident));
    if (parameters.includes("S21")) data.set(divide(transmitted, incident), 4);
  }
  return corrected;
}

/** The full two-port from a one-path analyser's sweeps of a device, and of the same device turned round. */
export function correctOnePath(calibration: Calibration, forward: RawNetwork, reversed: RawNetwork): Network {
  const { frequencies, z0 } = forward.raw;
  const terms = calibrationAt(calibration, frequencies);
  const joined = blankNetwork(frequencies, z0);
  for (let point = 0; point < frequencies.length; point++) {
    const path = termsAt(terms, "forward", point);
    joined.s.set(twelveTerm(waves(forward.raw, point, 0, path), waves(reversed.raw, point, 0, path)), 8 * point);
  }
  return joined;
}

/** S = B·A⁻¹, where the columns of A and B are the waves going in and coming out for each driven port. */
function twelveTerm(one: Waves, two: Waves): number[] {
  const cross = (a: Complex, b: Complex, c: Complex, d: Complex): Complex => subtract(multiply(a, b), multiply(c, d));
  const determinant = cross(one.incident, two.incident, one.returned, two.returned);
  return [
    cross(one.reflected, two.incident, two.transmitted, one.returned),
    cross(two.transmitted, one.incident, one.reflected, two.returned),
    cross(one.transmitted, two.incident, two.reflected, one.returned),
    cross(two.reflected, one.incident, one.transmitted, two.returned),
  ].flatMap((value) => divide(value, determinant));
}
