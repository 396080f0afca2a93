import { type Random, seededRandom } from "../../src/base/random.js";
import { multiply, polar } from "../../src/rf/complex.js";
import type { SimAnalyserOptions } from "../device.js";
import { errorBoxes } from "./error-boxes.js";

const DEFAULT_NOISE_DB = -60;
const PARAMETERS = ["S11", "S12", "S21", "S22"];
const CABLE_SECONDS = 0.8e-9;

/** What an analyser's receivers see. Arrays are laid out as a two-port's `s`. */
export class Receiver {
  private readonly random: Random;
  private readonly uncorrected: ReturnType<typeof errorBoxes>;
  private readonly noiseRms: number;

  constructor(private readonly options: SimAnalyserOptions) {
    this.random = seededRandom(options.seed ^ 0x4015e);
    this.uncorrected = errorBoxes(options.seed);
    this.noiseRms = 10 ** ((options.noiseDb ?? DEFAULT_NOISE_DB) / 20);
  }

  /** The device at this instant, without noise. Not to be written to. */
  look(frequencies: Float64Array, corrected: boolean, powerDbm?: number): Float64Array {
    const network = this.options.dut(frequencies, powerDbm);
    if (!corrected) return this.uncorrected(network);
    const { calibratedHz: [from, to] = [0, Number.POSITIVE_INFINITY], calibrated = PARAMETERS } = this.options;
    if (calibrated.length === 4 && frequencies.every((hz) => hz >= from && hz <= to)) return network.s;
    const s = this.uncorrected(network);
    for (const [point, hz] of frequencies.entries()) {
      // Beyond its span the calibration's edge terms are used, which leaves the phase of the cables in the trace.
      const error = polar(1, -2 * Math.PI * CABLE_SECONDS * (hz - Math.min(Math.max(hz, from), to)));
      for (const parameter of calibrated) {
        const at = 8 * point + 2 * PARAMETERS.indexOf(parameter);
        s.set(multiply([network.s[at], network.s[at + 1]], error), at);
      }
    }
    return s;
  }

  /** Adds circular Gaussian noise (Marsaglia's polar method), `factor` times as strong as at the default settings. */
  addNoise(values: Float64Array, factor: number): void {
    const { random } = this;
    const rms = factor * this.noiseRms;
    for (let at = 0; at < values.length; ) {
      const x = 2 * random() - 1;
      const y = 2 * random() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const size = rms * Math.sqrt(-Math.log(square) / square);
      values[at++] += size * x;
      values[at++] += size * y;
    }
  }
}
