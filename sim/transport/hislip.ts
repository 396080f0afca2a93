import type { SimSession } from "../device.js";
import { type Accept, ended, onFrames, type Peer } from "./peer.js";

const [INITIALIZE, FATAL_ERROR, ERROR, DATA, DATA_END, CLEAR_COMPLETE] = [0, 2, 3, 6, 7, 8];
const [ASYNC_LOCK, ASYNC_REMOTE_LOCAL, ASYNC_SIZE, ASYNC_INITIALIZE] = [4, 10, 15, 17];
const [ASYNC_CLEAR, ASYNC_STATUS, ASYNC_CLEAR_ACKNOWLEDGE] = [19, 21, 23];
const [HEADER_BYTES, FIRST_ID, VERSION] = [16, 0xffff_ff00, 0x0100];
/** Small, so that clients have to work in blocks. */
const LARGEST_MESSAGE = 2 ** 16;

interface Message {
  readonly type: number;
  readonly control?: number;
  readonly parameter?: number;
  readonly payload?: Uint8Array;
}

type Received = Required<Message> & { readonly payload: Buffer };

/** HiSLIP 1.0 in synchronised mode. A session's two connections are told apart by their first message. */
export function hislipServer(): Accept {
  const sessions = new Map<number, Session>();
  let lastId = 0;
  const begin = (peer: Peer, { type, parameter, payload }: Received): ((message: Received) => void) | undefined => {
    if (type === INITIALIZE && /^hislip0$/i.test(payload.toString())) {
      lastId = (lastId + 1) & 0xffff;
      const [id, session] = [lastId, new Session(peer)];
      sessions.set(id, session);
      peer.socket.on("close", () => sessions.delete(id));
      send(peer, { type: INITIALIZE + 1, parameter: VERSION * 0x10000 + id });
      return (message) => session.synchronous(message);
    }
    const session = type === ASYNC_INITIALIZE ? sessions.get(parameter) : undefined;
    if (session) send(peer, { type: ASYNC_INITIALIZE + 1, parameter: 0x7878 });
    else fail(peer, 3, type === INITIALIZE ? "No such sub-address" : "Invalid initialization sequence");
    return session && ((message) => session.asynchronous(peer, message));
  };
  return (peer) => {
    let handle: ((message: Received) => void) | undefined;
    const receive = (frame: Buffer): void => {
      const [type, control, payload] = [frame[2], frame[3], frame.subarray(HEADER_BYTES)];
      const message = { type, control, parameter: frame.readUInt32BE(4), payload };
      if (frame.toString("latin1", 0, 2) !== "HS") fail(peer, 1, "Poorly formed message header");
      else if (handle) handle(message);
      else handle = begin(peer, message);
    };
    onFrames(peer.socket, HEADER_BYTES, (header) => HEADER_BYTES + Number(header.readBigUInt64BE(8)), receive);
  };
}

class Session {
  #device: SimSession;
  #lastId = FIRST_ID - 2;
  #largestPayload = LARGEST_MESSAGE - HEADER_BYTES;
  #clearing = false;

  constructor(private readonly peer: Peer) {
    this.#device = this.#open();
    peer.socket.on("close", () => this.#device.close());
  }

  synchronous({ type, parameter, payload }: Received): void {
    if (type === CLEAR_COMPLETE) {
      [this.#clearing, this.#lastId] = [false, FIRST_ID - 2];
      send(this.peer, { type: type + 1 });
    } else if (this.#clearing) return;
    else if (type !== DATA && type !== DATA_END) refuse(this.peer, 1, "Unrecognized message type");
    else if (payload.length > LARGEST_MESSAGE) refuse(this.peer, 4, "Message too large");
    else if (parameter !== (this.#lastId + 2) >>> 0) refuse(this.peer, 0, "Message id out of sequence");
    else {
      this.#lastId = parameter;
      this.#device.receive(type === DATA_END ? ended(payload) : payload);
    }
  }

  asynchronous(peer: Peer, { type, payload }: Received): void {
    if (type === ASYNC_SIZE && payload.length === 8) {
      const offered = Math.min(Number(payload.readBigUInt64BE()), LARGEST_MESSAGE);
      this.#largestPayload = Math.max(1, offered - HEADER_BYTES);
      const size = Buffer.alloc(8);
      size.writeBigUInt64BE(BigInt(LARGEST_MESSAGE));
      send(peer, { type: type + 1, payload: size });
    } else if (type === ASYNC_CLEAR) {
      this.#device.close();
      [this.#device, this.#clearing] = [this.#open(), true];
      send(peer, { type: ASYNC_CLEAR_ACKNOWLEDGE });
    } else if ([ASYNC_LOCK, ASYNC_REMOTE_LOCAL, ASYNC_STATUS].includes(type)) {
      send(peer, { type: type + 1, control: type === ASYNC_LOCK ? 1 : 0 });
    } else refuse(peer, 1, "Unrecognized message type");
  }

  #open(): SimSession {
    return this.peer.session((reply, whole) => {
      for (let sent = 0; sent < reply.length; sent += this.#largestPayload) {
        const type = whole && sent + this.#largestPayload >= reply.length ? DATA_END : DATA;
        send(this.peer, { type, parameter: this.#lastId, payload: reply.subarray(sent, sent + this.#largestPayload) });
      }
    });
  }
}

function encode({ type, control = 0, parameter = 0, payload = Buffer.alloc(0) }: Message): Buffer {
  const header = Buffer.from([0x48, 0x53, type, control, ...Array(12).fill(0)]);
  header.writeUInt32BE(parameter, 4);
  header.writeUInt32BE(payload.length, 12);
  return Buffer.concat([header, payload]);
}

function send(peer: Peer, message: Message): void {
  peer.write(encode(message));
}

function refuse(peer: Peer, code: number, text: string): void {
  send(peer, { type: ERROR, control: code, payload: Buffer.from(text) });
}

function fail(peer: Peer, code: number, text: string): void {
  peer.socket.end(encode({ type: FATAL_ERROR, control: code, payload: Buffer.from(text) }));
}
