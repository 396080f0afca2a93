import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { ModbusException, type RegisterMap } from "../modbus/functions.js";
import { modbusServer } from "../modbus/server.js";
import { leaveAwkward, type SimSupplyOptions, simChannels } from "./channel.js";

/** Its data sheet allows 0.5 % and three digits; this unit is better. */
const accuracy: Accuracy = { set: [5e-4, 0.01], read: [5e-4, 0.01], limitAmperes: 0.005 };
const REGISTER_COUNT = 120;
const METER_PERIOD_MS = 300;

/** Riden RD6006, whose meter in real time refreshes three times a second. The other reading is the finer RD6006P, left with a low over-current level. */
export function simRd6006(options: SimSupplyOptions): SimDevice {
  const [id, perVolt, perAmpere] = options.alternate ? [60065, 1000, 10_000] : [60062, 100, 1000];
  const rating = { maxVolts: 61, stepVolts: 1 / perVolt, maxAmperes: 6, maxOverVolts: 62, accuracy };
  const [channel] = simChannels(options, 4000, [rating]);
  let overAmperes = options.alternate ? 0.001 : 6.2;
  const meter = { volts: 0, readAt: -Infinity };
  const meteredVolts = (): number => {
    if (!options.realtime || performance.now() - meter.readAt >= METER_PERIOD_MS) {
      [meter.volts, meter.readAt] = [Math.max(0, channel.measuredVolts), performance.now()];
    }
    return meter.volts;
  };
  const readers: Readonly<Record<number, () => number>> = {
    0: () => id,
    2: () => 1,
    3: () => 136,
    5: () => 27,
    8: () => channel.state.volts * perVolt,
    9: () => channel.state.amperes * perAmpere,
    10: () => meteredVolts() * perVolt,
    11: () => channel.measuredAmperes * perAmpere,
    14: () => 6800,
    16: () => Number(channel.state.tripped),
    17: () => Number(channel.limited),
    18: () => Number(channel.live),
    82: () => channel.state.overVolts * perVolt,
    83: () => overAmperes * perAmpere,
  };
  // It echoes a value that is out of range, and keeps the old one.
  const writers: Readonly<Record<number, (value: number) => unknown>> = {
    8: (value) => value <= rating.maxVolts * perVolt && channel.set({ volts: value / perVolt }),
    9: (value) => value <= rating.maxAmperes * perAmpere && channel.set({ amperes: value / perAmpere }),
    15: () => {},
    83: (value) => {
      overAmperes = value / perAmpere;
    },
    18: (value) => channel.set({ on: value !== 0, tripped: false, fused: overAmperes <= channel.state.amperes }),
    82: (value) => value <= rating.maxOverVolts * perVolt && channel.set({ overVolts: value / perVolt }),
  };
  const map: RegisterMap = {
    holding: (address) => (address < REGISTER_COUNT ? Math.round(readers[address]?.() ?? 0) : undefined),
    writeRegisters(address, values) {
      if (values.some((_, offset) => !writers[address + offset])) throw new ModbusException(2);
      for (const [offset, value] of values.entries()) writers[address + offset](value);
    },
  };
  leaveAwkward(channel);
  return modbusServer({ framing: "rtu", unit: (unit) => (unit === 1 ? map : undefined), reset: () => channel.reset() });
}
