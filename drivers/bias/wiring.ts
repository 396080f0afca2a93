import type { VoltageRange } from "../../src/bench/limits.js";
import { type BiasScale, voltsOf } from "../../src/bench/scale.js";
import type { Board } from "../../src/model/board.js";
import { suggest } from "../../src/suggest.js";
import { type BenchSettings, Complaint, type SourceEntry } from "../bench-schema.js";

/** The Analog Output 8CH (B) takes millivolts in holding registers 0 to 7. */
const WAVESHARE_ANALOG = { channels: 8, scale: 1e-3, maxCount: 10_000 };
const MODBUS_SETTLE_MS = 200;
const SUPPLY_AMPERES = 0.005;

export interface RegisterSource {
  readonly kind: "modbus";
  readonly instrument: string;
  readonly register: number;
  readonly voltsPerCount: number;
  readonly maxCount: number;
  readonly settleMs: number;
}

interface SupplySource {
  readonly kind: "supply";
  readonly instrument: string;
  readonly channel: number;
  readonly amperes: number;
  /** Left out, the supply's driver knows. */
  readonly settleMs?: number;
}

interface RelayWiring {
  readonly instrument: string;
  readonly coil: number;
  readonly count: number;
  readonly negativeWhenOn: boolean;
  readonly settleMs: number;
}

export interface MeterWiring {
  readonly instrument: string;
  readonly register: number;
  readonly table: "input" | "holding";
  readonly voltsPerCount: number;
  readonly offsetVolts: number;
  readonly signed: boolean;
  readonly behindRelay: boolean;
}

/** Where one control voltage comes from, with presets and defaults filled in. */
export interface Wiring {
  readonly control: string;
  readonly source: RegisterSource | SupplySource;
  readonly gain: number;
  readonly offsetVolts: number;
  readonly inverted: boolean;
  readonly toleranceVolts: number;
  readonly relay?: RelayWiring;
  readonly meter?: MeterWiring;
}

/** One per control voltage, in the board's order. Throws a `Complaint`. */
export function resolveWiring(settings: BenchSettings, board: Board): Wiring[] {
  const stray = Object.keys(settings.bias).find((control) => !board.controls.includes(control));
  if (stray !== undefined) {
    const advice = suggest(stray, board.controls);
    throw new Complaint(["bias", stray], `board ${board.name} has no such control voltage. ${advice}`);
  }
  return board.controls.map((control) => {
    if (!Object.hasOwn(settings.bias, control)) {
      throw new Complaint(["bias"], `board ${board.name} needs a source for ${control}.`);
    }
    const entry = settings.bias[control];
    const path = ["bias", control];
    if ((entry.modbus === undefined) === (entry.supply === undefined)) {
      throw new Complaint(path, "name its source with one of modbus and supply.");
    }
    if (entry.polarity && entry.inverted) {
      throw new Complaint([...path, "inverted"], "with a relay, say polarity.negativeWhen instead.");
    }
    return {
      control,
      source: entry.supply === undefined ? registerSource(settings, entry, path) : supplySource(settings, entry, path),
      gain: entry.gain,
      offsetVolts: entry.offset,
      inverted: entry.inverted,
      toleranceVolts: entry.tolerance,
      relay: relayOf(settings, entry, [...path, "polarity"]),
      meter: meterOf(settings, entry, [...path, "readBack"]),
    };
  });
}

/** The voltages at the board, given those that the source itself can make. */
export function scaleOf(wiring: Wiring, own: VoltageRange & { stepVolts: number }): BiasScale {
  const { gain, offsetVolts, relay, inverted } = wiring;
  const steps = { gain, offsetVolts, stepVolts: own.stepVolts * gain, minVolts: 0, maxVolts: 0 };
  const [low, high] = [own.minVolts, own.maxVolts].map((volts) =>
    voltsOf(steps, Math.trunc((volts / own.stepVolts) * (1 + 1e-12))),
  );
  if (relay) return { ...steps, minVolts: 0 - high, maxVolts: high };
  return inverted ? { ...steps, minVolts: 0 - high, maxVolts: 0 - low } : { ...steps, minVolts: low, maxVolts: high };
}

export function registerScale(wiring: Wiring, { voltsPerCount, maxCount }: RegisterSource): BiasScale {
  return scaleOf(wiring, { stepVolts: voltsPerCount, minVolts: 0, maxVolts: voltsPerCount * maxCount });
}

/** As far as the file tells: a supply that has not been asked is taken to cover the board's range in 1 mV steps. */
export function expectedScale(wiring: Wiring, needed: VoltageRange): BiasScale {
  if (wiring.source.kind === "modbus") return registerScale(wiring, wiring.source);
  return { ...needed, gain: wiring.gain, stepVolts: 1e-3 * wiring.gain, offsetVolts: wiring.offsetVolts };
}

