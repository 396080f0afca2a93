import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, channelList, choiceArgument, numberArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { bit, ScpiPanel, scientific } from "./scpi-panel.js";

const RANGES = [0.2, 2, 20, 200];
const accuracy: Accuracy = { set: [1.5e-4, 0.005], read: [1.5e-4, 0.005] };
const RATING = { minVolts: -210, maxVolts: 210, stepVolts: 0.0005, minAmperes: 1e-9, maxAmperes: 1.05, accuracy };
const format = (value: number): string => scientific(value, 6);

/**
 * Source-measure units whose headers carry the channel's number. They are left on the 2 V range with a level set, and
 * in the other reading sourcing current.
 */
class SourceMeter {
  readonly panel: ScpiPanel;
  private readonly ranges = new Map<SimChannel, number>();

  constructor(options: SimSupplyOptions, count: number) {
    this.panel = new ScpiPanel(simChannels(options, 10, Array(count).fill(RATING)));
    for (const channel of this.panel.channels) {
      channel.set({ volts: -1.9, amperes: 1, sourcesCurrent: options.alternate === true });
      this.ranges.set(channel, 2);
    }
  }

  reset(): void {
    this.panel.reset({ amperes: 105e-6 });
    this.ranges.clear();
  }

  setting(
    header: string,
    write: (channel: SimChannel, value: string) => void,
    read?: (channel: SimChannel) => string,
  ): ScpiCommands {
    return {
      [header]: ([value], [number]) => write(this.panel.numbered(number), value),
      ...(read && this.reading(`${header}?`, read)),
    };
  }

  reading(header: string, read: (channel: SimChannel) => string): ScpiCommands {
    return { [header]: (_, [number]) => read(this.panel.numbered(number)) };
  }

  /** Settings that are checked, but change nothing that the board could notice. */
  choices(keywords: Readonly<Record<string, readonly string[]>>): ScpiCommands {
    const settings = Object.entries(keywords).map(([header, words]) =>
      this.setting(header, (_, value) => void choiceArgument(value, words)),
    );
    return Object.assign({}, ...settings);
  }

  /** The commands that the makers share, given the header of the current limit. */
  basics(limit: string): ScpiCommands {
    return {
      ...this.setting(
        "SOURce#:FUNCtion[:MODE]",
        (channel, value) => channel.set({ sourcesCurrent: choiceArgument(value, ["VOLTage", "CURRent"]) === "CURR" }),
        ({ state }) => (state.sourcesCurrent ? "CURR" : "VOLT"),
      ),
      ...this.setting(
        "SOURce#:VOLTage[:LEVel]",
        (channel, value) => {
          const most = 1.05 * (this.ranges.get(channel) ?? 20);
          channel.set({ volts: numberArgument(value, { min: -most, max: most }) });
        },
        ({ state }) => format(state.volts),
      ),
      ...this.setting("SOURce#:VOLTage:RANGe", (channel, value) => {
        const wanted = Math.abs(numberArgument(value, { min: -210, max: 210 }));
        const range = RANGES.find((candidate) => wanted <= 1.05 * candidate) ?? 200;
        if (Math.abs(channel.state.volts) > 1.05 * range) throw new ScpiFault(-221);
        this.ranges.set(channel, range);
      }),
      ...this.setting(
        limit,
        (channel, value) => this.panel.setAmperes(channel, value),
        ({ state }) => format(state.amperes),
      ),
      ...this.reading(`${limit}:TRIPped?`, ({ limited }) => bit(limited)),
      ...this.setting(
        "OUTPut#[:STATe]",
        (channel, value) => channel.set({ on: booleanArgument(value) }),
        ({ live }) => bit(live),
      ),
      ...this.choices({ "SENSe#:CURRent:RANGe:AUTO": ["ON", "OFF"] }),
    };
  }
}

/** Keithley 2450 in its SCPI command set, which rejects the 2400's commands for the limit and the off state. */
export function simKeithley2450(options: SimSupplyOptions): SimDevice {
  const unit = new SourceMeter(options, 1);
  const levels = [2, 5, 10, 20, 40, 60, 80, 100, 120, 140, 160, 180].map((volts) => `PROT${volts}`);
  return scpiDevice({
    identity: "KEITHLEY INSTRUMENTS,MODEL 2450,SIM00001,1.7.12b",
    formatError: (code, text) => `${code},"${text};${code === 0 ? "0;0 0" : "1;2024/01/01 00:00:00.000"}"`,
    reset: () => unit.reset(),
    commands: {
      ...unit.basics("SOURce#:VOLTage:ILIMit"),
      ...unit.choices({ "OUTPut#:VOLTage:SMODe": ["NORMal", "ZERO", "HIMPedance", "GUARd"] }),
      ...unit.setting("SOURce#:VOLTage:PROTection", (_, value) => {
        if (![...levels, "NONE"].includes(value.toUpperCase())) throw new ScpiFault(-224);
      }),
      ...unit.setting("SENSe#:COUNt", (_, value) => void numberArgument(value, { min: 1, max: 300_000 })),
      ABORt: () => {},
      "MEASure:VOLTage?": () => format(unit.panel.channels[0].measuredVolts),
    },
  });
}

/** Keysight B2902A, where a measurement switches its output on. The other reading is the one-channel B2901B. */
export function simB2900(options: SimSupplyOptions): SimDevice {
  const count = options.alternate ? 1 : 2;
  const unit = new SourceMeter(options, count);
  return scpiDevice({
    identity: options.alternate
      ? "Keysight Technologies,B2901B,SIM0000001,5.0.2029.1911"
      : "Agilent Technologies,B2902A,SIM0000001,3.4.2011.5100",
    signed: true,
    reset: () => unit.reset(),
    commands: {
      ...unit.basics("SENSe#:CURRent:PROTection"),
      ...unit.choices({
        "SOURce#:FUNCtion:SHAPe": ["DC", "PULSe"],
        "SOURce#:VOLTage:MODE": ["FIXed", "SWEep", "LIST"],
        "SOURce#:VOLTage:RANGe:AUTO": ["ON", "OFF"],
        "OUTPut#:OFF:MODE": ["ZERO", "HIZ", "NORMal"],
        "OUTPut#:OFF:AUTO": ["ON", "OFF"],
      }),
      ...unit.setting("OUTPut#:PROTection[:STATe]", (channel, value) => channel.set({ fused: booleanArgument(value) })),
      "FORMat[:DATA]": ([value]) => void choiceArgument(value, ["ASCii", "REAL"]),
      "MEASure:VOLTage?": ([list = "(@1)"]) => {
        const channels = channelList(list, count).map((number) => unit.panel.numbered(number));
        for (const channel of channels) channel.set({ on: true });
        return channels.map(({ measuredVolts }) => format(measuredVolts)).join(",");
      },
    },
  });
}
