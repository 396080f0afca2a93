import type { SimDevice } from "../device.js";
import { exceptionReply, execute, type RegisterMap } from "./functions.js";

interface ModbusServerOptions {
  readonly framing: "tcp" | "rtu";
  /** The unit at an address. Where there is none, nothing answers. */
  unit(address: number): RegisterMap | undefined;
  reset(): void;
}

export interface ModbusServer extends SimDevice {
  /** The next request is refused with exception 4, device failure. */
  injectError(): void;
  /** The next reply is damaged: its CRC under RTU, its transaction number under TCP. */
  corruptReply(): void;
}

/** How requests are cut from the byte stream, and how replies are wrapped. */
interface Framing {
  /** The length of the first frame, once enough of it has come to tell. */
  length(bytes: Buffer): number | undefined;
  /** The unit address and the request; undefined for a damaged frame. */
  unwrap(frame: Buffer): Buffer | undefined;
  wrap(frame: Buffer, reply: Buffer, damaged: boolean): Buffer;
}

const TCP: Framing = {
  length: (bytes) => (bytes.length < 6 ? undefined : 6 + bytes.readUInt16BE(4)),
  unwrap: (frame) => (frame.length >= 8 && frame.readUInt16BE(2) === 0 ? frame.subarray(6) : undefined),
  wrap(frame, reply, damaged) {
    const wrapped = Buffer.concat([frame.subarray(0, 7), reply]);
    wrapped.writeUInt16BE(reply.length + 1, 4);
    if (damaged) wrapped[0] ^= 0xff;
    return wrapped;
  },
};

const RTU: Framing = {
  length(bytes) {
    if (bytes.length < 7) return undefined;
    return bytes[1] === 15 || bytes[1] === 16 ? 9 + bytes[6] : 8;
  },
  unwrap: (frame) => (crc(frame) === 0 ? frame.subarray(0, -2) : undefined),
  wrap(frame, reply, damaged) {
    const wrapped = Buffer.concat([frame.subarray(0, 1), reply], reply.length + 3);
    wrapped.writeUInt16LE(crc(wrapped.subarray(0, -2)) ^ (damaged ? 0xffff : 0), reply.length + 1);
    return wrapped;
  },
};

/** A Modbus bus with its units, as a device that any transport can serve. */
export function modbusServer(options: ModbusServerOptions): ModbusServer {
  const framing = options.framing === "tcp" ? TCP : RTU;
  const armed = { exception: false, damage: false };
  const respond = (frame: Buffer, body: Buffer): Buffer | undefined => {
    const map = options.unit(body[0]);
    if (!map) return undefined;
    const { exception, damage } = armed;
    armed.exception = armed.damage = false;
    const request = body.subarray(1);
    return framing.wrap(frame, exception ? exceptionReply(request, 4) : execute(map, request), damage);
  };
  return {
    reset: options.reset,
    injectError() {
      armed.exception = true;
    },
    corruptReply() {
      armed.damage = true;
    },
    connect(send) {
      let unread = Buffer.alloc(0);
      return {
        receive(bytes) {
          unread = Buffer.concat([unread, bytes]);
          for (let size = framing.length(unread); size && size <= unread.length; size = framing.length(unread)) {
            const frame = unread.subarray(0, size);
            const body = framing.unwrap(frame);
            // After a damaged frame nothing tells where the next one starts.
            unread = unread.subarray(body ? size : unread.length);
            const reply = body && respond(frame, body);
            if (reply) send(reply);
          }
        },
        close() {
          unread = Buffer.alloc(0);
        },
      };
    },
  };
}

/** CRC-16/MODBUS. Over a whole frame, its own CRC included, it is zero. */
function crc(bytes: Uint8Array): number {
  let sum = 0xffff;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? (sum >> 1) ^ 0xa001 : sum >> 1;
  }
  return sum;
}
