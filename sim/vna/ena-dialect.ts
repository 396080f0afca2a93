import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { choiceArgument, numberArgument } from "../scpi/arguments.js";
import { type ScpiCommands, type ScpiInstrument, scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware, sParameter, type Trace } from "./channel.js";
import {
  byteOrderCommands,
  channelCommands,
  onlyFirstChannel,
  segmentTable,
  setSegmentTable,
} from "./channel-commands.js";
import { encodeValues } from "./data-format.js";
import { SettingCommands } from "./settings.js";

/** One of the analysers that speak the E5071C's commands. */
interface EnaModel extends Pick<ScpiInstrument, "identity" | "formatError"> {
  readonly hardware: Hardware;
  /** Of a block's byte count. */
  readonly countDigits: number;
  readonly littleEndian?: boolean;
  readonly textOnly?: boolean;
  /** Takes a segment table as text only while the data format is text. */
  readonly tableFollowsFormat?: boolean;
  /** The trigger sources with which `TRIG:SING` starts a sweep; BUS and MAN by default. */
  readonly triggeredBy?: readonly string[];
  /** Added to the shared commands; `undefined` takes one away. */
  commands(channel: Channel, data: (parameter: string) => string | Uint8Array): ScpiCommands;
}

const TRIGGER_PRESET = { source: "INT", continuous: true, wholeAverage: false, eachPoint: false, initiated: false };
const MOST_TRACES = 16;
const FORMATS: Record<string, 0 | 32 | 64> = { ASC: 0, REAL: 64, REAL32: 32 };

export function enaDialect(options: SimAnalyserOptions, model: EnaModel): SimDevice {
  const channel = new Channel(model.hardware, options, { littleEndian: model.littleEndian ?? false });
  const { settings } = channel;
  const trigger = { ...TRIGGER_PRESET };
  settings.traces[0].parameter = "S21";
  if (model.textOnly) settings.bits = 0;
  const encode = (values: Float64Array): string | Uint8Array => encodeValues(values, settings, model.countDigits);
  const data = (parameter: string): string | Uint8Array =>
    encode(channel.read(parameter, trigger.continuous && trigger.source === "INT"));
  return scpiDevice({
    identity: model.identity,
    formatError: model.formatError,
    signed: model.hardware.signed,
    errorCapacity: 100,
    guard: onlyFirstChannel,
    pending: () => channel.sweeper.pending,
    reset() {
      channel.preset();
      Object.assign(trigger, TRIGGER_PRESET);
    },
    commands: {
      ...channelCommands(channel),
      ...byteOrderCommands(channel),
      ...numberedTraceCommands(channel),
      ...triggerCommands(channel, trigger, model.triggeredBy ?? ["BUS", "MAN"]),
      "FORMat:DATA": ([type]) => {
        settings.bits = FORMATS[choiceArgument(type, model.textOnly ? ["ASCii"] : ["ASCii", "REAL", "REAL32"])];
      },
      "FORMat:DATA?": () => Object.keys(FORMATS).find((type) => FORMATS[type] === settings.bits),
      "SENSe#:SEGMent:DATA": (table) => {
        if (model.tableFollowsFormat && settings.bits !== 0) throw new ScpiFault(-104);
        setSegmentTable(channel, table);
      },
      "SENSe#:SEGMent:DATA?": () => segmentTable(channel),
      "SENSe#:CORRection:TYPE#?": (_, [, number]) =>
        channel.correctionOf(settings.traces[number - 1]?.parameter) === "off" ? "NONE,0,0" : "SOLT2,1,2",
      "SERVice:CHANnel#:TRACe:ACTive?": () => `${settings.traces.indexOf(channel.selectedTrace()) + 1}`,
      "SENSe#:FREQuency:DATA?": () => encode(channel.frequencies),
      "CALCulate#[:SELected]:DATA:XAXis?": () => encode(channel.frequencies),
      "CALCulate#[:SELected]:DATA:SDATa?": () => data(channel.selectedTrace().parameter),
      ...model.commands(channel, data),
    },
  });
}

/** Traces are numbered. */
export function numberedTraceCommands({ settings, hardware }: Channel): ScpiCommands {
  const numbered = (number: number): Trace => {
    if (!settings.traces[number - 1]) throw new ScpiFault(-114);
    return settings.traces[number - 1];
  };
  return {
    "CALCulate#:PARameter:COUNt": ([count]) => {
      const length = Math.round(numberArgument(count, { min: 1, max: MOST_TRACES }));
      settings.traces = Array.from({ length }, (_, index) => settings.traces[index] ?? { name: "", parameter: "S11" });
      settings.selected = settings.traces[0];
    },
    "CALCulate#:PARameter:COUNt?": () => `${hardware.signed ? "+" : ""}${settings.traces.length}`,
    "CALCulate#:PARameter#:DEFine": ([parameter], [, number]) => {
      numbered(number).parameter = sParameter(parameter);
    },
    "CALCulate#:PARameter#:DEFine?": (_, [, number]) => numbered(number).parameter,
    "CALCulate#:PARameter#:SELect": (_, [, number]) => {
      settings.selected = numbered(number);
    },
  };
}

function triggerCommands(
  channel: Channel,
  trigger: typeof TRIGGER_PRESET,
  triggeredBy: readonly string[],
): ScpiCommands {
  const each = new SettingCommands(trigger, false, () => channel.sweeper.abort());
  const sweep = (): void => {
    trigger.initiated = false;
    // One point of a sweep leaves the trace much as it was.
    if (trigger.eachPoint) return;
    if (trigger.wholeAverage) channel.sweeper.averaged = 0;
    channel.sweep(trigger.wholeAverage ? channel.averages : 1);
  };
  return {
    ...each.choice("TRIGger[:SEQuence]:SOURce", "source", ["INTernal", "EXTernal", "MANual", "BUS"]),
    ...each.flag("TRIGger[:SEQuence]:AVERage", "wholeAverage"),
    ...each.flag("TRIGger[:SEQuence]:POINt", "eachPoint"),
    ...each.flag("INITiate#:CONTinuous", "continuous"),
    "TRIGger[:SEQuence]:SCOPe": ([scope]) => void choiceArgument(scope, ["ALL", "ACTive"]),
    "INITiate#[:IMMediate]": () => {
      if (trigger.continuous || trigger.initiated || channel.sweeper.pending) throw new ScpiFault(-213);
      trigger.initiated = true;
      if (trigger.source === "INT") sweep();
    },
    "TRIGger[:SEQuence]:SINGle": () => {
      const armed = (trigger.continuous || trigger.initiated) && !channel.sweeper.pending;
      if (!armed || !triggeredBy.includes(trigger.source)) throw new ScpiFault(-211);
      sweep();
    },
    ABORt: () => {
      trigger.initiated = false;
      channel.sweeper.abort();
    },
  };
}
