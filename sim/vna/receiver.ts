import { type Random, seededRandom } from "../../src/random.js";
import type { SimAnalyserOptions } from "../device.js";
import { errorBoxes } from "./error-boxes.js";

const DEFAULT_NOISE_DB = -60;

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
  look(frequencies: Float64Array, corrected: boolean): Float64Array {
    const network = this.options.dut(frequencies);
    return corrected ? network.s : this.uncorrected(network);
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
