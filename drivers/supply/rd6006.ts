import type { Supply } from "../../src/bench/supply.js";
import { lastingFault, passingFault } from "../faults.js";
import type { Link } from "../transport/link.js";
import { type ModbusClient, modbusClient } from "../transport/modbus.js";
import { type SupplyDriver, within } from "./driver.js";

const [SET_VOLTS, SET_AMPERES, VOLTS, PROTECTION, CURRENT_LIMITED, OUTPUT, OVER_VOLTS] = [8, 9, 10, 16, 17, 18, 82];
const OVER_AMPERES = 83;
const FALL_MS = 4000;
/** "Read registers 0 to 3", and how its answer starts. No other request of ours is for four registers. */
const [IDENTIFY, IDENTIFIED] = [Buffer.from("0103000000044409", "hex"), "\x01\x03\x08"];

interface Model {
  readonly name: string;
  readonly countsPerVolt: number;
  readonly countsPerAmpere: number;
}

/** Other models have other scales, and a wrong guess would be a tenfold voltage. */
function modelOf(id: number): Model | undefined {
  if (id === 60065) return { name: "RD6006P", countsPerVolt: 1000, countsPerAmpere: 10_000 };
  return id >= 60060 && id < 60065 ? { name: "RD6006", countsPerVolt: 100, countsPerAmpere: 1000 } : undefined;
}

/** Modbus RTU, unit 1. It has no identity query, so the bench file must name this driver. */
export const rd6006: SupplyDriver = {
  pace: { fallMs: FALL_MS, pauseMs: 0, pausesPerWrite: 0, pausesPerRead: 0 },
  async open(address) {
    const link = await address.link({ baud: 115_200 });
    const modbus = modbusClient(link, { unit: 1, framing: "rtu" });
    const [id, serialHigh, serialLow, firmware] = await modbus.readHolding(0, 4);
    const model = modelOf(id);
    if (!model) {
      const text = `is model ${id}, not an RD6006 or RD6006P, so its scale is unknown.`;
      throw lastingFault(link.name, "wrong-instrument", text);
    }
    link.resynchroniseWith(async (wire) => {
      await wire.write(IDENTIFY);
      await wire.readUntil(IDENTIFIED + String.fromCharCode(id >> 8, id & 0xff));
      await wire.read(8);
    });
    const serial = String(serialHigh * 0x10000 + serialLow).padStart(8, "0");
    return riden(link, modbus, model, `Riden,${model.name},${serial},${(firmware / 100).toFixed(2)}`);
  },
};

function riden(link: Link, modbus: ModbusClient, { countsPerVolt, countsPerAmpere }: Model, identity: string): Supply {
  async function registers(): Promise<(address: number) => number> {
    const values = await modbus.readHolding(SET_VOLTS, OUTPUT - SET_VOLTS + 1);
    return (address) => values[address - SET_VOLTS];
  }

  async function set(address: number, value: number, what: string): Promise<void> {
    await modbus.writeRegisters(address, [value]);
    const [taken] = await modbus.readHolding(address, 1);
    if (taken === value) return;
    const problem = `its ${what} (register ${address}) reads ${taken} after it was set to ${value}.`;
    throw passingFault(link.name, "setting-not-taken", problem);
  }

  return {
    name: link.name,
    resource: link.resource,
    identity,
    channels: [{ minVolts: 0, maxVolts: 60, stepVolts: 1 / countsPerVolt, limitErrorAmperes: 0.005 }],
    safeState: "off",
    fallMs: FALL_MS,
    async protect(_, { amperes, overVolts }) {
      await set(SET_AMPERES, Math.round(within(amperes, [0.001, 6]) * countsPerAmpere), "current limit");
      await set(OVER_VOLTS, Math.ceil(within(overVolts, [0.1, 62]) * countsPerVolt - 1e-6), "protection level");
      // An over-current level that an earlier user left low would trip on a bypass capacitor.
      const least = Math.round(within(amperes + 0.1, [0, 6.1]) * countsPerAmpere);
      const [found] = await modbus.readHolding(OVER_AMPERES, 1);
      if (found < least) await set(OVER_AMPERES, least, "over-current level");
    },
    setVolts: (_, volts) => set(SET_VOLTS, Math.round(volts * countsPerVolt), "voltage"),
    async setting() {
      const register = await registers();
      return { volts: register(SET_VOLTS) / countsPerVolt, on: register(OUTPUT) !== 0 };
    },
    async measure() {
      const register = await registers();
      const volts = register(VOLTS) / countsPerVolt;
      if (register(OUTPUT) === 0) return { volts, state: register(PROTECTION) === 0 ? "off" : "tripped" };
      return { volts, state: register(CURRENT_LIMITED) === 0 ? "regulating" : "current-limit" };
    },
    switchOn: () => set(OUTPUT, 1, "output switch"),
    makeSafe: () => set(SET_VOLTS, 0, "voltage").finally(() => set(OUTPUT, 0, "output switch")),
    reconnect: () => link.reconnect(),
    close: () => link.close(),
  };
}
