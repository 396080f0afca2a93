import { everyOne } from "../../src/bench/attempts.js";
import type { BiasChannel, BiasHardware, CodeChannel } from "../../src/bench/channel.js";
import type { Supply } from "../../src/bench/supply.js";
import { controlRanges } from "../../src/board/limits.js";
import type { BenchFile } from "../bench-file.js";
import { connectSupply, linkOptions, type OpenOptions } from "../connect.js";
import type { ModbusEntry, TextEntry } from "../instrument-schema.js";
import { WiredSurroundings } from "../surroundings/surroundings.js";
import type { Link } from "../transport/link.js";
import { openLink } from "../transport/open.js";
import { addressOf, parseResource } from "../transport/resource.js";
import { moduleChannel, supplyChannel } from "./channels.js";
import { modbusModule } from "./modbus-module.js";
import { Module } from "./module.js";
import { OnDemand } from "./on-demand.js";
import { PowerRail } from "./power-rail.js";
import { SupplyOutput } from "./supply-output.js";
import { textModule } from "./text-module.js";
import { hasPartInBias } from "./wiring.js";

/** Short, since a lost reply must not hold up a ramp to zero. */
const MODULE_TIMEOUT_SECONDS = 1;
/** Opening its port resets an Arduino, whose boot loader then takes up to this long. */
const TEXT_BOOT_SECONDS = 2;

/** A supply channel that makes a control voltage, as opposed to one that powers a module. */
interface Direct {
  readonly control: string;
  readonly output: SupplyOutput;
  readonly amperes: number | undefined;
  readonly overVolts: number;
}

/** The supplies and modules of a bench file. Each is connected when it is first needed. */
export class Rack implements BiasHardware {
  readonly channels: readonly BiasChannel[];
  readonly codes: readonly CodeChannel[];
  readonly supplies = new Map<string, OnDemand<Supply>>();
  readonly modules = new Map<string, Module>();
  readonly surroundings: WiredSurroundings;
  private readonly buses = new Map<string, OnDemand<Link>>();
  private readonly rails = new Map<string, PowerRail>();
  private readonly direct: Direct[] = [];

  constructor(
    private readonly file: BenchFile,
    private readonly options: OpenOptions,
  ) {
    const { wiring } = file;
    for (const name of Object.keys(file.supplies)) this.supply(name);
    for (const [name, entry] of Object.entries(file.modbus)) {
      const driver = modbusModule(name, entry, wiring, () => this.link(entry));
      this.modules.set(name, new Module(name, entry, driver, this.rail(name, entry)));
    }
    for (const [name, entry] of Object.entries(file.textBoards)) {
      const driver = textModule(name, entry, wiring, () => this.textLink(name, entry));
      this.modules.set(name, new Module(name, entry, driver, this.rail(name, entry)));
    }
    this.surroundings = new WiredSurroundings(file.around, this.modules);
    const modules = [...this.modules.values()];
    const ranges = controlRanges(file.board);
    const channels = wiring.map((wired) => {
      const { control, source } = wired;
      if (source.kind === "module") return moduleChannel(wired, source, modules);
      const output = new SupplyOutput(source.instrument, this.supply(source.instrument), source.channel, control);
      const most = Math.max(ranges[control].maxVolts, -ranges[control].minVolts) / wired.gain;
      this.direct.push({ control, output, amperes: source.amperes, overVolts: 1.02 * most + 0.5 });
      return supplyChannel(wired, output, ranges[control], modules);
    });
    this.channels = channels.filter((_, at) => !wiring[at].isCode);
    this.codes = channels.filter((_, at) => wiring[at].isCode);
  }

  /** Connects to a supply, and throws where it lacks a channel or a voltage that the bench file asks of it. */
  async probeSupply(name: string): Promise<Supply> {
    const supply = await this.supply(name).use(async (opened) => opened);
    for (const { output } of this.direct) if (output.name === name) await output.use(async () => {});
    for (const rail of this.rails.values()) if (rail.output.name === name) await rail.checkReach();
    return supply;
  }

  async switchOn(): Promise<void> {
    await this.clear(this.direct, 2);
    await everyOne(this.direct, ({ output, amperes, overVolts }) => output.protect(amperes, overVolts));
    for (const rail of this.rails.values()) await this.powerUp(rail);
    await everyOne(this.direct, ({ output }) => output.use((supply, channel) => supply.switchOn(channel)));
    await everyOne(this.modules.values(), (module) => module.armWatchdog());
  }

