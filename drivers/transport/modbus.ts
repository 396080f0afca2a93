import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import type { ModbusRTU } from "modbus-serial/ModbusRTU.js";
import { InstrumentError, messageOf } from "../../src/errors.js";
import type { Link, Wire } from "./link.js";

const require = createRequire(import.meta.url);

/** "tcp" has the Modbus TCP header; "rtu" has a CRC, on a serial line or through a transparent gateway. */
type ModbusFraming = "tcp" | "rtu";

/** One unit on a link, which several units may share. Addresses count from 0. */
export interface ModbusClient {
  readHolding(address: number, count: number): Promise<number[]>;
  readInput(address: number, count: number): Promise<number[]>;
  readCoils(address: number, count: number): Promise<boolean[]>;
  /** Function 06 for one value, 16 for more. */
  writeRegisters(address: number, values: readonly number[]): Promise<void>;
  /** Function 05 for one state, 15 for more. */
  writeCoils(address: number, states: readonly boolean[]): Promise<void>;
}

type Done<T> = (error: Error | null, result: T) => void;

/** 3.5 characters at 9600 baud: the silence that separates two RTU frames. */
const FRAME_GAP_MS = 4;
/** Illegal function, address and value: asking again cannot help. */
const LASTING_EXCEPTIONS = [1, 2, 3];

/**
 * modbus-serial builds and checks the frames, and our link carries them. The library's own ports have no queue and no
 * deadline for closing, and take a late reply for the next answer.
 */
export function modbusClient(link: Link, options: { unit: number; framing: ModbusFraming }): ModbusClient {
  const { unit } = options;
  const Codec: typeof ModbusRTU = require("modbus-serial");
  const carry = options.framing === "tcp" ? tcpCarrier() : carryRtu;
  let request: Buffer = Buffer.alloc(0);
  const port = Object.assign(new EventEmitter(), {
    isOpen: true,
    open: (opened: () => void) => opened(),
    write: (frame: Buffer) => {
      request = frame;
    },
  });
  const codec = new Codec(port);
  codec.open();

  const transact = <T>(what: string, ask: (done: Done<T>) => void): Promise<T> =>
    link.exchange(async (wire) => {
      if (link.transport === "serial") await sleep(FRAME_GAP_MS);
      let outcome: { error: Error | null; result?: T } = { error: new Error("the reply was not understood") };
      ask((error, result) => {
        outcome = { error, result };
      });
      const sent = request;
      try {
        const reply = await carry(wire, sent);
        port.emit("data", reply);
        if (outcome.error) throw outcome.error;
        // The library does not compare a write's echo with the request.
        if (sent[1] > 4 && sent.compare(reply, 0, 6, 0, 6) !== 0) throw new FrameError("it echoed another write");
      } catch (error) {
        if (error !== outcome.error && !(error instanceof FrameError)) throw error;
        throw refusal(link.name, `${what} of Modbus unit ${unit}`, error as Error);
      }
      return outcome.result as T;
    });
  const read = async <T>(what: string, ask: (done: Done<{ data: T[] }>) => void, count: number): Promise<T[]> =>
    (await transact(`reading ${what}`, ask)).data.slice(0, count);

  return {
    readHolding: (at, count) => read(`holding register ${at}`, (done) => codec.writeFC3(unit, at, count, done), count),
    readInput: (at, count) => read(`input register ${at}`, (done) => codec.writeFC4(unit, at, count, done), count),
    readCoils: (at, count) => read(`coil ${at}`, (done) => codec.writeFC1(unit, at, count, done), count),
    async writeRegisters(at, values) {
      // The library would write 1.9 as 1 and NaN as 0.
      const bad = values.find((value) => !(Number.isInteger(value) && value >= 0 && value <= 0xffff));
      if (bad !== undefined) throw new InstrumentError(link.name, `${bad} does not fit in Modbus register ${at}.`);
      await transact<unknown>(`writing register ${at}`, (done) =>
        values.length === 1 ? codec.writeFC6(unit, at, values[0], done) : codec.writeFC16(unit, at, [...values], done),
      );
    },
    async writeCoils(at, states) {
      await transact<unknown>(`writing coil ${at}`, (done) =>
        states.length === 1 ? codec.writeFC5(unit, at, states[0], done) : codec.writeFC15(unit, at, [...states], done),
      );
    },
  };
}

class FrameError extends Error {}

function refusal(name: string, action: string, error: Error & { modbusCode?: number }): InstrumentError {
  const lasting = LASTING_EXCEPTIONS.includes(error.modbusCode ?? 0);
  const advice = lasting
    ? " Compare the bench file with the device's register map. Addresses count from 0: a manual's 40001 or 30001 is 0."
    : "";
  return new InstrumentError(name, `${action} failed: ${messageOf(error)}.${advice}`, { transient: !lasting });
}

/** Sends an RTU frame and gives the RTU frame that answers it. */
type Carrier = (wire: Wire, frame: Buffer) => Promise<Buffer>;

async function carryRtu(wire: Wire, frame: Buffer): Promise<Buffer> {
  await wire.write(frame);
  const head = await wire.read(3);
  const isException = head[1] >= 0x80;
  const rest = isException ? 2 : head[1] <= 4 ? head[2] + 2 : 5;
  return Buffer.concat([head, await wire.read(rest)]);
}

function tcpCarrier(): Carrier {
  const crc16: (bytes: Buffer) => number = require("modbus-serial/utils/crc16");
  let transaction = 0;
  return async (wire, frame) => {
    transaction = (transaction + 1) & 0xffff;
    const message = Buffer.allocUnsafe(frame.length + 4);
    message.writeUInt32BE(transaction * 0x10000, 0);
    message.writeUInt16BE(frame.length - 2, 4);
    frame.copy(message, 6, 0, frame.length - 2);
    await wire.write(message);
    const header = await wire.read(6);
    const length = header.readUInt16BE(4);
    if (header.compare(message, 0, 4, 0, 4) !== 0 || length < 3 || length > 254) {
      throw new FrameError("the reply has a wrong Modbus TCP header");
    }
    const body = await wire.read(length);
    const reply = Buffer.concat([body], length + 2);
    reply.writeUInt16LE(crc16(body), length);
    return reply;
  };
}
