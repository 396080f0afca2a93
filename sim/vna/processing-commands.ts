import { booleanArgument, choiceArgument, numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { bit } from "../scpi/replies.js";
import { SettingCommands } from "../scpi/settings.js";
import type { Channel } from "./channel.js";
import { NO_TRACE_FUNCTIONS, type TraceFunctions } from "./processing.js";

export const OHMS = { min: 1e-3, max: 1e7, unit: "OHM" };
export const SECONDS = { min: -10, max: 10, unit: "S" };

/** The system impedance and the port extension, in Keysight's spelling. `time` ends the header of a port's delay. */
export function referenceCommands({ stimulus: each }: Channel, time = "[:TIME]"): ScpiCommands {
  return {
    ...each.number("[SENSe#:]CORRection:IMPedance[:INPut][:MAGNitude]", "systemOhms", OHMS),
    ...each.flag("[SENSe#:]CORRection:EXTension[:STATe]", "extended"),
    ...each.number(`[SENSe#:]CORRection:EXTension:PORT1${time}`, "port1Seconds", SECONDS),
    ...each.number(`[SENSe#:]CORRection:EXTension:PORT2${time}`, "port2Seconds", SECONDS),
  };
}

/** The fixture simulator and its port-Z conversion, in Keysight's spelling. */
export function fixtureCommands({ stimulus: each }: Channel): ScpiCommands {
  return {
    ...each.flag("CALCulate#:FSIMulator:STATe", "deembeds"),
    ...each.flag("CALCulate#:FSIMulator:SENDed:ZCONversion:STATe", "convertsPorts"),
    ...each.number("CALCulate#:FSIMulator:SENDed:ZCONversion:PORT1:Z0[:R]", "port1Ohms", OHMS),
    ...each.number("CALCulate#:FSIMulator:SENDed:ZCONversion:PORT2:Z0[:R]", "port2Ohms", OHMS),
  };
}

/** A switch for a setting that other makers choose by a word. */
function switchCommands(header: string, isOn: () => boolean, set: (on: boolean) => void): ScpiCommands {
  return { [header]: ([on]) => set(booleanArgument(on)), [`${header}?`]: () => bit(isOn()) };
}

/** The functions of the selected trace, each of which reaches the data that is read. They cover three makers' spellings. */
export function traceFunctionCommands(channel: Channel): ScpiCommands {
  const selected = (): TraceFunctions => (channel.selectedTrace().functions ??= { ...NO_TRACE_FUNCTIONS });
  const functions = new Proxy(NO_TRACE_FUNCTIONS, {
    get: (_, key) => Reflect.get(selected(), key),
    set: (_, key, value) => Reflect.set(selected(), key, value),
  });
  const each = new SettingCommands(functions, channel.hardware.signed);
  const root = "CALCulate#[:SELected]";
  const wordSwitch = (header: string, key: "conversion" | "domain", on: string): ScpiCommands =>
    switchCommands(
      `${root}:${header}`,
      () => functions[key] === on,
      (isOn) => void Object.assign(functions, { [key]: isOn ? on : NO_TRACE_FUNCTIONS[key] }),
    );
  return {
    ...each.choice(`${root}:MATH:FUNCtion`, "math", ["NORMal", "ADD", "SUBTract", "MULTiply", "DIVide"]),
    [`${root}:MATH:DISPlay`]: ([word]) => {
      functions.math = choiceArgument(word, ["DATA", "DMM"]) === "DATA" ? "NORM" : "DIV";
    },
    [`${root}:MATH:DISPlay?`]: () => (functions.math === "NORM" ? "DATA" : "DMM"),
    ...each.number(`${root}:CORRection:EDELay:TIME`, "delaySeconds", SECONDS),
    ...each.number(`${root}:CORRection:OFFSet:PHASe`, "offsetDegrees", { min: -360, max: 360 }),
    ...wordSwitch("CONVersion[:STATe]", "conversion", "ZAUT"),
    ...each.choice(`${root}:CONVersion:FUNCtion`, "conversion", ["OFF", "ZAUTo", "YAUTo"]),
    ...each.flag(`${root}:SMOothing[:STATe]`, "smooths"),
    ...each.flag(`${root}:FILTer[:GATE]:TIME:STATe`, "gates"),
    ...wordSwitch("TRANsform:TIME:STATe", "domain", "LOW"),
    ...each.choice(`${root}:TRANsform:TIME:TYPe`, "domain", ["FREQuency", "LOWpass", "BANDpass"]),
  };
}

/** Rohde & Schwarz's offsets, virtual networks, reference impedances, port powers and frequency conversion. */
export function rohdeSchwarzProcessing({ settings, stimulus: each }: Channel): ScpiCommands {
  const offsetsDb = [0, 0];
  const ohms = (port: number): "port1Ohms" | "port2Ohms" => (port === 1 ? "port1Ohms" : "port2Ohms");
  const seconds = (port: number): "port1Seconds" | "port2Seconds" => (port === 1 ? "port1Seconds" : "port2Seconds");
  return {
    "[SENSe#:]PORT#:ZREFerence": ([real], [, port]) => {
      Object.assign(settings, { convertsPorts: true, [ohms(port)]: numberArgument(real, OHMS) });
    },
    "[SENSe#:]PORT#:ZREFerence?": (_, [, port]) => `${settings[ohms(port)]},0`,
    "[SENSe#:]CORRection:EDELay#[:TIME]": ([delay], [, port]) => {
      Object.assign(settings, { extended: true, [seconds(port)]: numberArgument(delay, SECONDS) });
    },
    "[SENSe#:]CORRection:EDELay#[:TIME]?": (_, [, port]) => `${settings[seconds(port)]}`,
    ...each.flag("CALCulate#:TRANsform:VNETworks:SENDed:DEEMbedding1[:STATe]", "deembeds"),
    "CALCulate#:TRANsform:VNETworks:SENDed:DEEMbedding|EMBedding#[:STATe]?": () => "0",
    "SOURce#:POWer#:OFFSet": ([db], [, port]) => {
      offsetsDb[port - 1] = numberArgument(db, { min: -300, max: 300 });
      Object.assign(settings, { portsCoupled: offsetsDb[1] === 0, port2Dbm: settings.powerDbm + offsetsDb[1] });
    },
    "SOURce#:POWer#:OFFSet?": (_, [, port]) => `${offsetsDb[port - 1]},CPAD`,
    "[SENSe#:]FREQuency:CONVersion": ([kind]) => {
      settings.offsetsFrequency = choiceArgument(kind, ["FUNDamental", "ARBitrary"]) === "ARB";
    },
    "[SENSe#:]FREQuency:CONVersion?": () => (settings.offsetsFrequency ? "ARB" : "FUND"),
  };
}
