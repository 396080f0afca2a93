import type { Random } from "../../src/random.js";
import type { Harness } from "../harness.js";
import { ModbusException, type RegisterMap } from "./functions.js";

export const MAX_COUNT = 10_000;
export const VOLTS_PER_COUNT = 1e-3;
export const WATCHDOG_REGISTER = 100;
export const FALL_MS = 30;
/** What is left of the amplifiers' gain error after trimming. */
const TRIM = 1.5e-4;

interface BiasBoardOptions {
  readonly random: Random;
  readonly senseBehindRelay: boolean;
  /** Added to every amplifier's relative gain. */
  readonly gainError: number;
}

/**
 * A DAC, an amplifier and a meter per control voltage, in holding and input registers from 0; a coil per polarity
 * relay, from 0; and a watchdog in milliseconds, which zeroes the outputs and leaves the relays.
 */
export class BiasBoard {
  /** Each amplifier's nominal gain. */
  readonly gains: readonly number[];
  readonly registers: RegisterMap;
  private readonly harness: Harness;
  private readonly trueGains: readonly number[];
  private readonly counts: number[];
  private watchdogMs = 0;
  private watchdog: NodeJS.Timeout | undefined;
  private powered = false;

  constructor(harness: Harness, { random, senseBehindRelay, gainError }: BiasBoardOptions) {
    this.harness = harness;
    const fullScale = MAX_COUNT * VOLTS_PER_COUNT;
    this.gains = harness.mostVolts.map((most) => 2 ** Math.max(0, Math.ceil(Math.log2((1.05 * most) / fullScale))));
    this.trueGains = this.gains.map((gain) => gain * (1 + gainError + TRIM * (2 * random() - 1)));
    this.counts = this.gains.map(() => 0);
    this.registers = {
      ...relayCoils(harness),
      holding: (address) => (address === WATCHDOG_REGISTER ? this.watchdogMs : this.counts[address]),
      input: (address) => {
        if (address >= this.counts.length) return undefined;
        const volts = senseBehindRelay ? harness.volts(address) : harness.terminals[address].volts();
        return Math.round(volts / this.meterVolts(address));
      },
      writeRegisters: (address, values) => {
        if (address === WATCHDOG_REGISTER) return this.feed(values[0]);
        if (values.some((value) => value > MAX_COUNT)) throw new ModbusException(3);
        this.counts.splice(address, values.length, ...values);
        this.drive(FALL_MS);
      },
    };
  }

  get hasPower(): boolean {
    return this.powered;
  }

  /** Volts per count of a channel's meter, which has 16 bits with the sign. */
  meterVolts(index: number): number {
    return 1e-3 * Math.ceil(this.harness.mostVolts[index] / 31 || 1);
  }

  /** The amplifiers' supply. */
  setPower(on: boolean): void {
    this.powered = on;
    this.drive(FALL_MS);
  }

  /** The DACs clamp all outputs to zero at once. */
  reset(): void {
    this.feed(0);
    this.counts.fill(0);
    this.drive(0);
  }

  close(): void {
    this.feed(0);
  }

  private feed(timeoutMs: number): void {
    clearTimeout(this.watchdog);
    this.watchdogMs = timeoutMs;
    if (timeoutMs > 0) this.watchdog = setTimeout(() => this.reset(), timeoutMs).unref();
  }

  private drive(fallMs: number): void {
    const { harness } = this;
    harness.together(() => {
      for (const [index, count] of this.counts.entries()) {
        harness.terminals[index].drive(this.powered ? count * VOLTS_PER_COUNT * this.trueGains[index] : 0, fallMs);
      }
    });
  }
}

/** The harness's relays as coils from 0. Coils up to 7 that have no relay behind them only hold their state. */
export function relayCoils(harness: Harness): Pick<RegisterMap, "coil" | "writeCoils"> {
  const wired = [...harness.relays.keys()].filter((index) => harness.relays[index]);
  const coils = Array<boolean>(8).fill(false);
  return {
    coil: (address) => coils[address],
    writeCoils(address, states) {
      coils.splice(address, states.length, ...states);
      for (const [coil, index] of wired.entries()) harness.setCoil(index, coils[coil]);
    },
  };
}
