import type { BiasChannel, BiasHardware } from "../../src/bench/channel.js";
import { controlRanges } from "../../src/bench/limits.js";
import type { Supply } from "../../src/bench/supply.js";
import type { BenchFile } from "../bench-file.js";
import type { ModbusEntry } from "../bench-schema.js";
import { connectSupply, linkOptions, type OpenOptions } from "../connect.js";
import type { Link } from "../transport/link.js";
import { openLink } from "../transport/open.js";
import { addressOf } from "../transport/resource.js";
import { registerChannel, supplyChannel } from "./channels.js";
import { Module } from "./module.js";
import { OnDemand } from "./on-demand.js";
import { PowerRail } from "./power-rail.js";
import { SupplyOutput } from "./supply-output.js";

/** Short, since a lost reply must not hold up a ramp to zero. */
const MODBUS_TIMEOUT_MS = 1000;
const MODBUS_BAUD = 9600;

interface Direct {
  readonly control: string;
  readonly output: SupplyOutput;
  readonly limits: { readonly amperes: number; readonly overVolts: number };
}

/** The supplies and Modbus modules of a bench file. Making one touches none of them. */
export class Rack implements BiasHardware {
  readonly channels: readonly BiasChannel[];
  readonly supplies = new Map<string, OnDemand<Supply>>();
  readonly modules = new Map<string, Module>();
  private readonly buses = new Map<string, OnDemand<Link>>();
  private readonly rails = new Map<string, PowerRail>();
  private readonly direct: Direct[] = [];
  private readonly file: BenchFile;
  private readonly options: OpenOptions;

  constructor(file: BenchFile, options: OpenOptions) {
    this.file = file;
    this.options = options;
    const { wiring } = file;
    for (const name of Object.keys(file.supplies)) this.supply(name);
    for (const [name, entry] of Object.entries(file.modbus)) {
      const link = (): Promise<Link> => this.link(entry);
      this.modules.set(name, new Module(name, entry, { link, rail: this.rail(name, entry), wiring }));
    }
    const ranges = controlRanges(file.board);
    this.channels = wiring.map((wired) => {
      const { control, source } = wired;
      if (source.kind === "modbus") return registerChannel(wired, source, this.modules);
      const output = new SupplyOutput(source.instrument, this.supply(source.instrument), source.channel, control);
      const most = Math.max(ranges[control].maxVolts, -ranges[control].minVolts) / wired.gain;
      this.direct.push({ control, output, limits: { amperes: source.amperes, overVolts: 1.02 * most + 0.5 } });
      return supplyChannel(wired, output, ranges[control], this.modules);
    });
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
    await all(this.direct, ({ output, limits }) => output.use((supply, channel) => supply.protect(channel, limits)));
    for (const rail of this.rails.values()) await this.powerUp(rail);
    await all(this.direct, ({ output }) => output.use((supply, channel) => supply.switchOn(channel)));
    await all(this.modules.values(), (module) => module.armWatchdog());
  }

  async switchOff(controls: readonly string[]): Promise<void> {
    const live = this.direct.filter(({ control }) => !controls.includes(control));
    const isFree = ({ output }: Direct): boolean => !live.some((other) => other.output.name === output.name);
    // Some supplies have one switch for all their channels.
    const direct = this.direct.filter(isFree);
    await this.clear(direct, 1);
    await all(direct, ({ output }) => output.makeSafe());
    // Cutting the power to a board that is still live would drop its outputs and relays in no known order.
    if (controls.length < this.channels.length) return;
    await all(this.modules.values(), (module) => module.disarmWatchdog());
    await all(this.rails.values(), (rail) => rail.output.makeSafe());
  }

  retry(): void {
    for (const instrument of this.supplies.values()) instrument.retry();
    for (const module of this.modules.values()) module.client.retry();
  }

  /** Never throws. */
  async close(): Promise<void> {
    for (const module of this.modules.values()) module.stopFeeding();
    await all<OnDemand<Supply> | OnDemand<Link>>([...this.supplies.values(), ...this.buses.values()], async (part) => {
      await part.idle();
      await part.opened?.close();
    });
  }

  /** An output that is off keeps its setpoint, and switching on one channel may switch on the others. */
  private async clear(direct: readonly Direct[], attempts: number): Promise<void> {
    await all(this.modules.values(), (module) => module.clearIfUnpowered(attempts));
    await all(direct, ({ output }) => output.use((supply, channel) => supply.setVolts(channel, 0)));
  }

  private async powerUp(rail: PowerRail): Promise<void> {
    const wasOn = (await rail.state()).on;
    try {
      await rail.switchOn();
      const fed = [...this.modules.values()].filter((module) => module.rail === rail);
      if (!wasOn) await all(fed, (module) => module.awaitAnswer(module.entry.power?.boot ?? 0));
    } catch (error) {
      // Left on, a board that never answered could no longer be shown to be at zero.
      if (!wasOn) await rail.output.makeSafe().catch(() => {});
      throw error;
    }
  }

  private supply(name: string): OnDemand<Supply> {
    const connect = (): Promise<Supply> => connectSupply(this.file, name, this.options);
    return kept(this.supplies, name, () => new OnDemand(connect, (supply) => supply.reconnect()));
  }

  private rail(name: string, { power }: ModbusEntry): PowerRail | undefined {
    if (!power) return undefined;
    const output = new SupplyOutput(power.supply, this.supply(power.supply), power.channel, `power of ${name}`);
    return kept(this.rails, `${power.supply} ${power.channel}`, () => new PowerRail(output, power));
  }

  /** Modules on one line share its link. */
  private link(entry: ModbusEntry): Promise<Link> {
    const address = addressOf(entry.resource);
    const sharing = Object.entries(this.file.modbus).filter(([, { resource }]) => addressOf(resource) === address);
    const name = sharing.map(([module]) => module).join("/");
    const timeout = Math.max(...sharing.map(([, { timeout = MODBUS_TIMEOUT_MS / 1000 }]) => timeout));
    const options = linkOptions(this.file, name, { baud: MODBUS_BAUD, ...entry, timeout }, this.options);
    const bus = kept(this.buses, address, () => new OnDemand(() => openLink(entry.resource, options)));
    bus.retry();
    return bus.use(async (link) => link);
  }
}

function kept<T>(made: Map<string, T>, key: string, make: () => T): T {
  const value = made.get(key) ?? make();
  made.set(key, value);
  return value;
}

/** Runs every task to its end, and only then passes on the first failure. */
async function all<T>(items: Iterable<T>, task: (item: T) => Promise<void>): Promise<void> {
  const results = await Promise.allSettled([...items].map(task));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}
