import type { ChannelReading, ChannelSetting } from "../../src/bench/channel.js";
import type { Supply, SupplyChannel, SupplyReading } from "../../src/bench/supply.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { outOfRange, passingFault } from "../faults.js";
import type { OnDemand } from "./on-demand.js";

/** The current limit of a control voltage, unless the bench file gives one. A varactor itself draws nothing. */
const DEFAULT_AMPERES = 0.005;

/** One channel of a supply, whose faults are named after what it feeds. */
export class SupplyOutput {
  private amperes = Infinity;

  constructor(
    readonly name: string,
    private readonly supply: OnDemand<Supply>,
    readonly channel: number,
    private readonly feeds: string,
  ) {}

  /** Undefined until the supply has answered. */
  get facts(): (SupplyChannel & Pick<Supply, "fallMs" | "blindVolts">) | undefined {
    const { opened } = this.supply;
    const channel = opened?.channels[this.channel - 1];
    return channel && { ...channel, fallMs: opened.fallMs, blindVolts: opened.blindVolts };
  }

  use<T>(task: (supply: Supply, channel: number) => Promise<T>): Promise<T> {
    return this.supply.use((supply) => {
      if (this.channel <= supply.channels.length) return task(supply, this.channel);
      const text = `the bench file asks for ${this.label}, but ${supply.identity} has ${supply.channels.length}.`;
      throw outOfRange(this.name, text);
    });
  }

  async setting(): Promise<ChannelSetting & { volts: number }> {
    const { volts, on } = await this.use((supply, channel) => supply.setting(channel));
    return { volts, on, fault: on ? undefined : this.fault("off") };
  }

  async measure(): Promise<ChannelReading & Pick<SupplyReading, "state">> {
    const { volts, state } = await this.use((supply, channel) => supply.measure(channel));
    return { volts, state, fault: this.fault(state) };
  }

  protect(amperes: number | undefined, overVolts: number): Promise<void> {
    return this.use((supply, channel) => {
      this.amperes = amperes ?? DEFAULT_AMPERES + (this.facts?.limitErrorAmperes ?? 0);
      return supply.protect(channel, { amperes: this.amperes, overVolts });
    });
  }

  makeSafe(): Promise<void> {
    return this.use((supply, channel) => supply.makeSafe(channel));
  }

  get label(): string {
    return `channel ${this.channel} (${this.feeds})`;
  }

  private fault(state: SupplyReading["state"]): InstrumentError | undefined {
    if (state === "regulating") return undefined;
    const { name, channel, feeds, label } = this;
    if (state === "off")
      return passingFault(name, "bias-reset", `${label} is off: the supply was reset, or someone switched it off.`);
    if (state === "tripped") return new InstrumentError(name, finding("protection-tripped", { channel, feeds }));
    const { limitErrorAmperes = 0 } = this.facts ?? {};
    const coarse = this.amperes <= limitErrorAmperes && { limitErrorAmperes };
    return new InstrumentError(name, finding("current-limit", { channel, feeds, ...coarse }));
  }
}
