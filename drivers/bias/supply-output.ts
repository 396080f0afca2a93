import { formatQuantity } from "../../src/base/units.js";
import type { ChannelReading, ChannelSetting } from "../../src/bench/channel.js";
import type { Supply, SupplyChannel, SupplyReading } from "../../src/bench/supply.js";
import { InputError, InstrumentError } from "../../src/findings/errors.js";
import type { OnDemand } from "./on-demand.js";

/** The current limit of a control voltage, unless the bench file gives one. A varactor itself draws nothing. */
const DEFAULT_AMPERES = 0.005;

/** One channel of a supply, whose faults are named after what it feeds. */
export class SupplyOutput {
  readonly name: string;
  readonly channel: number;
  private readonly supply: OnDemand<Supply>;
  private readonly feeds: string;
  private amperes = Infinity;

  constructor(name: string, supply: OnDemand<Supply>, channel: number, feeds: string) {
    this.name = name;
    this.supply = supply;
    this.channel = channel;
    this.feeds = feeds;
  }

  /** Undefined until the supply has answered. */
  get facts(): (SupplyChannel & Pick<Supply, "fallMs" | "blindVolts">) | undefined {
    const { opened } = this.supply;
    const channel = opened?.channels[this.channel - 1];
    return channel && { ...channel, fallMs: opened.fallMs, blindVolts: opened.blindVolts };
  }

  use<T>(task: (supply: Supply, channel: number) => Promise<T>): Promise<T> {
    return this.supply.use((supply) => {
      if (this.channel <= supply.channels.length) return task(supply, this.channel);
      throw new InputError(
        `${this.name}: the bench file asks for ${this.label}, but ${supply.identity} has ${supply.channels.length}.`,
      );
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
    const error = this.facts?.limitErrorAmperes ?? 0;
    const coarse = ` This supply sets its limit only to ±${formatQuantity(error, "A")}, so raise current in the bench file.`;
    const problem = {
      off: "is off: the supply was reset, or someone switched it off.",
      "current-limit": `is in current limit.${this.amperes <= error ? coarse : " Look for a short, or a varactor fitted the wrong way round."}`,
      tripped: "has tripped its protection. Look for another source that drives it, then clear the trip.",
    }[state];
    return new InstrumentError(this.name, `${this.label} ${problem}`, { transient: state === "off" });
  }
}
