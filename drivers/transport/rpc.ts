import type { Socket } from "node:net";
import { cannotOpen, MAX_REPLY_BYTES } from "./connection.js";
import { socketReader } from "./socket-reader.js";

const LAST_FRAGMENT = 0x8000_0000;
const IF_FOREIGN = "Is this a VXI-11 port?";
const [CALL, REPLY, RPC_VERSION] = [0, 1, 2];

/** The fields of an XDR message, in order. */
class XdrFields {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  word(): number {
    return this.#take(4).readUInt32BE();
  }

  opaque(): Buffer {
    const length = this.word();
    const data = this.#take(length);
    this.#at += -length & 3;
    return data;
  }

  #take(count: number): Buffer {
    if (this.#at + count > this.bytes.length) throw new Error("the reply is not a whole RPC message.");
    this.#at += count;
    return this.bytes.subarray(this.#at - count, this.#at);
  }
}

/** Calls a procedure whose arguments are some words and then, perhaps, opaque data. One call at a time. */
export type RpcCall = (procedure: number, words: readonly number[], data?: Buffer) => Promise<XdrFields>;

interface RpcProgram {
  readonly number: number;
  readonly version: number;
  /** Some portmappers leave out the last-fragment bit of their one short fragment. */
  readonly unfragmented?: boolean;
}

/** ONC RPC over TCP, with no authentication. */
export function rpcClient(socket: Socket, program: RpcProgram): RpcCall {
  const read = socketReader(socket);
  let lastId = 0;
  const readRecord = async (): Promise<Buffer> => {
    const fragments: Buffer[] = [];
    for (let last = false, total = 0; !last; ) {
      const mark = (await read(4)).readUInt32BE();
      last = mark >= LAST_FRAGMENT || program.unfragmented === true;
      total += 4 + (mark % LAST_FRAGMENT);
      if (total > MAX_REPLY_BYTES) throw cannotOpen("no-connection", "the reply is too long for VXI-11.", IF_FOREIGN);
      fragments.push(await read(mark % LAST_FRAGMENT));
    }
    return fragments.length === 1 ? fragments[0] : Buffer.concat(fragments);
  };
  return async (procedure, words, data) => {
    const id = ++lastId >>> 0;
    socket.write(
      record([id, CALL, RPC_VERSION, program.number, program.version, procedure, 0, 0, 0, 0, ...words], data),
    );
    for (;;) {
      const reply = new XdrFields(await readRecord());
      // Some instruments repeat an old reply.
      if (reply.word() !== id) continue;
      if (reply.word() !== REPLY || reply.word() !== 0) throw new Error("the RPC call was denied.");
      reply.word();
      reply.opaque();
      const status = reply.word();
      if (status !== 0)
        throw cannotOpen("no-connection", `the RPC call was refused with status ${status}.`, IF_FOREIGN);
      return reply;
    }
  };
}

function record(words: readonly number[], data?: Buffer): Buffer {
  const fields = data ? [...words, data.length] : words;
  const bytes = Buffer.alloc(4 + 4 * fields.length + 4 * Math.ceil((data?.length ?? 0) / 4));
  bytes.writeUInt32BE(LAST_FRAGMENT + bytes.length - 4);
  for (const [index, field] of fields.entries()) bytes.writeUInt32BE(field, 4 + 4 * index);
  data?.copy(bytes, 4 + 4 * fields.length);
  return bytes;
}
