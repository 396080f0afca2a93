import { suggest } from "../../src/base/suggest.js";
import type { Board } from "../../src/board/board.js";
import { type CodeControl, type Control, controlsOf } from "../../src/board/controls.js";
import type { BenchSettings } from "../bench-schema.js";
import { Complaint, refuseKeys } from "../complaint.js";
import type { TextEntry } from "../instrument-schema.js";
import type { SourceEntry } from "./source-schema.js";
import { textMeter, textRelay, textSource } from "./text-wiring.js";
import type { MeterWiring, ModuleSource, RelayWiring, SourceAddress, SupplySource, Wiring } from "./wiring.js";

/** The Analog Output 8CH (B) takes millivolts in holding registers 0 to 7. */
const WAVESHARE_ANALOG = { channels: 8, voltsPerCount: 1e-3, maxCount: 10_000 };
const TEXT_KEYS = ["command", "reply", "query", "minVolts", "maxVolts"] as const;
const COUNT_KEYS = ["scale", "minCount", "maxCount", "zeroCount"] as const;
const VOLTAGE_KEYS = ["gain", "offset", "inverted", "tolerance", "polarity", "readBack"] as const;

type Section = "modbus" | "text" | "supplies";

/** One per control, in the board's order. Throws a `Complaint`. */
export function resolveWiring(settings: BenchSettings, board: Board): Wiring[] {
  const stray = Object.keys(settings.bias).find((control) => !board.controls.includes(control));
  if (stray !== undefined) {
    const advice = suggest(stray, board.controls);
    throw new Complaint(["bias", stray], `board ${board.name} has no such control voltage. ${advice}`);
  }
  return controlsOf(board).map((control) => {
    if (!Object.hasOwn(settings.bias, control.name)) {
      throw new Complaint(["bias"], `board ${board.name} needs a source for ${control.name}.`);
    }
    return wiringOf(settings, control, settings.bias[control.name], ["bias", control.name]);
  });
}

/** The name of an entry in a section of the bench file, which must be there. */
export function entryName(section: Section, settings: BenchSettings, name: string, path: string[]): string {
  if (Object.hasOwn(settings[section], name)) return name;
  throw new Complaint(path, `there is no "${name}" under ${section}. ${suggest(name, Object.keys(settings[section]))}`);
}

function wiringOf(settings: BenchSettings, control: Control, entry: SourceEntry, path: string[]): Wiring {
  if ([entry.modbus, entry.supply, entry.text].filter((name) => name !== undefined).length !== 1) {
    throw new Complaint(path, "name its source with one of modbus and supply, or with text.");
  }
  if (entry.polarity && entry.inverted) {
    throw new Complaint([...path, "inverted"], "with a relay, say polarity.negativeWhen instead.");
  }
  if (entry.text === undefined) refuseKeys(entry, TEXT_KEYS, path, "applies only to a text board.");
  if (entry.supply === undefined) refuseKeys(entry, ["current"], path, "applies only to a supply.");
  let source: Wiring["source"];
  if (control.kind === "code") source = codeSource(settings, control, entry, path);
  else source = (entry.supply === undefined ? moduleSource : supplySource)(settings, entry, path);
  return {
    control: control.name,
    isCode: control.kind === "code",
    source,
    gain: entry.gain ?? 1,
    offsetVolts: entry.offset ?? 0,
    inverted: entry.inverted ?? false,
    toleranceVolts: entry.tolerance ?? 0.05,
    settleMs: entry.settle === undefined ? undefined : 1000 * entry.settle,
    relay: relayOf(settings, entry, [...path, "polarity"]),
    meter: meterOf(settings, entry, [...path, "readBack"]),
  };
}

function moduleSource(settings: BenchSettings, entry: SourceEntry, path: string[]): ModuleSource {
  const { instrument, text, preset } = moduleOf(settings, entry, entry, path);
  if (preset === "waveshare-relay") throw new Complaint([...path, "modbus"], `${instrument} has only relays.`);
  const notACode = "applies only to a bank's code. For the sign of a voltage, write polarity: { coil: 0 }.";
  refuseKeys(entry, ["coil"], path, notACode);
  if (preset && (entry.channel ?? 1) > WAVESHARE_ANALOG.channels) {
    throw new Complaint([...path, "channel"], `${instrument} has ${WAVESHARE_ANALOG.channels} outputs.`);
  }
  const commands = text && textSource(text, entry, false, path);
  const usual = commands ?? (preset ? WAVESHARE_ANALOG : undefined);
  const { scale = usual?.voltsPerCount, gain = 1 } = entry;
  const { minCount = commands?.minCount ?? 0, maxCount = usual?.maxCount, zeroCount = 0 } = entry;
  if (scale === undefined) throw new Complaint(path, "scale is missing: the volts per count of its output.");
  if (maxCount === undefined)
    throw new Complaint(path, "maxCount is missing: the highest count that its output takes.");
  if (scale * gain > 0.5) {
    throw new Complaint([...path, "scale"], `${scale * gain} V per count is too coarse; write 1mV for millivolts.`);
  }
  if (zeroCount > maxCount)
    throw new Complaint([...path, "zeroCount"], `must not lie above maxCount, which is ${maxCount}.`);
  if (!text && (minCount < -0x8000 || maxCount > (minCount < 0 ? 0x7fff : 0xffff))) {
    const why = `the counts ${minCount} to ${maxCount} do not fit in a register of 16 bits.`;
    throw new Complaint([...path, "maxCount"], why);
  }
  const at = commands?.at ?? { register: addressIn(entry, "register", preset, path) };
  return { kind: "module", instrument, at, voltsPerCount: scale, minCount, maxCount, zeroCount };
}

