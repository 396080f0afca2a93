import type { Bias } from "../base/bias.js";
import { everyOne } from "./attempts.js";
import type { Level } from "./bench.js";
import type { CodeChannel } from "./channel.js";
import { lostSetting } from "./output.js";
import type { Waits } from "./settling.js";

/** The codes of a board's switched banks. Every code is harmless, so each is written in one go and never ramped. */
export class Codes {
  private readonly written = new Map<CodeChannel, number>();

  constructor(
    private readonly channels: readonly CodeChannel[],
    private readonly rest: Bias,
    private readonly waits: Waits,
    private readonly tell: (level: Level) => void,
  ) {}

  /** Writes the codes that differ from those last written or cannot be asked for, and waits for their switches. */
  async set(bias: Bias, channels = this.channels): Promise<void> {
    const changing = channels.filter((channel) => channel.blind || this.written.get(channel) !== bias[channel.control]);
    if (changing.length === 0) return;
    await everyOne(changing, async (channel) => {
      this.written.delete(channel);
      const { control } = channel;
      const code = bias[control];
      this.tell({ control, setVolts: code, range: null });
      await channel.write(code);
      this.written.set(channel, code);
      this.tell({ control, setVolts: code, range: { minVolts: code, maxVolts: code } });
    });
    await this.waits.pause(this.waits.addedMs + Math.max(...changing.map(({ settleMs }) => settleMs)));
  }

  /** Writes the rest code to every bank that has power, whatever was written before. */
  toRest(): Promise<void> {
    this.written.clear();
    return everyOne(this.channels, async (channel) => {
      if ((await channel.setting()).on) await this.set(this.rest, [channel]);
    });
  }

  /** Throws unless every bank still holds its code. */
  verify(): Promise<void> {
    return everyOne(this.channels, async (channel) => {
      const { volts: code, fault } = await channel.setting();
      const wanted = this.written.get(channel);
      if (fault || code !== wanted) throw fault ?? lostSetting(channel.instrument, `${channel.control} = ${wanted}`);
    });
  }
}
