import type { Random } from "../src/base/random.js";
import { limitsOf } from "../src/board/limits.js";
import { InputError } from "../src/findings/errors.js";
import { BiasBoard, type BiasBoardOptions, FALL_MS } from "./bias-board.js";
import type { Harness, SimConditions } from "./harness.js";
import { type SimInstrument, startInstrument } from "./instrument.js";
import {
  biasRegisters,
  FIRST_CODE_REGISTER,
  firstCoils,
  meterVolts,
  relayCoils,
  WATCHDOG_REGISTER,
} from "./modbus/bias-registers.js";
import type { RegisterMap } from "./modbus/functions.js";
import { modbusServer } from "./modbus/server.js";
import { SIM_SUPPLIES } from "./supply/index.js";
import { Terminal } from "./terminal.js";
import { BANNER, textBoard } from "./text-board.js";

export interface BiasSourceOptions extends BiasBoardOptions {
  /** False leaves the bias board's read-back out of the bench file. */
  readonly readBack?: boolean;
  /** The bias board's processor also runs from the supply: without power it is silent and forgets its setpoints. */
  readonly silentUnpowered?: boolean;
  /** Puts the bias board's watchdog in the bench file, with this timeout. */
  readonly watchdogSeconds?: number;
  /** The text board restarts whenever it is connected, and is then deaf for this long. */
  readonly bootSeconds?: number;
  readonly framing?: "tcp" | "rtu";
  /** The model that `supplies` uses; by default one that suits the board. */
  readonly supply?: string;
}

interface BiasSources {
  readonly instruments: readonly SimInstrument[];
  /** Their part of the bench file. */
  readonly sections: { supplies?: object; modbus?: object; text?: object; bias?: object };
  /** The output that the "current-limit" fault shorts. */
  readonly shortable?: Terminal;
  close?(): void;
}

type Start = (harness: Harness, options: BiasSourceOptions, random: Random) => Promise<BiasSources>;

const POWER = { supply: "psu", channel: 2, volts: 24, current: "200mA" };
const LEAST_POWER_VOLTS = 15;

/** The channels of each supply that reach a tuner's voltages, and how far. */
export const BIAS_SUPPLIES: Record<string, { channels: number[]; maxVolts: number }> = {
  hmp: { channels: [1, 2, 3, 4], maxVolts: 32 },
  keithley2400: { channels: [1], maxVolts: 200 },
  keithley2450: { channels: [1], maxVolts: 200 },
  b2900: { channels: [1, 2], maxVolts: 200 },
  hmc804x: { channels: [1, 2, 3], maxVolts: 32 },
  e36312a: { channels: [2, 3], maxVolts: 25 },
  e3631a: { channels: [2], maxVolts: 25 },
  dp832: { channels: [1, 2], maxVolts: 32 },
  spd3303x: { channels: [1, 2], maxVolts: 32 },
  ka3005p: { channels: [1], maxVolts: 31 },
  rd6006: { channels: [1], maxVolts: 60 },
};

/** A Modbus bias board with read-back, powered by an E36312A. */
const startModbusBoard: Start = async (harness, options, random) => {
  const { readBack = true, framing = "tcp", watchdogSeconds } = options;
  const board = new BiasBoard(harness, options, random);
  const registers = biasRegisters(board);
  const rail: Terminal = new Terminal(harness.conditions.realtime, () => {
    const on = rail.target >= LEAST_POWER_VOLTS && !rail.shorted();
    if (options.silentUnpowered && !on) registers.reset();
    board.setPower(on);
  });
  const psu = await startSupply("psu", "e36312a", new Map([[POWER.channel, rail]]), harness.conditions);
  const answers = (unit: number): boolean => unit === 1 && (board.hasPower || !options.silentUnpowered);
  const unit = (address: number): RegisterMap | undefined => (answers(address) ? registers : undefined);
  const bus = modbusServer({ framing, unit, reset: registers.reset });
  const module = await startInstrument("dac", "module", bus);
  const voltage = (index: number): object => {
    const polarity = polarityOf(harness, index, coilOf(harness, index));
    const scale = `${1000 * meterVolts(harness, index)}mV`;
    const meter = readBack ? { register: index, scale, behindRelay: polarity && board.senseBehindRelay } : undefined;
    return { modbus: "dac", register: index, ...dacKeys(board, index), polarity, readBack: meter };
  };
  const watchdog = watchdogSeconds && { register: WATCHDOG_REGISTER, timeout: `${watchdogSeconds}s`, relays: "hold" };
  return {
    instruments: [psu, module],
    sections: {
      supplies: { psu: { resource: psu.server.resource } },
      modbus: { dac: { resource: module.server.resource, framing, power: POWER, watchdog } },
      bias: biasSection(harness, voltage, (index) => ({ modbus: "dac", register: FIRST_CODE_REGISTER + index })),
    },
    shortable: rail,
    close: registers.close,
  };
};

