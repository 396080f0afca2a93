import { setTimeout as sleep } from "node:timers/promises";
import type { ChannelSetting } from "../../src/bench/channel.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { lastingFault, outOfRange, passingFault, problemOf } from "../faults.js";
import type { PowerEntry } from "../instrument-schema.js";
import type { SupplyOutput } from "./supply-output.js";

const RISE_MS = 1500;
const DEAD_VOLTS = 0.05;

export type PowerState = Pick<ChannelSetting, "on" | "fault">;

/** The supply channel that powers a Modbus module. */
export class PowerRail {
  private asking: Promise<PowerState> | undefined;

  constructor(
    readonly output: SupplyOutput,
    readonly entry: PowerEntry,
  ) {}

  /** Never rejects: a rail whose supply does not answer may well be on. Callers at the same moment share one answer. */
  state(): Promise<PowerState> {
    this.asking ??= this.ask().finally(() => {
      this.asking = undefined;
    });
    return this.asking;
  }

  /** Throws where the supply's channel cannot make the voltage. */
  async checkReach(): Promise<void> {
    const { output, entry } = this;
    const { minVolts, maxVolts } = await output.use(async (supply, channel) => supply.channels[channel - 1]);
    if (entry.volts >= minVolts && entry.volts <= maxVolts) return;
    const text = `${output.label} reaches ${minVolts} to ${maxVolts} V, not ${entry.volts} V.`;
    throw outOfRange(output.name, text, "Choose another channel.");
  }

  async switchOn(): Promise<void> {
    const { volts, current } = this.entry;
    await this.checkReach();
    await this.output.use(async (supply, channel) => {
      const found = await supply.setting(channel);
      // A protection level below the present voltage would trip.
      if (found.on && Math.abs(found.volts) > Math.abs(volts) + 0.02) await supply.makeSafe(channel);
      await supply.protect(channel, { amperes: current, overVolts: 1.1 * Math.abs(volts) });
      await supply.setVolts(channel, volts);
      await supply.switchOn(channel);
    });
    await this.rise();
  }

  private async rise(): Promise<void> {
    const { output, entry } = this;
    for (const deadline = performance.now() + RISE_MS; ; await sleep(10)) {
      const late = performance.now() > deadline;
      const { volts, state, fault } = await output.measure();
      if (!fault && Math.abs(volts / entry.volts - 1) < 0.02) return;
      // Charging the module's capacitors may hold the channel in current limit for a moment.
      if (fault && (late || state !== "current-limit")) throw fault;
      if (late) throw lastingFault(output.name, "no-power", `${output.label} gives ${volts} V, not ${entry.volts} V.`);
    }
  }

  private async ask(): Promise<PowerState> {
    try {
      const { volts, state, fault } = await this.output.measure();
      if (fault) return { on: state === "current-limit", fault };
      // The safe state of some supplies is on at 0 V.
      if (Math.abs(volts) > DEAD_VOLTS) return { on: true };
      const problem = `${this.output.label} is at 0 V: the supply was reset, or someone turned it down.`;
      return { on: false, fault: passingFault(this.output.name, "bias-reset", problem) };
    } catch (error) {
      if (error instanceof InstrumentError) return { on: true, fault: error };
      return { on: true, fault: new InstrumentError(this.output.name, problemOf(error)) };
    }
  }
}
