import { setTimeout as sleep } from "node:timers/promises";
import type { BiasChannel } from "../../src/bench/channel.js";
import { hasCode, InstrumentError, isTransient } from "../../src/findings/errors.js";
import { sentenceOf } from "../../src/findings/finding.js";
import { problemOf } from "../faults.js";
import type { ModbusEntry } from "../instrument-schema.js";
import type { ModuleDriver, Setpoint } from "./module-driver.js";
import type { PowerRail, PowerState } from "./power-rail.js";

/** How long a ramp to zero waits to hear from the power supply before it asks the module itself. */
const HURRY_MS = 300;
const POWERED: PowerState = { on: true };

type ModuleEntry = Pick<ModbusEntry, "resource" | "power" | "watchdog">;

/** A bias board, relay module or meter of any protocol, with its power and its watchdog. */
export class Module {
  private feeding: NodeJS.Timeout | undefined;

  constructor(
    readonly name: string,
    readonly entry: ModuleEntry,
    readonly driver: ModuleDriver,
    readonly rail: PowerRail | undefined,
  ) {}

  async power(): Promise<PowerState> {
    return this.rail?.state() ?? POWERED;
  }

  /** Reads a setpoint. A module with no power is not asked, as it may not answer. */
  async setting(setpoint: Setpoint, hurried = false): Promise<PowerState & { count?: number }> {
    const power = this.power();
    const known = await (hurried ? Promise.race([power, sleep(HURRY_MS, POWERED, { ref: false })]) : power);
    if (!known.on) return known;
    try {
      return { count: await setpoint.read(), ...known };
    } catch (error) {
      const late = await power;
      if (late.on) throw error;
      return late;
    }
  }

  /** Reads every setpoint, meter and relay that the bench file names. Changes nothing. */
  async probe(): Promise<void> {
    const { driver } = this;
    await Promise.all([
      ...[...driver.setpoints.values()].map((setpoint) => setpoint.read()),
      ...[...driver.relays.values()].map((relay) => relay.isReversed()),
      ...[...driver.meters.values()].map((meter) => meter()),
      driver.connect(),
    ]);
  }

  /**
   * Checks the address of a module that has no power, and so need not answer. Only a refused connection is an error:
   * it shows a wrong port, and to power the module then would send the board whatever setpoints were left in it.
   */
  async checkAddress(): Promise<void> {
    try {
      await this.driver.connect();
    } catch (error) {
      if (hasCode(error, "connection-refused")) throw error;
    }
  }

  /** Zeroes the setpoints of a module with no power. They would otherwise reach the board as soon as it gets power. */
  async clearIfUnpowered(channels: readonly BiasChannel[], attempts: number): Promise<void> {
    if ((await this.power()).on) return;
    const outputs = channels.filter(({ instrument }) => instrument === this.name);
    // Many modules are silent without power, so silence is not a failure. The repeats cover a single lost message.
    for (let attempt = 0; attempt < attempts; attempt++) {
      this.driver.retry();
      const writes = await Promise.allSettled(outputs.map((channel) => channel.write(0)));
      if (writes.every(({ status }) => status === "fulfilled")) return;
    }
  }

  /** Waits for the module to boot. */
  async awaitAnswer(bootSeconds: number): Promise<void> {
    for (const deadline = performance.now() + 1000 * bootSeconds; ; await sleep(100)) {
      this.driver.retry();
      try {
        return await this.probe();
      } catch (error) {
        if (!isTransient(error)) throw error;
        if (performance.now() < deadline) continue;
        const text = `silent ${bootSeconds} s after it got power: ${sentenceOf(problemOf(error))}`;
        throw new InstrumentError(this.name, text, { code: "no-power", cause: error });
      }
    }
  }

  async armWatchdog(): Promise<void> {
    const { watchdog } = this.entry;
    if (!watchdog) return;
    const feed = async (): Promise<void> => this.driver.setWatchdog?.(watchdog.timeout);
    this.stopFeeding();
    await feed();
    // The driver remembers a failed feed, so the next step of the run reports it.
    this.feeding = setInterval(() => feed().catch(() => {}), 250 * watchdog.timeout).unref();
  }

  async disarmWatchdog(): Promise<void> {
    this.stopFeeding();
    // With every output at zero the watchdog can do no harm, so a module that does not answer is left armed.
    await this.driver.setWatchdog?.(0).catch(() => {});
  }

  stopFeeding(): void {
    clearInterval(this.feeding);
  }
}
