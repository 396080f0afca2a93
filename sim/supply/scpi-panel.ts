import { booleanArgument, numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import type { SimChannel } from "./channel.js";

const VOLTS = "[SOURce:]VOLTage[:LEVel][:IMMediate][:AMPLitude]";
const AMPERES = "[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]";

/** The channels of a SCPI supply, with the commands that most makers share. */
export class ScpiPanel {
  selected: SimChannel;
  /** Two channels whose voltages follow each other, in magnitude. */
  tracking: readonly SimChannel[] = [];

  constructor(
    readonly channels: readonly SimChannel[],
    /** The channels that a command's last argument names, or that its absence does. */
    readonly pick: (argument: string | undefined) => readonly SimChannel[] = (argument) => {
      if (argument !== undefined) throw new ScpiFault(-108);
      return [this.selected];
    },
  ) {
    this.selected = channels[channels.length - 1];
  }

  numbered(channel: number): SimChannel {
    if (!this.channels[channel - 1]) throw new ScpiFault(-114);
    return this.channels[channel - 1];
  }

  /** A command `header value[,channels]` and its query. */
  setting(
    header: string,
    write: (channel: SimChannel, value: string) => void,
    read: (channel: SimChannel) => string,
  ): ScpiCommands {
    return {
      [header]: ([value, target]) => {
        for (const channel of this.pick(target)) write(channel, value);
      },
      ...this.reading(`${header}?`, read),
    };
  }

  reading(header: string, read: (channel: SimChannel) => string): ScpiCommands {
    return { [header]: ([target]) => this.pick(target).map(read).join(",") };
  }

  setVolts(channel: SimChannel, value: string | undefined): void {
    const { minVolts = 0, maxVolts } = channel.rating;
    const range = maxVolts === 0 ? { min: 0, max: minVolts } : { min: minVolts, max: maxVolts };
    const volts = numberArgument(value, { ...range, preset: 0, unit: "V" });
    channel.set({ volts });
    if (!this.tracking.includes(channel)) return;
    for (const other of this.tracking) other.set({ volts: Math.abs(volts) * (other.rating.maxVolts > 0 ? 1 : -1) });
  }

  setAmperes(channel: SimChannel, value: string | undefined): void {
    const { minAmperes: min, maxAmperes: max } = channel.rating;
    channel.set({ amperes: numberArgument(value, { min, max, unit: "A" }) });
  }

  /** Selecting, setting and measuring. */
  basics(format: (value: number) => string): ScpiCommands {
    return {
      "INSTrument:NSELect": ([number]) => {
        this.selected = this.numbered(numberArgument(number, { min: 1, max: this.channels.length }));
      },
      "INSTrument:NSELect?": () => String(this.channels.indexOf(this.selected) + 1),
      ...this.setting(
        VOLTS,
        (channel, value) => this.setVolts(channel, value),
        ({ state }) => format(state.volts),
      ),
      ...this.setting(
        AMPERES,
        (channel, value) => this.setAmperes(channel, value),
        ({ state }) => format(state.amperes),
      ),
      ...this.reading("MEASure[:SCALar][:VOLTage][:DC]?", (channel) => format(channel.measuredVolts)),
      ...this.reading("MEASure[:SCALar]:CURRent[:DC]?", (channel) => format(channel.measuredAmperes)),
      "SYSTem:REMote": () => {},
      "SYSTem:LOCal": () => {},
    };
  }

  /** Over-voltage protection under `VOLT:PROT`. */
  protection(lowestVolts: number, format: (value: number) => string): ScpiCommands {
    return {
      ...this.setting(
        "[SOURce:]VOLTage:PROTection[:LEVel]",
        (channel, value) => setOverVolts(channel, value, lowestVolts),
        ({ state }) => format(state.overVolts),
      ),
      ...this.reading("[SOURce:]VOLTage:PROTection:TRIPped?", ({ state }) => bit(state.tripped)),
      "[SOURce:]VOLTage:PROTection:CLEar": ([target]) => {
        for (const channel of this.pick(target)) channel.set({ tripped: false });
      },
    };
  }

  /** The switch of an electronic fuse or an over-current protection. */
  fuse(header: string): ScpiCommands {
    return this.setting(
      header,
      (channel, value) => channel.set({ fused: booleanArgument(value) }),
      ({ state }) => bit(state.fused),
    );
  }

  summary(): ScpiCommands {
    return {
      "STATus:QUEStionable:INSTrument:ISUMmary#:CONDition?": (_, [number]) => {
        const { live, limited } = this.numbered(number);
        return limited ? "1" : live ? "2" : "0";
      },
    };
  }

  reset(change: Parameters<SimChannel["reset"]>[0] = {}): void {
    this.tracking = [];
    this.selected = this.channels[0];
    for (const channel of this.channels) channel.reset(change);
  }
}

export function setOverVolts(channel: SimChannel, value: string | undefined, min: number): void {
  channel.set({ overVolts: numberArgument(value, { min, max: channel.rating.maxOverVolts ?? min, unit: "V" }) });
}

export function bit(value: boolean): string {
  return value ? "1" : "0";
}

/** "+1.20000E+01" */
export function scientific(value: number, decimals: number): string {
  const text = value
    .toExponential(decimals)
    .replace(/e([+-])(\d+)/, (_, sign, power) => `E${sign}${power.padStart(2, "0")}`);
  return value < 0 ? text : `+${text}`;
}
