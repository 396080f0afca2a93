import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, channelList, choiceArgument, numberArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { bit, scientific } from "../scpi/replies.js";
import { ScpiFault } from "../scpi/status.js";
import { shortForm } from "../scpi/syntax.js";
import { type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { ScpiPanel } from "./scpi-panel.js";

const RANGES = [0.2, 2, 20, 200];
const accuracy: Accuracy = { set: [1.5e-4, 0.005], read: [1.5e-4, 0.005] };
export const SOURCE_METER = {
  openSenseVolts: 40,
  minVolts: -210,
  maxVolts: 210,
  stepVolts: 0.0005,
  minAmperes: 1e-9,
  maxAmperes: 1.05,
};
const format = (value: number): string => scientific(value, 6);

/** The least range that holds the voltage of an argument. It is refused unless it holds the present level too. */
export function rangeFor(channel: SimChannel, argument: string): number {
  const wanted = Math.abs(numberArgument(argument, { min: -210, max: 210 }));
  const range = RANGES.find((candidate) => wanted <= 1.05 * candidate) ?? 200;
  if (Math.abs(channel.state.volts) > 1.05 * range) throw new ScpiFault(-221);
  return range;
}

/** Measuring resistance automatically, a unit drives a current of its own choice. */
export function autoOhms(channel: SimChannel, value: string): void {
  if (choiceArgument(value, ["MANual", "AUTO"]) === "AUTO") channel.set({ sourcesCurrent: true });
}

/**
 * Source-measure units whose headers carry the channel's number. They are left on the 2 V range with a level set, and
 * in the other reading sourcing current.
 */
class SourceMeter extends ScpiPanel {
  private readonly ranges = new Map(this.channels.map((channel) => [channel, 2]));

  constructor(options: SimSupplyOptions, count: number) {
    super(simChannels(options, 10, Array(count).fill({ ...SOURCE_METER, accuracy })), format);
    this.setAll({ volts: -1.9, amperes: 1, sourcesCurrent: options.alternate === true });
  }

  override reset(): void {
    super.reset({ amperes: 105e-6 });
    this.ranges.clear();
  }

  /** A setting that is checked, but changes nothing that the board could notice. */
  choice(header: string, keywords: readonly string[]): ScpiCommands {
    return this.setting(header, (_, value) => void choiceArgument(value, keywords));
  }

  /** The commands that the makers share, given the header of the current limit. */
  sourcing(limit: string): ScpiCommands {
    const setLevel = (channel: SimChannel, value: string): void => {
      const most = 1.05 * (this.ranges.get(channel) ?? 20);
      channel.set({ volts: numberArgument(value, { min: -most, max: most }) });
    };
    return {
      ...this.setting(
        "SOURce#:FUNCtion[:MODE]",
        (channel, value) => channel.set({ sourcesCurrent: choiceArgument(value, ["VOLTage", "CURRent"]) === "CURR" }),
        ({ state }) => (state.sourcesCurrent ? "CURR" : "VOLT"),
      ),
      ...this.setting("SOURce#:VOLTage[:LEVel]", setLevel, ({ state }) => format(state.volts)),
      ...this.setting("SOURce#:VOLTage:RANGe", (channel, value) => this.ranges.set(channel, rangeFor(channel, value))),
      ...this.amperes(limit),
      ...this.reading(`${limit}:TRIPped?`, ({ limited }) => bit(limited)),
      ...this.flag("OUTPut#[:STATe]", "on", ({ live }) => bit(live)),
      ...this.choice("SENSe#:CURRent:RANGe:AUTO", ["ON", "OFF"]),
    };
  }
}

/** Keithley 2450 in its SCPI command set, which rejects the 2400's commands for the limit and the off state. */
export function simKeithley2450(options: SimSupplyOptions): SimDevice {
  const unit = new SourceMeter(options, 1);
  const levels = [2, 5, 10, 20, 40, 60, 80, 100, 120, 140, 160, 180].map((volts) => `PROT${volts}`);
  const [channel] = unit.channels;
  // Each measure function keeps its own choice of two or four wires, and the one in use decides.
  const sensing = { inUse: "CURR", remote: new Set<string>() };
  const sense = (): void => channel.set({ sensesRemotely: sensing.remote.has(sensing.inUse) });
  const wires = ["VOLTage", "CURRent", "RESistance"].map(
    (name): ScpiCommands => ({
      [`[SENSe:]${name}:RSENse`]: ([value]) => {
        sensing.remote[booleanArgument(value) ? "add" : "delete"](shortForm(name));
        if (channel.state.sensesRemotely !== sensing.remote.has(sensing.inUse)) channel.set({ on: false });
        sense();
      },
      [`[SENSe:]${name}:RSENse?`]: () => bit(sensing.remote.has(shortForm(name))),
    }),
  );
  const language = { now: "SCPI", next: "SCPI" };
  return scpiDevice({
    identity: "KEITHLEY INSTRUMENTS,MODEL 2450,SIM00001,1.7.12b",
    formatError: (code, text) => `${code},"${text};${code === 0 ? "0;0 0" : "1;2024/01/01 00:00:00.000"}"`,
    reset() {
      Object.assign(sensing, { inUse: "CURR", remote: new Set() });
      unit.reset();
    },
    powerOn() {
      language.now = language.next;
    },
    guard(header) {
      if (language.now === "TSP" && !header.startsWith("*")) throw new ScpiFault(-285, "TSP Syntax error");
    },
    commands: {
      "*LANG": ([value]) => {
        language.next = choiceArgument(value, ["SCPI", "TSP"]);
      },
      "*LANG?": () => language.now,
      ...Object.assign({}, ...wires),
      ...unit.mode("ROUTe:TERMinals", "disconnected", ["FRONt", "REAR"]),
      ...unit.mode("[SENSe:]VOLTage:RELative:STATe", "misreads"),
      ...unit.mode("[SENSe:]VOLTage:UNIT", "misreads", ["VOLT", "OHM", "WATT"]),
      ...unit.mode("[SENSe:]VOLTage:AVERage[:STATe]", "misreads"),
      ...unit.mode("CALCulate:VOLTage:MATH:STATe", "misreads"),
      ...unit.sourcing("SOURce#:VOLTage:ILIMit"),
      ...unit.choice("OUTPut#:VOLTage:SMODe", ["NORMal", "ZERO", "HIMPedance", "GUARd"]),
      ...unit.choice("SOURce#:VOLTage:PROTection", [...levels, "NONE"]),
      ...unit.setting("SENSe#:COUNt", (_, value) => void numberArgument(value, { min: 1, max: 300_000 })),
      INITiate: () => channel.set({ programmed: true }),
      ABORt: () => channel.set({ programmed: false }),
      "MEASure:VOLTage?": () => {
        sensing.inUse = "VOLT";
        sense();
        return format(channel.measuredVolts);
      },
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
      ...unit.sourcing("SENSe#:CURRent:PROTection"),
      ...unit.choice("SOURce#:FUNCtion:SHAPe", ["DC", "PULSe"]),
      ...unit.mode("SOURce#:VOLTage:MODE", "programmed", ["FIXed", "SWEep", "LIST"]),
      ...unit.mode("SENSe#:REMote", "sensesRemotely"),
      ...unit.setting("SENSe#:RESistance:MODE", autoOhms),
      ABORt: ([list]) => void channelList(list, count),
      ...unit.choice("SOURce#:VOLTage:RANGe:AUTO", ["ON", "OFF"]),
      ...unit.choice("OUTPut#:OFF:MODE", ["ZERO", "HIZ", "NORMal"]),
      ...unit.choice("OUTPut#:OFF:AUTO", ["ON", "OFF"]),
      ...unit.setting("OUTPut#:PROTection[:STATe]", (channel, value) => channel.set({ fused: booleanArgument(value) })),
      "FORMat[:DATA]": ([value]) => void choiceArgument(value, ["ASCii", "REAL"]),
      "MEASure:VOLTage?": ([list = "(@1)"]) => {
        const channels = channelList(list, count).map((number) => unit.numbered(number));
        for (const channel of channels) channel.set({ on: true });
        return channels.map(({ measuredVolts }) => format(measuredVolts)).join(",");
      },
    },
  });
}
