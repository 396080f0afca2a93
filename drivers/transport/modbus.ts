import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import type { ModbusRTU } from "modbus-serial/ModbusRTU.js";
import { InstrumentError } from "../../src/findings/errors.js";
import { lastingFault, passingFault } from "../faults.js";
import type { Link, Wire } from "./link.js";

/** The links whose adapter has been seen to echo what is sent, as many two-wire RS-485 adapters do. */
const echoing = new WeakSet<Link>();
const require = createRequire(import.meta.url);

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

/** Illegal function, address and value: asking again cannot help. */
const LASTING_EXCEPTIONS = [1, 2, 3];
const IF_LASTING =
  "Compare the bench file with the device's register map. Addresses count from 0: a manual's 40001 or 30001 is 0.";

/**
 * modbus-serial builds and checks the frames, and our link carries them. The library's own ports have no queue and no
 * deadline for closing, and take a late reply for the next answer. The framing "tcp" has the Modbus TCP header; "rtu"
 * has a CRC, on a serial line or through a transparent gateway.
 */
export function modbusClient(link: Link, { unit, framing }: { unit: number; framing: "tcp" | "rtu" }): ModbusClient {
  const Codec: typeof ModbusRTU = require("modbus-serial");
  const carry = framing === "tcp" ? tcpCarrier() : rtuCarrier(link);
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
      if (link.baud) await sleep(frameGapMs(link.baud));
      let outcome: { error: (Error & { modbusCode?: number }) | null; result?: T } = {
        error: new Error("the reply was not understood"),
      };
      ask((error, result) => {
        outcome = { error, result };
      });
      const sent = request;
      const failed = `${what} of Modbus unit ${unit} failed`;
      const damaged = (flaw: string): InstrumentError => passingFault(link.name, "bad-reply", `${failed}: ${flaw}.`);
      const reply = await carry(wire, sent, damaged);
      port.emit("data", reply);
      const { error } = outcome;
      if (error?.modbusCode) {
        const refusal = `${failed}: ${error.message}.`;
        throw LASTING_EXCEPTIONS.includes(error.modbusCode)
          ? lastingFault(link.name, "command-refused", refusal, IF_LASTING)
          : passingFault(link.name, "command-refused", refusal);
      }
      if (error) throw damaged(error.message);
      // The library does not compare a write's echo with the request.
      if (sent[1] > 4 && sent.compare(reply, 0, 6, 0, 6) !== 0) throw damaged("it echoed another write");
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

/** The silence between two RTU frames: 3.5 characters of 11 bits, and at least 1.75 ms. A timer may be 1 ms early. */
function frameGapMs(baud: number): number {
  return 1 + Math.ceil(Math.max(1.75, (3.5 * 11 * 1000) / baud));
}

/** Sends an RTU frame and gives the RTU frame that answers it. */
type Carrier = (wire: Wire, frame: Buffer, damaged: (flaw: string) => Error) => Promise<Buffer>;

function rtuCarrier(link: Link): Carrier {
  const readFrame = async (wire: Wire, sent: Buffer): Promise<Buffer> => {
    let head = await wire.read(3);
    if (head[1] >= 0x80) return Buffer.concat([head, await wire.read(2)]);
    head = Buffer.concat([head, await wire.read(3)]);
    // The answer to a write repeats the request, so only a read can show an echo. Every module is read first.
    const isRead = sent[1] <= 4;
    const isEcho = isRead && head.equals(sent.subarray(0, 6));
    const length = isRead && !isEcho ? Math.max(6, head[2] + 5) : 8;
    return Buffer.concat([head, await wire.read(length - 6)]);
  };
  return async (wire, sent, damaged) => {
    await wire.write(sent);
    if (echoing.has(link)) {
      if ((await wire.read(sent.length)).equals(sent)) return readFrame(wire, sent);
      throw damaged("the adapter's echo of the request was damaged");
    }
    const frame = await readFrame(wire, sent);
    if (sent[1] > 4 || !frame.equals(sent)) return frame;
    echoing.add(link);
    return readFrame(wire, sent);
  };
}

function tcpCarrier(): Carrier {
  const crc16: (bytes: Buffer) => number = require("modbus-serial/utils/crc16");
  let transaction = 0;
  return async (wire, frame, damaged) => {
    transaction = (transaction + 1) & 0xffff;
    const message = Buffer.allocUnsafe(frame.length + 4);
    message.writeUInt32BE(transaction * 0x10000, 0);
    message.writeUInt16BE(frame.length - 2, 4);
    frame.copy(message, 6, 0, frame.length - 2);
    await wire.write(message);
    const header = await wire.read(6);
    const length = header.readUInt16BE(4);
    if (header.compare(message, 0, 4, 0, 4) !== 0 || length < 3 || length > 254) {
      throw damaged("the reply has a wrong Modbus TCP header");
    }
    const body = await wire.read(length);
    const reply = Buffer.concat([body], length + 2);
    reply.writeUInt16LE(crc16(body), length);
    return reply;
  };
}
