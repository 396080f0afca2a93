import type { Random } from "../src/base/random.js";
import { type Accuracy, ChannelErrors } from "./flaws.js";
import type { Harness } from "./harness.js";

export const FALL_MS = 30;
/** What is left of the amplifiers' gain error after trimming. */
const TRIM = 1.5e-4;
const ACCURACY: Accuracy = { set: [0, 1e-3], read: [2e-4, 2e-3] };

/** The counts that a DAC takes, and the voltage that one of them stands for. */
const UNIPOLAR = { maxCount: 10_000, zeroCount: 0, voltsPerCount: 1e-3 };
/** 16 bits for ±10.24 V. */
const OFFSET_BINARY = { maxCount: 0xffff, zeroCount: 0x8000, voltsPerCount: 0.3125e-3 };

export interface BiasBoardOptions {
  /** It measures behind the polarity relay, so that a stuck one shows. True by default. */
  readonly senseBehindRelay?: boolean;
  /** Added to every amplifier's relative gain. The bench file is not told of it. */
  readonly gainError?: number;
  /** It has offset-binary DACs that give both signs, and no relays. */
  readonly offsetBinary?: boolean;
}

/** A DAC, an amplifier and a meter per control voltage, whatever protocol sets them. */
export class BiasBoard {
  readonly dac: typeof UNIPOLAR;
  /** Each amplifier's nominal gain. */
  readonly gains: readonly number[];
  readonly counts: number[];
  hasPower = false;
  private readonly trueGains: readonly number[];
  private readonly errors: readonly ChannelErrors[];
  readonly senseBehindRelay: boolean;

  constructor(
    readonly harness: Harness,
    { senseBehindRelay = true, gainError = 0, offsetBinary }: BiasBoardOptions,
    random: Random,
  ) {
    const dac = offsetBinary ? OFFSET_BINARY : UNIPOLAR;
    const { conditions, mostVolts } = harness;
    const fullScale = (dac.maxCount - dac.zeroCount) * dac.voltsPerCount;
    [this.dac, this.senseBehindRelay] = [dac, senseBehindRelay];
    this.gains = mostVolts.map((most) => 2 ** Math.max(0, Math.ceil(Math.log2((1.05 * most) / fullScale))));
    this.trueGains = this.gains.map((gain) => gain * (1 + gainError + TRIM * (2 * random() - 1)));
    this.errors = this.gains.map(() => new ChannelErrors(conditions.flaws, ACCURACY, conditions.random));
    this.counts = this.gains.map(() => dac.zeroCount);
  }

  /** Sets neighbouring DACs at one instant. */
  write(first: number, counts: readonly number[]): void {
    this.counts.splice(first, counts.length, ...counts);
    this.drive(FALL_MS);
  }

  measure(index: number): number {
    const { harness } = this;
    const volts = this.senseBehindRelay ? harness.volts(index) : harness.terminals[index].volts();
    const reading = this.errors[index].reading(volts);
    // A client that takes the registers as unsigned would see 65 V for −1 mV, so that is staged only on request.
    return volts >= 0 && harness.conditions.flaws.readError === undefined ? Math.max(0, reading) : reading;
  }

  /** The amplifiers' supply. */
  setPower(on: boolean): void {
    this.hasPower = on;
    this.drive(FALL_MS);
  }

  /** The DACs clamp all outputs to zero at once, and the banks' codes go to 0. */
  reset(): void {
    this.counts.fill(this.dac.zeroCount);
    this.harness.together(() => {
      this.harness.codes.fill(0);
      this.drive(0);
    });
  }

  private drive(fallMs: number): void {
    const { harness, dac } = this;
    harness.together(() => {
      for (const [index, count] of this.counts.entries()) {
        const volts = this.hasPower ? (count - dac.zeroCount) * dac.voltsPerCount * this.trueGains[index] : 0;
        harness.terminals[index].drive(this.errors[index].output(volts), fallMs);
      }
    });
  }
}
