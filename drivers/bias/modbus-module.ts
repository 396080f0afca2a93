import type { PolarityRelay } from "../../src/bench/channel.js";
import type { ModbusEntry } from "../instrument-schema.js";
import type { Link } from "../transport/link.js";
import { type ModbusClient, modbusClient } from "../transport/modbus.js";
import type { Meter, ModuleDriver, Setpoint } from "./module-driver.js";
import { joiningNeighbours } from "./neighbours.js";
import { OnDemand } from "./on-demand.js";
import { moduleScale, type Wiring } from "./wiring.js";

const PRESETS = { "waveshare-analog": "Waveshare Analog Output, ", "waveshare-relay": "Waveshare Relay, " };

/** One Modbus unit, with the registers and coils that the bench file wires to it. */
export function modbusModule(
  name: string,
  { unit, framing, preset, watchdog }: ModbusEntry,
  wiring: readonly Wiring[],
  openLink: () => Promise<Link>,
): ModuleDriver {
  const client = new OnDemand<ModbusClient>(async () => {
    const link = await openLink();
    return modbusClient(link, { unit, framing: framing ?? (link.transport === "serial" ? "rtu" : "tcp") });
  });
  const read = {
    holding: joiningNeighbours<void, number>((at, { length }) => client.use((bus) => bus.readHolding(at, length))),
    input: joiningNeighbours<void, number>((at, { length }) => client.use((bus) => bus.readInput(at, length))),
  };
  const write = joiningNeighbours<number, void>(async (at, counts) => {
    await client.use((bus) => bus.writeRegisters(at, counts));
    return [];
  });

  const readCoils = (coil: number, count: number): Promise<boolean[]> =>
    client.use((bus) => bus.readCoils(coil, count));
  const writeCoils = (coil: number, states: boolean[]): Promise<void> =>
    client.use((bus) => bus.writeCoils(coil, states));

  const setpoints = new Map<string, Setpoint>();
  const meters = new Map<string, Meter>();
  const relays = new Map<string, PolarityRelay>();
  for (const wired of wiring) {
    const { control, source, meter, relay } = wired;
    const output = source.kind === "module" && source.instrument === name ? source : undefined;
    if (output && "register" in output.at) {
      const { register } = output.at;
      setpoints.set(control, {
        read: async () => countOf(await read.holding(register), output.minCount < 0),
        write: (count) => write(register, count < 0 ? count + 0x10000 : count),
      });
    }
    if (output && "coil" in output.at) {
      const { coil, bits } = output.at;
      const statesOf = (code: number): boolean[] => Array.from({ length: bits }, (_, bit) => ((code >> bit) & 1) === 1);
      setpoints.set(control, {
        read: async () => (await readCoils(coil, bits)).reduce((code, on, bit) => code + (Number(on) << bit), 0),
        write: (code) => writeCoils(coil, statesOf(code)),
      });
    }
    if (meter?.instrument === name && "register" in meter.at) {
      const { table, register } = meter.at;
      const { offsetVolts, voltsPerCount } = meter;
      // A meter with a small offset shows −1 at 0 V. Where its top half is far out of reach, that cannot mean 65535.
      const reach = source.kind === "module" ? moduleScale(wired, source) : undefined;
      const mostVolts = reach ? Math.max(reach.maxVolts, -reach.minVolts) : Infinity;
      const signed = meter.signed || offsetVolts + 0x8000 * voltsPerCount > 1.25 * mostVolts;
      meters.set(control, async () => offsetVolts + voltsPerCount * countOf(await read[table](register), signed));
    }
    if (relay?.instrument === name && "coil" in relay.at) {
      const { coil, count, negativeWhenOn } = relay.at;
      relays.set(control, {
        instrument: name,
        sensed: meter?.behindRelay ?? false,
        settleMs: relay.settleMs,
        set: (reversed) => writeCoils(coil, Array(count).fill(reversed === negativeWhenOn)),
        async isReversed() {
          const states = await readCoils(coil, count);
          return states.every((on) => on === states[0]) ? states[0] === negativeWhenOn : undefined;
        },
      });
    }
  }
  return {
    // Most Modbus devices cannot be asked who they are, so this repeats the bench file.
    identity: `${preset ? PRESETS[preset] : ""}Modbus unit ${unit}`,
    setpoints,
    meters,
    relays,
    registers: {
      read: (table, first, count) =>
        client.use((bus) => (table === "input" ? bus.readInput(first, count) : bus.readHolding(first, count))),
      write: (first, words) => client.use((bus) => bus.writeRegisters(first, words)),
    },
    setWatchdog: watchdog && ((seconds) => write(watchdog.register, Math.round(seconds / watchdog.scale))),
    connect: () => client.use(async () => {}),
    retry: () => client.retry(),
  };
}

/** A register's 16 bits as a number, in two's complement if it is `signed`. */
function countOf(word: number, signed: boolean): number {
  return signed && word >= 0x8000 ? word - 0x10000 : word;
}
