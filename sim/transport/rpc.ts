import { onFrames, type Peer } from "./peer.js";

const LAST_FRAGMENT = 0x8000_0000;
const [NO_PROGRAM, NO_PROCEDURE, BAD_ARGUMENTS] = [1, 3, 4];

export interface RpcArguments {
  word(index: number): number;
  /** The opaque data whose length is word `index`. */
  opaque(index: number): Buffer;
}

/** Answers, now or later, with some words and then, perhaps, opaque data. */
export type RpcReply = (words: readonly number[], data?: Uint8Array) => void;

/** Procedures by number. */
type RpcProcedures = Readonly<Record<number, (args: RpcArguments, reply: RpcReply) => void>>;

class ShortCall extends Error {}

/** Serves ONC RPC programs, by number, on one connection. */
export function serveRpc({ socket, write }: Peer, programs: Readonly<Record<number, RpcProcedures>>): void {
  let fragments: Buffer[] = [];
  const answer = (call: Buffer): void => {
    const header = argumentsOf(call);
    const send = (status: number, words: readonly number[] = [], data?: Uint8Array): void =>
      write(record([header.word(0), 1, 0, 0, 0, status, ...words], data));
    const verifier = 8 + Math.ceil(header.word(7) / 4);
    const args = argumentsOf(call.subarray(4 * (verifier + 2 + Math.ceil(header.word(verifier + 1) / 4))));
    const [program, procedure] = [programs[header.word(3)], header.word(5)];
    try {
      if (!program) send(NO_PROGRAM);
      else if (procedure === 0) send(0);
      else if (!program[procedure]) send(NO_PROCEDURE);
      else program[procedure](args, (words, data) => send(0, words, data));
    } catch (error) {
      if (!(error instanceof ShortCall)) throw error;
      send(BAD_ARGUMENTS);
    }
  };
  const receive = (frame: Buffer): void => {
    fragments.push(frame.subarray(4));
    if (fragments.length > 1024) socket.destroy();
    if (frame.readUInt32BE() < LAST_FRAGMENT) return;
    const call = Buffer.concat(fragments);
    fragments = [];
    try {
      answer(call);
    } catch (error) {
      if (!(error instanceof ShortCall)) throw error;
      socket.destroy();
    }
  };
  onFrames(socket, 4, (mark) => 4 + (mark.readUInt32BE() % LAST_FRAGMENT), receive);
}

function argumentsOf(bytes: Buffer): RpcArguments {
  const slice = (from: number, count: number): Buffer => {
    if (from + count > bytes.length) throw new ShortCall();
    return bytes.subarray(from, from + count);
  };
  const word = (index: number): number => slice(4 * index, 4).readUInt32BE();
  return { word, opaque: (index) => slice(4 * index + 4, word(index)) };
}

function record(words: readonly number[], data?: Uint8Array): Buffer {
  const head = Buffer.from(Uint32Array.from([0, ...words, ...(data ? [data.length] : [])]).buffer).swap32();
  const bytes = data ? Buffer.concat([head, data], head.length + 4 * Math.ceil(data.length / 4)) : head;
  bytes.writeUInt32BE(LAST_FRAGMENT + bytes.length - 4);
  return bytes;
}