/** The name of an entry in a section of the bench file, which must be there. */
export function entryName(
  section: "modbus" | "supplies",
  settings: BenchSettings,
  name: string,
  path: string[],
): string {
  if (Object.hasOwn(settings[section], name)) return name;
  throw new Complaint(path, `there is no "${name}" under ${section}. ${suggest(name, Object.keys(settings[section]))}`);
}

function registerSource(settings: BenchSettings, entry: SourceEntry, path: string[]): RegisterSource {
  const instrument = moduleName(settings, entry.modbus, path);
  const { preset } = settings.modbus[instrument];
  if (preset === "waveshare-relay") throw new Complaint([...path, "modbus"], `${instrument} has only relays.`);
  refuse(entry, ["current"], path, "applies only to a supply.");
  if (preset && (entry.channel ?? 1) > WAVESHARE_ANALOG.channels) {
    throw new Complaint([...path, "channel"], `${instrument} has ${WAVESHARE_ANALOG.channels} outputs.`);
  }
  const { scale, maxCount } = { ...(preset && WAVESHARE_ANALOG), ...entry };
  if (scale === undefined) throw new Complaint(path, "scale is missing: the volts per count of its register.");
  if (maxCount === undefined) throw new Complaint(path, "maxCount is missing: the highest count of its register.");
  if (scale * entry.gain > 0.5) {
    throw new Complaint(
      [...path, "scale"],
      `${scale * entry.gain} V per count is too coarse; write 1mV for millivolts.`,
    );
  }
  const register = addressIn(entry.register, entry.channel, "register", Boolean(preset), path);
  const settleMs = entry.settle === undefined ? MODBUS_SETTLE_MS : 1000 * entry.settle;
  return { kind: "modbus", instrument, register, voltsPerCount: scale, maxCount, settleMs };
}

function supplySource(settings: BenchSettings, entry: SourceEntry, path: string[]): SupplySource {
  const instrument = entryName("supplies", settings, entry.supply ?? "", [...path, "supply"]);
  refuse(entry, ["register", "scale", "maxCount"], path, "applies only to a Modbus source.");
  if (entry.channel === undefined) throw new Complaint(path, `channel is missing: the output of ${instrument}.`);
  if (!entry.readBack && Math.abs(entry.gain - 1) > 0.1) {
    throw new Complaint([...path, "gain"], "a supply measures its own terminals, so an amplifier needs a readBack.");
  }
  const settleMs = entry.settle === undefined ? undefined : 1000 * entry.settle;
  return { kind: "supply", instrument, channel: entry.channel, amperes: entry.current ?? SUPPLY_AMPERES, settleMs };
}

function relayOf(settings: BenchSettings, { polarity, modbus }: SourceEntry, path: string[]): RelayWiring | undefined {
  if (!polarity) return undefined;
  const instrument = moduleName(settings, polarity.modbus ?? modbus, path);
  const { preset } = settings.modbus[instrument];
  if (preset === "waveshare-analog")
    throw new Complaint(path, `${instrument} has no relays; name the module that has.`);
  return {
    instrument,
    coil: addressIn(polarity.coil, polarity.channel, "coil", Boolean(preset), path),
    count: polarity.count,
    negativeWhenOn: polarity.negativeWhen === "on",
    settleMs: 1000 * polarity.settle,
  };
}

function meterOf(settings: BenchSettings, entry: SourceEntry, path: string[]): MeterWiring | undefined {
  if (!entry.readBack) return undefined;
  const { modbus = entry.modbus, register, table, scale, offset, behindRelay, signed = behindRelay } = entry.readBack;
  const instrument = moduleName(settings, modbus, path);
  if (settings.modbus[instrument].preset) throw new Complaint(path, `${instrument} does not measure voltages.`);
  if (behindRelay && !entry.polarity)
    throw new Complaint([...path, "behindRelay"], "this voltage has no polarity relay.");
  return { instrument, register, table, voltsPerCount: scale, offsetVolts: offset, signed, behindRelay };
}

function moduleName(settings: BenchSettings, name: string | undefined, path: string[]): string {
  if (name === undefined) throw new Complaint(path, "modbus is missing: the name of an entry under modbus.");
  return entryName("modbus", settings, name, [...path, "modbus"]);
}

/** An address counted from 0, or with a preset the number printed on the module. */
function addressIn(
  address: number | undefined,
  channel: number | undefined,
  key: string,
  preset: boolean,
  path: string[],
): number {
  if (channel !== undefined && (!preset || address !== undefined)) {
    throw new Complaint([...path, "channel"], `takes the place of ${key}, and only on a module with a preset.`);
  }
  const found = channel === undefined ? address : channel - 1;
  if (found === undefined) throw new Complaint(path, `${preset ? "channel" : key} is missing.`);
  return found;
}

function refuse(entry: SourceEntry, keys: (keyof SourceEntry)[], path: string[], why: string): void {
  const key = keys.find((candidate) => entry[candidate] !== undefined);
  if (key) throw new Complaint([...path, key], why);
}