/** A home-made board that speaks lines of text, and has its own power. Without read-back it cannot be asked anything. */
const startTextBoard: Start = async (harness, options, random) => {
  const { readBack = true, bootSeconds } = options;
  const board = new BiasBoard(harness, options, random);
  board.setPower(true);
  const module = await startInstrument("dac", "module", textBoard(board, bootSeconds && 1000 * bootSeconds));
  const asked = (command: string, more?: object): object | undefined => (readBack ? { command, ...more } : undefined);
  const voltage = (index: number): object => {
    const polarity = polarityOf(harness, index, { positive: `REL ${index + 1} 0`, negative: `REL ${index + 1} 1` });
    return {
      text: "dac",
      command: `SET ${index + 1} {count}`,
      ...dacKeys(board, index),
      polarity,
      query: asked(`GET ${index + 1}`),
      readBack: asked(`MEAS ${index + 1}`, { behindRelay: polarity && board.senseBehindRelay }),
    };
  };
  const code = (index: number): object => ({
    text: "dac",
    command: `CAP ${index + 1} {code}`,
    query: asked(`CODE ${index + 1}`),
  });
  const boot = `${bootSeconds ? bootSeconds + 1 : 0}s`;
  const dac = { resource: module.server.resource, reply: "OK", banner: BANNER, boot };
  return { instruments: [module], sections: { text: { dac }, bias: biasSection(harness, voltage, code) } };
};

/** A supply channel per control voltage, with a Modbus relay module for the signs and the banks' bits. */
const startSupplies: Start = async (harness, options) => {
  const { board, terminals, conditions } = harness;
  const { realtime } = conditions;
  const most = Math.max(0, ...harness.mostVolts);
  const model = options.supply ?? (most <= BIAS_SUPPLIES.e36312a.maxVolts ? "e36312a" : "keithley2400");
  const { channels, maxVolts } = BIAS_SUPPLIES[model];
  if (most > maxVolts)
    throw new InputError(`Board ${board.name} needs ${most} V, and a ${model} stops at ${maxVolts} V.`);
  const instruments: SimInstrument[] = [];
  const supplies: Record<string, object> = {};
  for (let first = 0; first < terminals.length; first += channels.length) {
    const name = terminals.length > channels.length ? `psu${instruments.length + 1}` : "psu";
    const outputs = new Map(terminals.slice(first, first + channels.length).map((fed, at) => [channels[at], fed]));
    const supply = await startSupply(name, model, outputs, conditions);
    instruments.push(supply);
    supplies[name] = { resource: supply.server.resource, driver: model, gap: realtime ? undefined : "0ms" };
  }
  const voltage = (index: number): object => ({
    supply: instruments[Math.floor(index / channels.length)].name,
    channel: channels[index % channels.length],
    settle: realtime && filterMs(harness) === 0 ? undefined : `${filterMs(harness)}ms`,
    polarity: polarityOf(harness, index, { modbus: "relays", ...coilOf(harness, index) }),
  });
  const bias = biasSection(harness, voltage, (index) => ({ modbus: "relays", coil: firstCoils(harness)[index] }));
  const shortable = terminals[harmlessToShort(harness)];
  if (!harness.relays.some(Boolean) && harness.banks.length === 0)
    return { instruments, sections: { supplies, bias }, shortable };
  const { framing = "rtu" } = options;
  const coils = relayCoils(harness, true);
  const bus = modbusServer({ framing, unit: (unit) => (unit === 1 ? coils : undefined), reset: () => {} });
  const relays = await startInstrument("relays", "module", bus);
  const modbus = { relays: { resource: relays.server.resource, preset: "waveshare-relay", framing } };
  return { instruments: [...instruments, relays], sections: { supplies, modbus, bias }, shortable };
};

/** By the names that `sim --bias` takes. */
export const SIM_BIAS: Record<string, Start> = {
  modbus: startModbusBoard,
  supplies: startSupplies,
  text: startTextBoard,
};

function startSupply(
  name: string,
  model: string,
  wired: Map<number, Terminal>,
  conditions: SimConditions,
): Promise<SimInstrument> {
  const output = (channel: number): Terminal => wired.get(channel) ?? new Terminal(conditions.realtime, () => {});
  return startInstrument(name, "supply", SIM_SUPPLIES[model]({ output, ...conditions }));
}

/** The bench file's `bias`, from the keys of each voltage and each code by their index in the harness. */
function biasSection(harness: Harness, voltage: (index: number) => object, code: (index: number) => object): object {
  const settle = harness.conditions.realtime ? undefined : "0ms";
  return Object.fromEntries([
    ...harness.voltages.map((control, index) => [control, voltage(index)]),
    ...harness.banks.map(({ name }, index) => [name, { ...code(index), settle }]),
  ]);
}

function dacKeys({ dac, gains, harness }: BiasBoard, index: number): object {
  return {
    scale: `${1000 * dac.voltsPerCount}mV`,
    maxCount: dac.maxCount,
    zeroCount: dac.zeroCount || undefined,
    gain: gains[index],
    settle: `${harness.conditions.realtime ? 2 * FALL_MS + filterMs(harness) : 0}ms`,
  };
}

/** The time in which the filters pass the widest step to within a millivolt. */
function filterMs({ conditions, mostVolts }: Harness): number {
  return Math.ceil(1000 * conditions.flaws.filter * Math.log(Math.max(1, ...mostVolts) / 1e-3));
}

function polarityOf({ relays, conditions }: Harness, index: number, keys: object): object | undefined {
  return relays[index] && { ...keys, settle: conditions.realtime ? "30ms" : "0ms" };
}

function coilOf({ relays }: Harness, index: number): { coil: number } {
  return { coil: relays.slice(0, index).filter(Boolean).length };
}

/** A voltage that is limited only against ground, so that its collapse harms nothing; else the first. */
function harmlessToShort({ board, voltages }: Harness): number {
  const tied = limitsOf(board).flatMap(({ plus, minus }) => (plus !== null && minus !== null ? [plus, minus] : []));
  const untied = voltages.findIndex((control) => !tied.includes(control));
  return Math.max(0, untied);
}
