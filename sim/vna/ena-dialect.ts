import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands, ScpiInstrument } from "../scpi/device.js";
import { SettingCommands } from "../scpi/settings.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware, sParameter } from "./channel.js";
import { namedFormatCommands, scpiAnalyser, segmentTable, setSegmentTable } from "./channel-commands.js";
import type { TraceFunctions } from "./processing.js";
import { fixtureCommands, referenceCommands } from "./processing-commands.js";

/** One of the analysers that speak the E5071C's commands. */
interface EnaModel extends Pick<ScpiInstrument, "identity" | "formatError"> {
  readonly hardware: Hardware;
  readonly littleEndian?: boolean;
  readonly textOnly?: boolean;
  /** Takes a segment table as text only while the data format is text. */
  readonly tableFollowsFormat?: boolean;
  /** The trigger sources with which `TRIG:SING` starts a sweep; BUS and MAN by default. */
  readonly triggeredBy?: readonly string[];
  /** Added to the shared commands; `undefined` takes one away. */
  commands(channel: Channel, data: (parameter: string) => string | Uint8Array): ScpiCommands;
}

const TRIGGER_PRESET = {
  source: "INT",
  continuous: true,
  wholeAverage: false,
  eachPoint: false,
  initiated: false,
  scope: "ALL",
  activeChannel: 1,
};
const MOST_TRACES = 16;

export function enaDialect(options: SimAnalyserOptions, model: EnaModel): SimDevice {
  const channel = new Channel(model.hardware, options, { littleEndian: model.littleEndian ?? false });
  const { settings } = channel;
  const trigger = channel.panel(TRIGGER_PRESET);
  settings.traces[0].parameter = "S21";
  if (model.textOnly) settings.bits = 0;
  const data = (parameter: string, functions?: TraceFunctions): string | Uint8Array =>
    channel.encode(channel.read(parameter, trigger.continuous && trigger.source === "INT", functions));
  const [min, max] = model.hardware.powerDbm;
  return scpiAnalyser(channel, {
    identity: model.identity,
    formatError: model.formatError,
    errorCapacity: 100,
    commands: {
      ...numberedTraceCommands(channel),
      ...triggerCommands(channel, trigger, model),
      ...referenceCommands(channel),
      ...fixtureCommands(channel),
      ...channel.stimulus.flag("SENSe#:OFFSet[:STATe]", "offsetsFrequency"),
      ...channel.stimulus.flag("SOURce#:POWer:PORT:COUPle", "portsCoupled"),
      ...channel.stimulus.number("SOURce#:POWer:PORT2", "port2Dbm", { min, max }),
      ...namedFormatCommands(channel, model.textOnly ? ["ASCii"] : ["ASCii", "REAL", "REAL32"]),
      "SENSe#:SEGMent:DATA": (table) => {
        if (model.tableFollowsFormat && settings.bits !== 0) throw new ScpiFault(-104);
        setSegmentTable(channel, table);
      },
      "SENSe#:SEGMent:DATA?": () => segmentTable(channel),
      "SENSe#:CORRection:TYPE#?": (_, [, number]) =>
        channel.correctionOf(settings.traces[number - 1]?.parameter) === "off" ? "NONE,0,0" : "SOLT2,1,2",
      "SERVice:CHANnel#:TRACe:ACTive?": () => `${settings.traces.indexOf(channel.selectedTrace()) + 1}`,
      "SENSe#:FREQuency:DATA?": () => channel.encode(channel.frequencies),
      "CALCulate#[:SELected]:DATA:XAXis?": () => channel.encode(channel.frequencies),
      "CALCulate#[:SELected]:DATA:SDATa?": () =>
        data(channel.selectedTrace().parameter, channel.selectedTrace().functions),
      ...model.commands(channel, data),
    },
  });
}

/** Traces are numbered. */
export function numberedTraceCommands(channel: Channel): ScpiCommands {
  const { settings } = channel;
  return {
    "CALCulate#:PARameter:COUNt": ([count]) => {
      const length = Math.round(numberArgument(count, { min: 1, max: MOST_TRACES }));
      settings.traces = Array.from({ length }, (_, index) => settings.traces[index] ?? { name: "", parameter: "S11" });
      settings.selected = settings.traces[0];
    },
    "CALCulate#:PARameter:COUNt?": () => channel.stimulus.whole(settings.traces.length),
    "CALCulate#:PARameter#:DEFine": ([parameter], [, number]) => {
      channel.numberedTrace(number).parameter = sParameter(parameter);
    },
    "CALCulate#:PARameter#:DEFine?": (_, [, number]) => channel.numberedTrace(number).parameter,
    "CALCulate#:PARameter#:SELect": (_, [, number]) => {
      settings.selected = channel.numberedTrace(number);
    },
  };
}

function triggerCommands(channel: Channel, trigger: typeof TRIGGER_PRESET, model: EnaModel): ScpiCommands {
  const { triggeredBy = ["BUS", "MAN"] } = model;
  const each = new SettingCommands(trigger, false, () => channel.sweeper.abort());
  const sweep = (): void => {
    trigger.initiated = false;
    // One point of a sweep leaves the trace much as it was, and so does a sweep of another channel.
    if (trigger.eachPoint || (trigger.scope === "ACT" && trigger.activeChannel !== 1)) return;
    if (trigger.wholeAverage) channel.sweeper.averaged = 0;
    channel.sweep(trigger.wholeAverage ? channel.averages : 1);
  };
  return {
    ...each.choice("TRIGger[:SEQuence]:SOURce", "source", ["INTernal", "EXTernal", "MANual", "BUS"]),
    ...each.flag("TRIGger[:SEQuence]:AVERage", "wholeAverage"),
    ...each.flag("TRIGger[:SEQuence]:POINt", "eachPoint"),
    ...each.flag("INITiate#:CONTinuous", "continuous"),
    ...each.choice("TRIGger[:SEQuence]:SCOPe", "scope", ["ALL", "ACTive"]),
    "DISPlay:WINDow#:ACTivate": (_, [number]) => {
      trigger.activeChannel = number;
    },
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
