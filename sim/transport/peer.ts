import type { Socket } from "node:net";
import type { Random } from "../../src/base/random.js";
import type { SimSession } from "../device.js";
import type { Client } from "./faults.js";

/** One accepted TCP connection, as a protocol sees it. */
export interface Peer {
  readonly socket: Socket;
  write(bytes: Uint8Array): void;
  /** Opens a session on the instrument. */
  session(send: Client["send"]): SimSession;
}

/** Cuts `bytes` at up to three random places, often in a block's header or just before the terminator. */
function cut(bytes: Uint8Array, random: Random | undefined): Uint8Array[] {
  if (!random) return [bytes];
  const places = [random() * Math.min(12, bytes.length), random() * bytes.length, bytes.length - 1]
    .map(Math.floor)
    .filter((place) => place > 0 && random() < 0.5);
  const edges = [0, ...new Set(places.sort((a, b) => a - b)), bytes.length];
  return edges.slice(1).map((edge, index) => bytes.subarray(edges[index], edge));
}

/** Writes in random pieces, one per turn of the event loop so that they arrive apart. */
export function splittingWriter(socket: Socket, random: Random | undefined): Peer["write"] {
  if (!random) return (bytes) => void socket.write(bytes);
  const pieces: Uint8Array[] = [];
  const writeNext = (): void => {
    socket.write(pieces[0]);
    setImmediate(() => {
      pieces.shift();
      if (pieces.length > 0) writeNext();
    });
  };
  return (bytes) => {
    const idle = pieces.length === 0;
    pieces.push(...cut(bytes, random));
    if (idle) writeNext();
  };
}

/** Serves one protocol on an accepted connection. */
export type Accept = (peer: Peer) => void;

const LARGEST_FRAME = 2 ** 21;

/** Hands over each whole frame. `lengthOf` gives a frame's length from its first `headerBytes`. */
export function onFrames(
  socket: Socket,
  headerBytes: number,
  lengthOf: (header: Buffer) => number,
  handle: (frame: Buffer) => void,
): void {
  let unread: Buffer = Buffer.alloc(0);
  socket.on("data", (bytes) => {
    unread = unread.length === 0 ? bytes : Buffer.concat([unread, bytes]);
    while (unread.length >= headerBytes && !socket.destroyed) {
      const length = lengthOf(unread);
      if (length > LARGEST_FRAME) socket.destroy();
      if (length > unread.length) return;
      handle(unread.subarray(0, length));
      unread = unread.subarray(length);
    }
  });
}

/** On a transport with messages, END stands for the newline that a client may leave out. */
export function ended(message: Buffer): Buffer {
  return message.at(-1) === 0x0a || message.at(-1) === 0 ? message : Buffer.concat([message, Buffer.of(0x0a)]);
}
