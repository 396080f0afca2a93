import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { choiceArgument, stringArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { SettingCommands } from "../scpi/settings.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware, sParameter, type Trace } from "./channel.js";
import { onlyFirstChannel, scpiAnalyser, segmentCommands, sizedFormatCommands } from "./channel-commands.js";
import { NOT_A_NUMBER } from "./data-format.js";
import { NamedTraces } from "./named-traces.js";
import { rohdeSchwarzProcessing } from "./processing-commands.js";

const ZNB8: Hardware = {
  minHz: 9e3,
  maxHz: 8.5e9,
  maxPoints: 100_001,
  maxAverages: 1000,
  ifbwHz: [1, 1e6],
  powerDbm: [-55, 13],
  strict: true,
  unswept: NOT_A_NUMBER,
  dropsCorrection: true,
};
const ZND: Hardware = { ...ZNB8, minHz: 100e3, maxHz: 4.5e9, maxPoints: 5001, ifbwHz: [1, 300e3], powerDbm: [-20, 3] };
const TRIGGER_PRESET = { source: "IMM", continuous: true, sweeps: 1, averageMode: "AUTO" };

/** A Rohde & Schwarz ZNB8. The alternate one swaps NORM and SWAP, has no averaging mode, and is in spectrum mode. */
export function simZnb(options: SimAnalyserOptions): SimDevice {
  return rohdeSchwarz(options, ZNB8, "ZNB8-2Port", false);
}

/** A base ZND, which drives only port 1. The alternate one drives both. */
export function simZnd(options: SimAnalyserOptions): SimDevice {
  return rohdeSchwarz(options, ZND, "ZND-2Port", !options.alternate);
}

function rohdeSchwarz(options: SimAnalyserOptions, hardware: Hardware, model: string, onePath: boolean): SimDevice {
  const { alternate = false } = options;
  const presets = { powerDbm: -10, littleEndian: true, traces: [{ name: "Trc1", parameter: "S21" }] };
  const channel = new Channel({ ...hardware, swapsByteOrder: alternate }, options, presets);
  const traces = new NamedTraces(channel, {
    fold: (name) => name.toUpperCase(),
    quote: "'",
    duplicate: new ScpiFault(-221, "Settings conflict;the trace name is in use"),
  });
  const trigger = channel.panel(TRIGGER_PRESET);
  trigger.sweeps = 3;
  Object.assign(channel.settings, { sourceOn: false, littleEndian: false });

  const measurable = (argument: string | undefined): string => {
    const parameter = sParameter(stringArgument(argument));
    if (onePath && parameter.endsWith("2")) throw new ScpiFault(-241, "Hardware missing");
    return parameter;
  };
  const data = (kind: string | undefined, { parameter }: Trace): string | Uint8Array => {
    choiceArgument(kind, ["SDATa"]);
    return channel.encode(channel.read(parameter, trigger.continuous && trigger.source === "IMM"));
  };
  const seconds = (): string => `${channel.drivenPorts * channel.sweepSeconds}`;
  const instrument = { mode: alternate ? "SAN" : "NWA" };
  const modeCommands = new SettingCommands(instrument).choice("INSTrument[:SELect]", "mode", ["NWA", "SAN"]);
  const averageModes = ["AUTO", "FLATten", "REDuce", "MOVing"];
  const averageCommands = new SettingCommands(trigger).choice("[SENSe#:]AVERage:MODE", "averageMode", averageModes);
  return scpiAnalyser(channel, {
    identity: `Rohde${alternate ? "&" : "-"}Schwarz,${model},SIM0000000000001,3.45`,
    errorCapacity: 100,
    guard(header) {
      onlyFirstChannel(header);
      if (instrument.mode === "SAN" && /^CALC/i.test(header)) throw new ScpiFault(-113);
    },
    commands: {
      ...segmentCommands(channel, { startOn: true }),
      ...sizedFormatCommands(channel),
      ...traces.commands(),
      ...triggerCommands(channel, trigger),
      ...rohdeSchwarzProcessing(channel),
      ...(alternate ? modeCommands : averageCommands),
      "SYSTem:FREQuency?": ([end]) =>
        `${choiceArgument(end, ["MINimum", "MAXimum"]) === "MIN" ? hardware.minHz : hardware.maxHz}`,
      "SYSTem:DISPlay:UPDate": (_) => {},
      "INSTrument:PORT:COUNt?": () => "2",
      "[SENSe#:]SWEep:TIME?": seconds,
      "[SENSe#:]SEGMent#:SWEep:TIME:SUM?": seconds,
      "[SENSe#:]CORRection:SSTate?": () => {
        // With only the factory's calibration it has no label, although it says that its correction is on.
        if (options.calibrated?.length === 0) return "''";
        const labels = { off: "'Cal Off'", exact: "'Cal'", interpolated: "'Cal int'" };
        const label = labels[channel.correctionOf(channel.selectedTrace().parameter)];
        return alternate ? label.toUpperCase() : label;
      },
      "CALCulate#:PARameter:SDEFine": ([name, parameter]) => {
        channel.settings.selected = traces.define(name, measurable(parameter));
      },
      "CALCulate#:PARameter:MEASure": ([name, parameter]) => {
        traces.find(name).parameter = measurable(parameter);
      },
      "CALCulate#:PARameter:CATalog?": () => traces.catalogue(),
      "CALCulate#:DATA:STIMulus?": () => channel.encode(channel.frequencies),
      "CALCulate#:DATA?": ([kind]) => data(kind, channel.selectedTrace()),
      "CALCulate#:DATA:TRACe?": ([name, kind]) => data(kind, traces.find(name)),
    },
  });
}

function triggerCommands(channel: Channel, trigger: typeof TRIGGER_PRESET): ScpiCommands {
  const each = new SettingCommands(trigger, false, () => channel.sweeper.abort());
  return {
    ...each.choice("TRIGger#[:SEQuence]:SOURce", "source", ["IMMediate", "EXTernal", "MANual"]),
    ...each.flag("INITiate#:CONTinuous[:ALL]", "continuous"),
    ...each.integer("[SENSe#:]SWEep:COUNt", "sweeps", { min: 1, max: 100_000 }),
    "INITiate#[:IMMediate][:ALL]": () => {
      if (trigger.continuous) throw new ScpiFault(-213);
      if (trigger.source === "IMM") channel.sweep(trigger.sweeps);
      else void channel.sweeper.awaitTrigger();
    },
  };
}
