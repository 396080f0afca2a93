import type { Supply, SupplyReading } from "../../src/bench/supply.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { passingFault } from "../faults.js";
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
      throw new InstrumentError(link.name, `is model ${id}, not an RD6006 or RD6006P, so its scale is unknown.`, {
        code: "wrong-instrument",
      });
    }
    link.resynchroniseWith(async (wire) => {
      await wire.write(IDENTIFY);
      await wire.readUntil(IDENTIFIED + String.fromCharCode(id >> 8, id & 0xff));
      await wire.read(8);
    });
    const serial = String(serialHigh * 0x10000 + serialLow).padStart(8, "0");
    return new Riden(link, modbus, model, `Riden,${model.name},${serial},${(firmware / 100).toFixed(2)}`);
  },
};

class Riden implements Supply {
  readonly name: string;
  readonly resource: string;
  readonly channels: Supply["channels"];
  readonly safeState = "off";
  readonly fallMs = FALL_MS;

  constructor(
    private readonly link: Link,
    private readonly modbus: ModbusClient,
    private readonly model: Model,
    readonly identity: string,
  ) {
    ({ name: this.name, resource: this.resource } = link);
    this.channels = [{ minVolts: 0, maxVolts: 60, stepVolts: 1 / model.countsPerVolt, limitErrorAmperes: 0.005 }];
  }

  async protect(_: number, { amperes, overVolts }: { amperes: number; overVolts: number }): Promise<void> {
    const { countsPerAmpere, countsPerVolt } = this.model;
    await this.#set(SET_AMPERES, Math.round(within(amperes, [0.001, 6]) * countsPerAmpere), "current limit");
    await this.#set(OVER_VOLTS, Math.ceil(within(overVolts, [0.1, 62]) * countsPerVolt - 1e-6), "protection level");
    // An over-current level that an earlier user left low would trip on a bypass capacitor.
    const least = Math.round(within(amperes + 0.1, [0, 6.1]) * countsPerAmpere);
    const [found] = await this.modbus.readHolding(OVER_AMPERES, 1);
    if (found < least) await this.#set(OVER_AMPERES, least, "over-current level");
  }

  setVolts(_: number, volts: number): Promise<void> {
    return this.#set(SET_VOLTS, Math.round(volts * this.model.countsPerVolt), "voltage");
  }

  async setting(): Promise<{ volts: number; on: boolean }> {
    const register = await this.#registers();
    return { volts: register(SET_VOLTS) / this.model.countsPerVolt, on: register(OUTPUT) !== 0 };
  }

  async measure(): Promise<SupplyReading> {
    const register = await this.#registers();
    const volts = register(VOLTS) / this.model.countsPerVolt;
    if (register(OUTPUT) === 0) return { volts, state: register(PROTECTION) === 0 ? "off" : "tripped" };
    return { volts, state: register(CURRENT_LIMITED) === 0 ? "regulating" : "current-limit" };
  }

  switchOn(): Promise<void> {
    return this.#set(OUTPUT, 1, "output switch");
  }

  async makeSafe(): Promise<void> {
    await this.setVolts(1, 0).finally(() => this.#set(OUTPUT, 0, "output switch"));
  }

  reconnect(): Promise<void> {
    return this.link.reconnect();
  }

  close(): Promise<void> {
    return this.link.close();
  }

  async #registers(): Promise<(address: number) => number> {
    const values = await this.modbus.readHolding(SET_VOLTS, OUTPUT - SET_VOLTS + 1);
    return (address) => values[address - SET_VOLTS];
  }

  async #set(address: number, value: number, what: string): Promise<void> {
    await this.modbus.writeRegisters(address, [value]);
    const [taken] = await this.modbus.readHolding(address, 1);
    if (taken === value) return;
    const problem = `its ${what} (register ${address}) reads ${taken} after it was set to ${value}.`;
    throw passingFault(this.name, "setting-not-taken", problem);
  }
}
