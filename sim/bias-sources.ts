import { InputError } from "../src/errors.js";
import { varactorsOf } from "../src/model/board.js";
import type { Random } from "../src/random.js";
import type { Harness } from "./harness.js";
import { type SimInstrument, startInstrument } from "./instrument.js";
import { BiasBoard, FALL_MS, MAX_COUNT, relayCoils, VOLTS_PER_COUNT, WATCHDOG_REGISTER } from "./modbus/bias-board.js";
import { modbusServer } from "./modbus/server.js";
import { SIM_SUPPLIES } from "./supply/index.js";
import { Terminal } from "./terminal.js";

export interface BiasSourceOptions {
  /** The bias board measures behind the polarity relay, so that a stuck one shows. True by default. */
  readonly senseBehindRelay?: boolean;
  /** False leaves the bias board's read-back out of the bench file. */
  readonly readBack?: boolean;
  /** The bias board's processor also runs from the supply: without power it is silent and forgets its setpoints. */
  readonly silentUnpowered?: boolean;
  /** Puts the bias board's watchdog in the bench file, with this timeout. */
  readonly watchdogSeconds?: number;
  /** The bias board's relative gain error, of which the bench file is not told. */
  readonly gainError?: number;
  readonly framing?: "tcp" | "rtu";
  /** The model that `supplies` uses; by default one that suits the board. */
  readonly supply?: string;
}

interface BiasSources {
  readonly instruments: readonly SimInstrument[];
  /** Their part of the bench file. */
  readonly sections: { supplies?: object; modbus?: object; bias?: object };
  /** The output that the "current-limit" fault shorts. */
  readonly shortable: Terminal | undefined;
  close?(): void;
}

type Start = (harness: Harness, options: BiasSourceOptions, random: Random) => Promise<BiasSources>;

const POWER = { supply: "psu", channel: 2, volts: 24, current: "200mA" };
const LEAST_POWER_VOLTS = 15;

/** The channels of each supply that reach a tuner's voltages, and how far. */
export const BIAS_SUPPLIES: Record<string, { channels: number[]; maxVolts: number }> = {
  hmp: { channels: [1, 2, 3, 4], maxVolts: 32 },
  keithley2400: { channels: [1], maxVolts: 200 },
  hmc804x: { channels: [1, 2, 3], maxVolts: 32 },
  e36312a: { channels: [2, 3], maxVolts: 25 },
  e3631a: { channels: [2], maxVolts: 25 },
  dp832: { channels: [1, 2], maxVolts: 32 },
  spd3303x: { channels: [1, 2], maxVolts: 32 },
  ka3005p: { channels: [1], maxVolts: 31 },
  rd6006: { channels: [1], maxVolts: 60 },
};

/** A Modbus bias board with read-back, powered by an E36312A. */
const startBiasBoard: Start = async (harness, options, random) => {
  const { senseBehindRelay = true, readBack = true, gainError = 0, framing = "tcp", watchdogSeconds } = options;
  const { realtime, board } = harness;
  const dac = new BiasBoard(harness, { random, senseBehindRelay, gainError });
  const rail: Terminal = new Terminal(realtime, () => {
    const on = rail.target >= LEAST_POWER_VOLTS && !rail.shorted();
    if (options.silentUnpowered && !on) dac.reset();
    dac.setPower(on);
  });
  const psu = await startSupply("psu", "e36312a", new Map([[POWER.channel, rail]]), realtime);
  const answers = (unit: number): boolean => unit === 1 && (dac.hasPower || !options.silentUnpowered);
  const bus = modbusServer({
    framing,
    unit: (unit) => (answers(unit) ? dac.registers : undefined),
    reset: () => dac.reset(),
  });
  const module = await startInstrument("dac", "modbus", bus);
  const sources = board.controls.map((control, index) => {
    const polarity = polarityOf(harness, index);
    const meter = { register: index, scale: `${1000 * dac.meterVolts(index)}mV` };
    const source = {
      modbus: "dac",
      register: index,
      scale: `${1000 * VOLTS_PER_COUNT}mV`,
      maxCount: MAX_COUNT,
      gain: dac.gains[index],
      settle: `${realtime ? 2 * FALL_MS : 0}ms`,
      polarity,
      readBack: readBack ? { ...meter, behindRelay: polarity && senseBehindRelay } : undefined,
    };
    return [control, source];
  });
  const watchdog = watchdogSeconds && { register: WATCHDOG_REGISTER, timeout: `${watchdogSeconds}s`, relays: "hold" };
  return {
    instruments: [psu, module],
    sections: {
      supplies: { psu: { resource: psu.server.resource } },
      modbus: { dac: { resource: module.server.resource, framing, power: POWER, watchdog } },
      bias: Object.fromEntries(sources),
    },
    shortable: rail,
    close: () => dac.close(),
  };
};

