import type { Socket } from "node:net";
import type { Random } from "../../src/random.js";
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
export function cut(bytes: Uint8Array, random: Random | undefined): Uint8Array[] {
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
