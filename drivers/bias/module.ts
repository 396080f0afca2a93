import { setTimeout as sleep } from "node:timers/promises";
import type { ChannelSetting } from "../../src/bench/channel.js";
import { InstrumentError, isTransient, messageOf } from "../../src/errors.js";
import type { ModbusEntry } from "../bench-schema.js";
import type { Link } from "../transport/link.js";
import { type ModbusClient, modbusClient } from "../transport/modbus.js";
import { wasRefused } from "../transport/tcp.js";
import { joiningNeighbours } from "./neighbours.js";
import { OnDemand } from "./on-demand.js";
import type { PowerRail, PowerState } from "./power-rail.js";
import type { Wiring } from "./wiring.js";

/** How long a ramp to zero waits to hear from the power supply before it asks the module itself. */
const HURRY_MS = 300;
const POWERED: PowerState = { on: true };

/** One Modbus unit: a bias board, a relay module or a meter. */
export class Module {
  readonly name: string;
  readonly entry: ModbusEntry;
  readonly rail: PowerRail | undefined;
  readonly client: OnDemand<ModbusClient>;
  readonly read = {
    holding: joiningNeighbours<void, number>((at, { length }) =>
      this.client.use((unit) => unit.readHolding(at, length)),
    ),
    input: joiningNeighbours<void, number>((at, { length }) => this.client.use((unit) => unit.readInput(at, length))),
  };
  readonly write = joiningNeighbours<number, number>(async (at, counts) => {
    await this.client.use((unit) => unit.writeRegisters(at, counts));
    return counts;
  });
  private readonly wiring: readonly Wiring[];
  private feeding: NodeJS.Timeout | undefined;

  constructor(
    name: string,
    entry: ModbusEntry,
    parts: { link(): Promise<Link>; rail?: PowerRail; wiring: readonly Wiring[] },
  ) {
    this.name = name;
    this.entry = entry;
    this.rail = parts.rail;
    this.wiring = parts.wiring;
    this.client = new OnDemand(async () => {
      const link = await parts.link();
      return modbusClient(link, {
        unit: entry.unit,
        framing: entry.framing ?? (link.transport === "serial" ? "rtu" : "tcp"),
      });
    });
  }

  /** Modbus has no question for it that most devices answer, so this is what the bench file says. */
  get identity(): string {
    const kinds = { "waveshare-analog": "Waveshare Analog Output", "waveshare-relay": "Waveshare Relay" };
    return `${this.entry.preset ? `${kinds[this.entry.preset]}, ` : ""}Modbus unit ${this.entry.unit}`;
  }

  async power(): Promise<PowerState> {
    return this.rail?.state() ?? POWERED;
  }

  /** A setpoint register, as `volts`. A module with no power is not asked, as it may not answer. */
  async setting(register: number, hurried = false): Promise<ChannelSetting> {
    const power = this.power();
    const known = await (hurried ? Promise.race([power, sleep(HURRY_MS, POWERED, { ref: false })]) : power);
    if (!known.on) return { volts: 0, ...known };
    try {
      return { volts: await this.read.holding(register), ...known };
    } catch (error) {
      const late = await power;
      if (late.on) throw error;
      return { volts: 0, ...late };
    }
  }

  /** Reads every register and coil that the bench file names. Changes nothing. */
  async probe(): Promise<void> {
    const reads = this.setpoints.map((register): Promise<unknown> => this.read.holding(register));
    for (const { relay, meter } of this.wiring) {
      if (relay?.instrument === this.name)
        reads.push(this.client.use((unit) => unit.readCoils(relay.coil, relay.count)));
      if (meter?.instrument === this.name) reads.push(this.read[meter.table](meter.register));
    }
    await Promise.all([...reads, this.client.use(async () => {})]);
  }

  /**
   * For a module with no power, which need not answer. A refused connection shows a wrong port, though, and to power
   * the module then would send whatever setpoints were left in it to the board.
   */
  async knock(): Promise<void> {
    try {
      await this.client.use(async () => {});
    } catch (error) {
      if (wasRefused(error)) throw error;
    }
  }

  /** Setpoints left in a module with no power would reach the board all at once when it comes back. */
  async clearIfUnpowered(attempts: number): Promise<void> {
    if ((await this.power()).on) return;
    // Many are silent without power, so no answer is no failure; but one lost message must not pass for that.
    for (let attempt = 0; attempt < attempts; attempt++) {
      this.client.retry();
      const writes = await Promise.allSettled(this.setpoints.map((register) => this.write(register, 0)));
      if (writes.every(({ status }) => status === "fulfilled")) return;
    }
  }

  /** Waits for the module to boot. */
  async awaitAnswer(bootSeconds: number): Promise<void> {
    for (const deadline = performance.now() + 1000 * bootSeconds; ; await sleep(100)) {
      this.client.retry();
      try {
        return await this.probe();
      } catch (error) {
        if (!isTransient(error)) throw error;
        if (performance.now() < deadline) continue;
        throw new InstrumentError(this.name, `silent ${bootSeconds} s after it got power (${messageOf(error)})`);
      }
    }
  }

  async armWatchdog(): Promise<void> {
    const { watchdog } = this.entry;
    if (!watchdog) return;
    const feed = (): Promise<unknown> => this.write(watchdog.register, Math.round(watchdog.timeout / watchdog.scale));
    this.stopFeeding();
    await feed();
    // A failed feed is kept by the client, and fails the next step of the run.
    this.feeding = setInterval(() => feed().catch(() => {}), 250 * watchdog.timeout).unref();
  }

  async disarmWatchdog(): Promise<void> {
    const { watchdog } = this.entry;
    this.stopFeeding();
    // With every output at zero it can do no harm, so a module that does not answer is left as it is.
    if (watchdog) await this.write(watchdog.register, 0).catch(() => {});
  }

  stopFeeding(): void {
    clearInterval(this.feeding);
  }

  private get setpoints(): number[] {
    return this.wiring.flatMap(({ source }) =>
      source.kind === "modbus" && source.instrument === this.name ? source.register : [],
    );
  }
}