/** A supply channel per control voltage, with a Modbus relay module for the signs. */
const startSupplies: Start = async (harness, options) => {
  const { realtime, board, terminals } = harness;
  const most = Math.max(0, ...harness.mostVolts);
  const model = options.supply ?? (most <= BIAS_SUPPLIES.e36312a.maxVolts ? "e36312a" : "keithley2400");
  const { channels, maxVolts } = BIAS_SUPPLIES[model];
  if (most > maxVolts)
    throw new InputError(`Board ${board.name} needs ${most} V, and a ${model} stops at ${maxVolts} V.`);
  const instruments: SimInstrument[] = [];
  const sections = { supplies: {} as Record<string, object>, bias: {} as Record<string, object> };
  for (let first = 0; first < terminals.length; first += channels.length) {
    const name = terminals.length > channels.length ? `psu${instruments.length + 1}` : "psu";
    const fed = board.controls.slice(first, first + channels.length);
    const outputs = new Map(fed.map((_, at) => [channels[at], terminals[first + at]]));
    const supply = await startSupply(name, model, outputs, realtime);
    instruments.push(supply);
    sections.supplies[name] = { resource: supply.server.resource, driver: model, gap: realtime ? undefined : "0ms" };
    for (const [at, control] of fed.entries()) {
      const relay = polarityOf(harness, first + at);
      const polarity = relay && { modbus: "relays", ...relay };
      sections.bias[control] = { supply: name, channel: channels[at], settle: realtime ? undefined : "0ms", polarity };
    }
  }
  const shortable = terminals[harmlessToShort(harness)];
  if (!harness.relays.some(Boolean)) return { instruments, sections, shortable };
  const { framing = "rtu" } = options;
  const coils = relayCoils(harness);
  const bus = modbusServer({ framing, unit: (unit) => (unit === 1 ? coils : undefined), reset: () => {} });
  const relays = await startInstrument("relays", "modbus", bus);
  const modbus = { relays: { resource: relays.server.resource, preset: "waveshare-relay", framing } };
  return {
    instruments: [...instruments, relays],
    sections: { supplies: sections.supplies, modbus, bias: sections.bias },
    shortable,
  };
};

/** By the names that `sim --bias` takes. */
export const SIM_BIAS: Record<string, Start> = { modbus: startBiasBoard, supplies: startSupplies };

function startSupply(
  name: string,
  model: string,
  wired: Map<number, Terminal>,
  realtime: boolean,
): Promise<SimInstrument> {
  const output = (channel: number): Terminal => {
    const terminal = wired.get(channel) ?? new Terminal(realtime, () => {});
    wired.set(channel, terminal);
    return terminal;
  };
  return startInstrument(name, "supply", SIM_SUPPLIES[model]({ output, realtime }));
}

function polarityOf({ relays, realtime }: Harness, index: number): { coil: number; settle: string } | undefined {
  return relays[index] && { coil: relays.slice(0, index).filter(Boolean).length, settle: realtime ? "30ms" : "0ms" };
}

/** A control whose varactors all have their other side on ground, so that its collapse harms none; else the first. */
function harmlessToShort({ board }: Harness): number {
  const floating = varactorsOf(board).filter(({ cathode, anode }) => cathode !== null && anode !== null);
  const tied = floating.flatMap(({ cathode, anode }) => [cathode, anode]);
  return Math.max(
    0,
    board.controls.findIndex((control) => !tied.includes(control)),
  );
}