function codeSource(settings: BenchSettings, control: CodeControl, entry: SourceEntry, path: string[]): ModuleSource {
  const { bits, maxCode } = control;
  const why = "does not apply to a bank's code, which takes a register, a first coil or a command.";
  refuseKeys(entry, ["supply", ...COUNT_KEYS, ...VOLTAGE_KEYS], path, why);
  const { instrument, text, preset } = moduleOf(settings, entry, entry, path);
  if (preset === "waveshare-analog")
    throw new Complaint([...path, "modbus"], `${instrument} makes voltages, not codes.`);
  let at: SourceAddress;
  if (text) at = textSource(text, entry, true, path).at;
  else if ((entry.register === undefined) === ((entry.coil ?? entry.channel) === undefined)) {
    throw new Complaint(path, `write either register, or coil for the lowest of its ${bits} bits.`);
  } else if (entry.register !== undefined) at = { register: entry.register };
  else at = { coil: addressIn(entry, "coil", preset, path), bits };
  return { kind: "module", instrument, at, voltsPerCount: 1, minCount: 0, maxCount: maxCode, zeroCount: 0 };
}

function supplySource(settings: BenchSettings, entry: SourceEntry, path: string[]): SupplySource {
  const instrument = entryName("supplies", settings, entry.supply ?? "", [...path, "supply"]);
  refuseKeys(entry, ["register", "coil", ...COUNT_KEYS], path, "applies only to a Modbus source.");
  if (entry.channel === undefined) throw new Complaint(path, `channel is missing: the output of ${instrument}.`);
  if (!entry.readBack && Math.abs((entry.gain ?? 1) - 1) > 0.125) {
    throw new Complaint([...path, "gain"], "a supply measures its own terminals, so an amplifier needs a readBack.");
  }
  return { kind: "supply", instrument, channel: entry.channel, amperes: entry.current };
}

function relayOf(settings: BenchSettings, entry: SourceEntry, path: string[]): RelayWiring | undefined {
  const { polarity } = entry;
  if (!polarity) return undefined;
  const { instrument, text, preset } = moduleOf(settings, polarity, entry, path);
  const settleMs = 1000 * polarity.settle;
  if (text) return { instrument, at: textRelay(text, polarity, path), settleMs };
  if (preset === "waveshare-analog")
    throw new Complaint(path, `${instrument} has no relays; name the module that has.`);
  refuseKeys(polarity, ["positive", "negative", "reply"], path, "applies only to a text board.");
  const coil = addressIn(polarity, "coil", preset, path);
  return { instrument, at: { coil, count: polarity.count, negativeWhenOn: polarity.negativeWhen === "on" }, settleMs };
}

function meterOf(settings: BenchSettings, entry: SourceEntry, path: string[]): MeterWiring | undefined {
  const { readBack } = entry;
  if (!readBack) return undefined;
  const { instrument, text, preset } = moduleOf(settings, readBack, entry, path);
  if (preset) throw new Complaint(path, `${instrument} does not measure voltages.`);
  const { register, table, scale, offset, behindRelay } = readBack;
  if (behindRelay && !entry.polarity)
    throw new Complaint([...path, "behindRelay"], "this voltage has no polarity relay.");
  // A meter with a large offset counts in offset binary.
  const bipolar = Boolean(entry.zeroCount || entry.minCount || entry.minVolts) && offset > -1;
  const rest = { instrument, offsetVolts: offset, signed: readBack.signed ?? (behindRelay || bipolar), behindRelay };
  if (text) return { ...rest, ...textMeter(readBack, path) };
  refuseKeys(readBack, ["command", "reply"], path, "applies only to a text board.");
  if (register === undefined) throw new Complaint(path, "register is missing: where the measured voltage is.");
  if (scale === undefined) throw new Complaint(path, "scale is missing: the volts per count of its register.");
  return { ...rest, at: { register, table }, voltsPerCount: scale };
}

type Named = Pick<SourceEntry, "modbus" | "text">;
type Placed = Pick<SourceEntry, "register" | "coil" | "channel">;
type NamedModule = { instrument: string; text?: TextEntry; preset?: string };

/** The module that `part` names, or else the one that makes the control. */
function moduleOf(settings: BenchSettings, part: Named, source: Named, path: string[]): NamedModule {
  const { modbus, text } = (part.modbus ?? part.text) === undefined ? source : part;
  const [section, name] = text === undefined ? (["modbus", modbus] as const) : (["text", text] as const);
  if (name === undefined) throw new Complaint(path, "modbus is missing: the name of an entry under modbus.");
  const instrument = entryName(section, settings, name, [...path, section]);
  return text === undefined
    ? { instrument, preset: settings.modbus[name].preset }
    : { instrument, text: settings.text[name] };
}

/** An address counted from 0, or with a preset the number printed on the module. */
function addressIn(entry: Placed, key: "register" | "coil", preset: string | undefined, path: string[]): number {
  const { [key]: address, channel } = entry;
  if (channel !== undefined && (!preset || address !== undefined)) {
    throw new Complaint([...path, "channel"], `takes the place of ${key}, and only on a module with a preset.`);
  }
  const found = channel === undefined ? address : channel - 1;
  if (found === undefined) throw new Complaint(path, `${preset ? "channel" : key} is missing.`);
  return found;
}
