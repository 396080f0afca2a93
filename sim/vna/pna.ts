import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { booleanArgument, choiceArgument, numberArgument, stringArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { bit, signedReal } from "../scpi/replies.js";
import { SettingCommands } from "../scpi/settings.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware, type Trace } from "./channel.js";
import { scpiAnalyser, segmentCommands, sizedFormatCommands } from "./channel-commands.js";
import { NamedTraces } from "./named-traces.js";
import { fixtureCommands, referenceCommands } from "./processing-commands.js";

const N5232B: Hardware = {
  minHz: 300e3,
  maxHz: 20e9,
  maxPoints: 100_003,
  maxAverages: 65_536,
  ifbwHz: [1, 15e6],
  powerDbm: [-30, 13],
  strict: true,
  signed: true,
  dropsCorrection: true,
};
const TRIGGER_PRESET = { source: "IMM", mode: "CONT", groups: 1, averageMode: "SWE" };

/** A Keysight PNA-L. The alternate one has old Agilent firmware, which knows fewer queries. */
export function simPna(options: SimAnalyserOptions): SimDevice {
  const old = options.alternate;
  const hardware = old ? { ...N5232B, maxHz: 13.5e9, maxPoints: 16_001 } : N5232B;
  const channel = new Channel(hardware, options, { ifbwHz: 100e3, traces: [{ name: "CH1_S11_1", parameter: "S11" }] });
  const traces = new NamedTraces(channel, {
    fold: (name) => name,
    quote: '"',
    duplicate: new ScpiFault(104, "Duplicate measurement name"),
  });
  const trigger = channel.panel(TRIGGER_PRESET);
  channel.settings.sourceOn = false;
  channel.settings.selected = traces.define("'CH1_S21_2'", "S21");

  const freeRunning = (): boolean => trigger.mode === "CONT" && trigger.source === "IMM";
  const data = ({ parameter }: Trace): string | Uint8Array => channel.encode(channel.read(parameter, freeRunning()));
  const numbered = (number: number): Trace => channel.settings.traces[number - 1] ?? traces.find("''");
  const recent: ScpiCommands = {
    "SYSTem:CAPability:POINts:MAXimum?": () => `+${hardware.maxPoints}`,
    "SYSTem:CAPability:HARDware:PORTs:COUNt?": () => "+2",
    "SYSTem:MEASure:CATalog?": (_) => `"${channel.settings.traces.map((_, index) => index + 1)}"`,
    "CALCulate#:X[:VALues]?": () => channel.selectedTrace() && channel.encode(channel.frequencies),
    "CALCulate#:MEASure#:X[:VALues]?": () => channel.encode(channel.frequencies),
    "CALCulate#:MEASure#:DATA:SDATA?": (_, [, number]) => data(numbered(number)),
  };
  return scpiAnalyser(channel, {
    identity: old
      ? "Agilent Technologies,N5230C,SIM00001,A.09.42.01"
      : "Keysight Technologies,N5232B,SIM00001,A.17.20.07",
    separator: old ? "; " : ";",
    errorCapacity: 100,
    commands: {
      ...segmentCommands(channel, { startOn: false }),
      ...sizedFormatCommands(channel),
      ...traces.commands(),
      ...triggerCommands(channel, trigger),
      ...referenceCommands(channel),
      ...fixtureCommands(channel),
      ...portPowerCommands(channel),
      ...channel.stimulus.flag("SENSe#:FOM[:STATe]", "offsetsFrequency"),
      ...(old ? {} : recent),
      "SYSTem:PRESet": () => {
        const { bits, littleEndian } = channel.settings;
        channel.preset();
        Object.assign(channel.settings, { bits, littleEndian });
      },
      "SYSTem:CAPability:FREQuency:MINimum?": () => signedReal(hardware.minHz),
      "SYSTem:CAPability:FREQuency:MAXimum?": () => signedReal(hardware.maxHz),
      "CALCulate#:PARameter[:DEFine][:EXTended]": ([name, parameter]) => void traces.define(name, parameter),
      "CALCulate#:PARameter:CATalog[:EXTended]?": () => traces.catalogue(),
      "CALCulate#:CORRection:INDicator?": () =>
        ({ off: "NONE", exact: "MAST", interpolated: "INT" })[channel.correctionOf(channel.selectedTrace().parameter)],
      "SENSe#:X[:VALues]?": () => channel.encode(channel.frequencies),
      "MMEMory:STORe:TRACe:FORMat:SNP": ([format]) => void choiceArgument(format, ["RI"]),
      "MMEMory:STORe:TRACe:FORMat:SNP?": () => "RI",
      "CALCulate#:DATA:SNP:PORTs?": ([ports]) => {
        if (!/^1, ?2$/.test(stringArgument(ports))) throw new ScpiFault(-224);
        return channel.encode(
          wholeMatrix(channel, old ? ["S11", "S12", "S21", "S22"] : ["S11", "S21", "S12", "S22"], freeRunning()),
        );
      },
      "CALCulate#:DATA?": ([kind]) => choiceArgument(kind, ["SDATA"]) && data(channel.selectedTrace()),
    },
  });
}

/** While the ports are coupled, port 2's power is port 1's. */
function portPowerCommands({ settings, stimulus: each, hardware }: Channel): ScpiCommands {
  const [min, max] = hardware.powerDbm;
  const key = (): "powerDbm" | "port2Dbm" => (settings.portsCoupled ? "powerDbm" : "port2Dbm");
  return {
    ...each.flag("SOURce#:POWer:COUPle", "portsCoupled"),
    "SOURce#:POWer2": ([dbm]) => {
      settings[key()] = +numberArgument(dbm, { min, max, unit: "DBM" }).toFixed(2);
    },
    "SOURce#:POWer2?": () => each.real(settings[key()]),
  };
}

/** The frequencies, then each parameter's real parts and its imaginary parts. One with no trace is silently zero. */
function wholeMatrix(channel: Channel, order: readonly string[], freeRunning: boolean): Float64Array {
  const points = channel.frequencies.length;
  const values = new Float64Array(9 * points);
  values.set(channel.frequencies);
  for (const [index, wanted] of order.entries()) {
    if (!channel.settings.traces.some(({ parameter }) => parameter === wanted)) continue;
    const trace = channel.read(wanted, freeRunning);
    for (let at = 0; at < trace.length; at++) values[(1 + 2 * index + (at & 1)) * points + (at >> 1)] = trace[at];
  }
  return values;
}

function triggerCommands(channel: Channel, trigger: typeof TRIGGER_PRESET): ScpiCommands {
  const each = new SettingCommands(trigger, true);
  const counted = (): boolean => trigger.mode === "SING" || trigger.mode === "GRO";
  const sweep = (): void => channel.sweep(trigger.mode === "GRO" ? trigger.groups : 1);
  return {
    ...each.choice("TRIGger[:SEQuence]:SOURce", "source", ["IMMediate", "EXTernal", "MANual"]),
    ...each.choice("[SENSe#:]AVERage:MODE", "averageMode", ["SWEep", "POINt"]),
    ...each.integer("[SENSe#:]SWEep:GROups:COUNt", "groups", { min: 1, max: 2e6 }),
    "[SENSe#:]SWEep:MODE": ([mode]) => {
      trigger.mode = choiceArgument(mode, ["HOLD", "CONTinuous", "GROups", "SINGle"]);
      channel.sweeper.abort();
      // With any other source it waits for a trigger that never comes.
      if (counted() && trigger.source === "IMM") sweep();
      else if (counted()) void channel.sweeper.awaitTrigger();
    },
    "[SENSe#:]SWEep:MODE?": () => (counted() && !channel.sweeper.pending ? "HOLD" : trigger.mode),
    "INITiate:CONTinuous": ([on]) => {
      trigger.source = booleanArgument(on) ? "IMM" : "MAN";
    },
    "INITiate:CONTinuous?": () => bit(trigger.source === "IMM"),
    "INITiate#[:IMMediate]": () => {
      if (trigger.source !== "MAN") throw new ScpiFault(-213);
      sweep();
    },
    ABORt: () => channel.sweeper.abort(),
  };
}