  async switchOff(controls: readonly string[]): Promise<void> {
    const live = this.direct.filter(({ control }) => !controls.includes(control));
    const isFree = ({ output }: Direct): boolean => !live.some((other) => other.output.name === output.name);
    // Some supplies have one switch for all their channels.
    const direct = this.direct.filter(isFree);
    // Switching off sets 0 V again and reads it back, so a failure here must not keep it from being tried.
    await this.clear(direct, 1).catch(() => {});
    const steps = [everyOne(direct, ({ output }) => output.makeSafe())];
    // Cutting the power to a board that is still live would drop its outputs and relays in no known order.
    if (controls.length === this.channels.length) steps.push(this.powerDown());
    await everyOne(steps, (step) => step);
  }

  async cutOff(controls: readonly string[], power: boolean): Promise<void> {
    const stuck = this.channels.filter(({ control }) => controls.includes(control));
    const rails = power ? stuck.flatMap(({ instrument }) => this.modules.get(instrument)?.rail ?? []) : [];
    const direct = this.direct.filter(({ control }) => controls.includes(control));
    await everyOne([...direct, ...new Set(rails)], ({ output }) => output.makeSafe());
  }

  retry(): void {
    for (const instrument of this.supplies.values()) instrument.retry();
    for (const module of this.modules.values()) module.driver.retry();
  }

  /** Never throws. */
  async close(): Promise<void> {
    for (const module of this.modules.values()) module.stopFeeding();
    await everyOne([...this.supplies.values(), ...this.buses.values()], async (part) => {
      await part.idle();
      await part.opened?.close();
    });
  }

  /** Zeroes the setpoints. An output that is off keeps its own, and switching one on may switch on the others too. */
  private async clear(direct: readonly Direct[], attempts: number): Promise<void> {
    await everyOne(this.modules.values(), (module) => module.clearIfUnpowered(this.channels, attempts));
    await everyOne(direct, ({ output }) => output.use((supply, channel) => supply.setVolts(channel, 0)));
  }

  private async powerUp(rail: PowerRail): Promise<void> {
    const wasOn = (await rail.state()).on;
    try {
      await rail.switchOn();
      const fed = [...this.modules.values()].filter((module) => module.rail === rail);
      if (!wasOn) await everyOne(fed, (module) => module.awaitAnswer(module.entry.power?.boot ?? 0));
    } catch (error) {
      // If its power stayed on, nothing could show that the outputs of a module that never answered are at zero.
      if (!wasOn) await rail.output.makeSafe().catch(() => {});
      throw error;
    }
  }

  private async powerDown(): Promise<void> {
    await this.surroundings.restWhilePowered();
    await everyOne(this.modules.values(), (module) => module.disarmWatchdog());
    await everyOne(this.rails.values(), (rail) => rail.output.makeSafe());
  }

  private supply(name: string): OnDemand<Supply> {
    const connect = (): Promise<Supply> => connectSupply(this.file, name, this.options);
    return kept(this.supplies, name, () => new OnDemand(connect, (supply) => supply.reconnect()));
  }

  private rail(name: string, { power }: ModbusEntry | TextEntry): PowerRail | undefined {
    if (!power) return undefined;
    const output = new SupplyOutput(power.supply, this.supply(power.supply), power.channel, `power of ${name}`);
    return kept(this.rails, `${power.supply} ${power.channel}`, () => new PowerRail(output, power));
  }

  /** Modules on one line share its link. */
  private link(entry: ModbusEntry): Promise<Link> {
    const address = addressOf(entry.resource);
    const sharing = Object.entries(this.file.modbus).filter(([, { resource }]) => addressOf(resource) === address);
    const name = sharing.map(([module]) => module).join("/");
    const timeout = Math.max(...sharing.map(([, { timeout = MODULE_TIMEOUT_SECONDS }]) => timeout));
    return this.bus(name, { ...entry, timeout });
  }

  private textLink(name: string, entry: TextEntry): Promise<Link> {
    const boots = entry.banner !== undefined || parseResource(entry.resource).transport === "serial";
    // A multimeter may integrate for seconds, and no ramp waits for it.
    const timeout = hasPartInBias(this.file.wiring, name) ? MODULE_TIMEOUT_SECONDS : undefined;
    return this.bus(name, { timeout, boot: boots ? TEXT_BOOT_SECONDS : 0, ...entry });
  }

  private bus(name: string, entry: ModbusEntry | TextEntry): Promise<Link> {
    const options = linkOptions(this.file, name, { baud: 9600, ...entry }, this.options);
    const open = (): Promise<Link> => openLink(entry.resource, options);
    const bus = kept(this.buses, addressOf(entry.resource), () => new OnDemand(open));
    bus.retry();
    return bus.use(async (link) => link);
  }
}

function kept<T>(made: Map<string, T>, key: string, make: () => T): T {
  const value = made.get(key) ?? make();
  made.set(key, value);
  return value;
}
