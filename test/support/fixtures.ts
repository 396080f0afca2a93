import {
  add,
  chain,
  div,
  generator,
  line,
  mul,
  NONE,
  ONE,
  scattering,
  series,
  shunt,
  sub,
  turn,
} from "../../benchmarks/independent/arithmetic.js";
import { linear } from "../../src/base/spacing.js";

// Fixtures and their standards, as functions from a frequency to [S11, S12, S21, S22]. None of it is the product's code.

export const span = (fromHz, toHz, points) => Float64Array.from(linear(fromHz, toHz, points));

export const track =
  (seconds, ohms = 50, dbPerNs = 0) =>
  (hz) =>
    scattering(line(ohms, 2 * Math.PI * hz * seconds, (dbPerNs * seconds * hz) / 8.686));

/** A connector of 30 ps with an inductive pin and a capacitive pad, and then lossy track. */
export const half =
  ({ seconds = 150e-12, ohms = 50, henries = 0.3e-9, farads = 0.2e-12 } = {}) =>
  (hz) => {
    const w = 2 * Math.PI * hz;
    return cascade(
      scattering(chain(line(50, w * 30e-12, 0), series([0, w * henries]), shunt([0, w * farads]))),
      track(seconds, ohms, 0.4)(hz),
    );
  };

export const flush = () => [NONE, ONE, ONE, NONE];
export const reflect = (sign) => (hz) => [turn(0.98 * sign, -hz * 2e-11), NONE, NONE, turn(0.98 * sign, -hz * 2e-11)];
/** A shunt capacitor and a series coil. */
export const lowPass = (hz) =>
  scattering(chain(shunt([0, 2 * Math.PI * hz * 3e-12]), series([0, 2 * Math.PI * hz * 12e-9])));

export function cascade([a11, a12, a21, a22], [b11, b12, b21, b22]) {
  const over = (value) => div(value, sub(ONE, mul(a22, b11)));
  return [
    add(a11, over(mul(mul(a12, a21), b11))),
    over(mul(a12, b12)),
    over(mul(a21, b21)),
    add(b22, over(mul(mul(b12, b21), a22))),
  ];
}

/** An S-matrix between two halves, each with its port 1 facing the analyser. */
export const between = ([left, right], s, hz) => cascade(cascade(left(hz), s), right(hz).toReversed());
export const mounted = (halves, device) => (hz) => between(halves, device(hz), hz);

export function networkOf(device, frequencies, noiseDb = -Infinity, seed = 1) {
  const random = generator(seed);
  const noise = () => turn(10 ** (noiseDb / 20) * Math.sqrt(-Math.log(random())), 2 * Math.PI * random());
  const s = [...frequencies].flatMap((hz) => device(hz).flatMap((value) => add(value, noise())));
  return { frequencies, z0: [50, 50], s: Float64Array.from(s) };
}
