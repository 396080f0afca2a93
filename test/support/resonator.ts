import { linear } from "../../src/base/spacing.js";

export const SWEEP = linear(800e6, 1200e6, 401);

/** A series resonator of 50 Ω and 100 nH that is tuned to 900 MHz + 20 MHz per volt. Its loaded Q is ωL / 100 Ω. */
export const resonanceHz = (volts) => 900e6 + 20e6 * volts;

/** Its reflection, with `ohms` in place of its 50 Ω if given. */
export function resonator(volts, ohms = 50) {
  const s = SWEEP.flatMap((hz) => {
    const x = 2 * Math.PI * 100e-9 * (hz - resonanceHz(volts) ** 2 / hz);
    const size = (ohms + 50) ** 2 + x ** 2;
    return [(ohms ** 2 - 2500 + x ** 2) / size, (100 * x) / size];
  });
  return { frequencies: Float64Array.from(SWEEP), z0: [50], s: Float64Array.from(s) };
}

/** |Γ| = g where X = 100 Ω · g / √(1 − g²), and a series resonator's two such frequencies lie X / 2πL apart. */
export function matchedWidthHz(db) {
  const g = 10 ** (db / 20);
  return (100 * g) / Math.sqrt(1 - g * g) / (2 * Math.PI * 100e-9);
}
