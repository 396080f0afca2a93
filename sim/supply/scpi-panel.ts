import { booleanArgument, choiceArgument, numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { bit } from "../scpi/replies.js";
import { ScpiFault } from "../scpi/status.js";
import { shortForm } from "../scpi/syntax.js";
import type { ChannelState, SimChannel } from "./channel.js";

type Read = (channel: SimChannel) => string;
type Mode = "sensesRemotely" | "programmed" | "disconnected" | "misreads";
type Write = (channel: SimChannel, value: string) => void;

/** The channels of a SCPI supply, with the commands that most makers share. */
export class ScpiPanel {
  selected: SimChannel;
  /** Two channels whose voltages follow each other, in magnitude. */
  tracking: readonly SimChannel[] = [];

  constructor(
    readonly channels: readonly SimChannel[],
    readonly format: (value: number) => string,
    /** The channels that a command's last argument names. Without this, there is no such argument. */
    private readonly listed?: (argument: string) => readonly SimChannel[],
  ) {
    this.selected = channels[channels.length - 1];
  }

  numbered(channel: number): SimChannel {
    if (!this.channels[channel - 1]) throw new ScpiFault(-114);
    return this.channels[channel - 1];
  }

  /** The channel whose place an argument has among `names`. */
  named(argument: string | undefined, names: readonly string[]): SimChannel {
    return this.channels[names.indexOf(choiceArgument(argument, names))];
  }

  /** The channel that a header's "#" numbers; else those that an argument names; else the selected one. */
  pick(argument: string | undefined, suffix?: number): readonly SimChannel[] {
    if (suffix !== undefined) return [this.numbered(suffix)];
    if (argument === undefined) return [this.selected];
    if (!this.listed) throw new ScpiFault(-108);
    return this.listed(argument);
  }

  /** A command `header value[,channels]`, and with `read` its query. */
  setting(header: string, write: Write, read?: Read): ScpiCommands {
    return {
      [header]: ([value, target], [suffix]) => {
        for (const channel of this.pick(target, suffix)) write(channel, value);
      },
      ...(read && this.reading(`${header}?`, read)),
    };
  }

  reading(header: string, read: Read): ScpiCommands {
    return { [header]: ([target], [suffix]) => this.pick(target, suffix).map(read).join(",") };
  }

  /** A setting that is on or off. By default its query answers 1 or 0. */
  flag(
    header: string,
    key: "on" | "guarded" | "fused" | Mode,
    read: Read = ({ state }) => bit(state[key]),
  ): ScpiCommands {
    return this.setting(header, (channel, value) => channel.set({ [key]: booleanArgument(value) }), read);
  }

  /** A mode that outlasts its user. The first keyword is its preset, and any other turns it on. */
  mode(header: string, key: Mode, keywords?: readonly string[]): ScpiCommands {
    if (!keywords) return this.flag(header, key);
    const [preset, other] = keywords.map(shortForm);
    const write: Write = (channel, value) => channel.set({ [key]: choiceArgument(value, keywords) !== preset });
    return this.setting(header, write, ({ state }) => (state[key] ? other : preset));
  }

  volts(header: string): ScpiCommands {
    const write: Write = (channel, value) => {
      const { minVolts = 0, maxVolts } = channel.rating;
      const range = maxVolts === 0 ? { min: 0, max: minVolts } : { min: minVolts, max: maxVolts };
      const volts = numberArgument(value, { ...range, preset: 0, unit: "V" });
      channel.set({ volts });
      if (!this.tracking.includes(channel)) return;
      for (const other of this.tracking) other.set({ volts: Math.abs(volts) * (other.rating.maxVolts > 0 ? 1 : -1) });
    };
    return this.setting(header, write, ({ state }) => this.format(state.volts));
  }

  amperes(header: string): ScpiCommands {
    const write: Write = (channel, value) => {
      const { minAmperes: min = 0, maxAmperes: max } = channel.rating;
      channel.set({ amperes: numberArgument(value, { min, max, unit: "A" }) });
    };
    return this.setting(header, write, ({ state }) => this.format(state.amperes));
  }

  overVolts(header: string, min: number): ScpiCommands {
    const write: Write = (channel, value) =>
      channel.set({ overVolts: numberArgument(value, { min, max: channel.rating.maxOverVolts ?? min, unit: "V" }) });
    return this.setting(header, write, ({ state }) => this.format(state.overVolts));
  }

  /** Selecting, setting and measuring. */
  basics(): ScpiCommands {
    return {
      "INSTrument:NSELect": ([number]) => {
        this.selected = this.numbered(numberArgument(number, { min: 1, max: this.channels.length }));
      },
      "INSTrument:NSELect?": () => String(this.channels.indexOf(this.selected) + 1),
      ...this.volts("[SOURce:]VOLTage[:LEVel][:IMMediate][:AMPLitude]"),
      ...this.amperes("[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]"),
      ...this.reading("MEASure[:SCALar][:VOLTage][:DC]?", (channel) => this.format(channel.measuredVolts)),
      ...this.reading("MEASure[:SCALar]:CURRent[:DC]?", (channel) => this.format(channel.measuredAmperes)),
      "SYSTem:REMote|LOCal": () => {},
    };
  }

  /** Over-voltage protection under `VOLT:PROT`. */
  protection(lowestVolts: number): ScpiCommands {
    return {
      ...this.overVolts("[SOURce:]VOLTage:PROTection[:LEVel]", lowestVolts),
      ...this.reading("[SOURce:]VOLTage:PROTection:TRIPped?", ({ state }) => bit(state.tripped)),
      "[SOURce:]VOLTage:PROTection:CLEar": ([target]) => {
        for (const channel of this.pick(target)) channel.set({ tripped: false });
      },
    };
  }

  /** Keysight's switch for the tracking of channels 2 and 3. */
  tracks(): ScpiCommands {
    return {
      "OUTPut:TRACk[:STATe]": ([value]) => {
        this.tracking = booleanArgument(value) ? this.channels.slice(1) : [];
      },
      "OUTPut:TRACk[:STATe]?": () => bit(this.tracking.length > 0),
    };
  }

  summary(): ScpiCommands {
    const condition: Read = ({ live, limited }) => (limited ? "1" : live ? "2" : "0");
    return this.reading("STATus:QUEStionable:INSTrument:ISUMmary#:CONDition?", condition);
  }

  setAll(change: Partial<ChannelState>): void {
    for (const channel of this.channels) channel.set(change);
  }

  reset(change: Partial<ChannelState> = {}): void {
    this.tracking = [];
    this.selected = this.channels[0];
    for (const channel of this.channels) channel.reset(change);
  }
}
