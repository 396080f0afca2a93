import type { Socket } from "node:net";
import { messageOf } from "../../src/findings/errors.js";
import { type Connection, cannotOpen, type Receiver } from "./connection.js";
import type { Target } from "./resource.js";
import { socketReader } from "./socket-reader.js";
import { connectTcp, reportLoss } from "./tcp.js";

const [INITIALIZE, INITIALIZE_RESPONSE, FATAL_ERROR, ERROR] = [0, 1, 2, 3];
const [DATA, DATA_END, CLEAR_COMPLETE, CLEAR_ACKNOWLEDGE] = [6, 7, 8, 9];
const [ASYNC_SIZE, ASYNC_SIZE_RESPONSE, ASYNC_INITIALIZE, ASYNC_INITIALIZE_RESPONSE] = [15, 16, 17, 18];
const [ASYNC_CLEAR, ASYNC_CLEAR_ACKNOWLEDGE] = [19, 23];
/** Protocol 1.0, and "xx" for no vendor. */
const VERSION_AND_VENDOR = 0x0100_7878;
const [FIRST_ID, ANY_ID] = [0xffff_ff00, 0xffff_ffff];
const [HEADER_BYTES, LARGEST_MESSAGE, OVERLAPPED] = [16, 2 ** 20, 1];
const IF_REFUSED =
  "Check that HiSLIP is enabled in the instrument's remote settings, or use its raw socket: TCPIP::host::5025::SOCKET.";

interface Message {
  readonly type: number;
  readonly control?: number;
  readonly parameter?: number;
  readonly payload?: Buffer;
}

export async function openHislip({ host, port, device }: Target<"hislip">, receiver: Receiver): Promise<Connection> {
  const sync = new Channel(await connectTcp(host, port, IF_REFUSED, receiver.signal), receiver);
  const hello = { type: INITIALIZE, parameter: VERSION_AND_VENDOR, payload: Buffer.from(device) };
  const session = await sync.ask(hello, INITIALIZE_RESPONSE);
  const side = new Channel(await connectTcp(host, port, IF_REFUSED, receiver.signal), receiver);
  await side.ask({ type: ASYNC_INITIALIZE, parameter: session.parameter & 0xffff }, ASYNC_INITIALIZE_RESPONSE);
  const offer = Buffer.alloc(8);
  offer.writeBigUInt64BE(BigInt(LARGEST_MESSAGE));
  const { payload } = await side.ask({ type: ASYNC_SIZE, payload: offer }, ASYNC_SIZE_RESPONSE);
  const largest = Math.max(1, Math.min(Number(payload.readBigUInt64BE()), LARGEST_MESSAGE) - HEADER_BYTES);
  const connection = sessionOn(sync, side, largest, receiver);
  // A device clear is also the way to ask for synchronised mode.
  if (session.control & OVERLAPPED) await connection.clear();
  return connection;
}

type Session = Connection & { clear(): Promise<void> };

function sessionOn(sync: Channel, side: Channel, largest: number, receiver: Receiver): Session {
  let nextId = FIRST_ID;
  let awaitedId: number | undefined;
  /** The RMT bit: a whole reply has come since the last message was sent. */
  let delivered = 0;
  let overlapped = false;
  sync.onData = ({ type, parameter, payload }) => {
    const awaited = parameter === awaitedId || (type === DATA && parameter === ANY_ID);
    if (!awaited && !overlapped) return;
    if (type === DATA_END) delivered = 1;
    receiver.data(payload, type === DATA_END);
  };
  return {
    write(data) {
      for (let sent = 0; sent < data.length; sent += largest) {
        const type = sent + largest >= data.length ? DATA_END : DATA;
        sync.send({ type, control: delivered, parameter: nextId, payload: data.subarray(sent, sent + largest) });
        [awaitedId, nextId, delivered] = [nextId, (nextId + 2) >>> 0, 0];
      }
    },
    async clear() {
      await side.ask({ type: ASYNC_CLEAR }, ASYNC_CLEAR_ACKNOWLEDGE);
      const { control } = await sync.ask({ type: CLEAR_COMPLETE }, CLEAR_ACKNOWLEDGE);
      [nextId, delivered, overlapped] = [FIRST_ID, 0, (control & OVERLAPPED) !== 0];
    },
    close() {
      sync.socket.destroy();
      side.socket.destroy();
    },
  };
}

/** One of a session's two connections. It is always read, since service requests come unasked. */
class Channel {
  onData?: (message: Required<Message>) => void;
  #awaited?: { type: number; resolve(message: Required<Message>): void };
  readonly #ended: Promise<never>;

  constructor(
    readonly socket: Socket,
    receiver: Receiver,
  ) {
    this.#ended = this.#listen();
    this.#ended.catch((error: unknown) => receiver.lost(messageOf(error)));
    reportLoss(socket, receiver.lost);
  }

  send({ type, control = 0, parameter = 0, payload = Buffer.alloc(0) }: Message): void {
    const bytes = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
    bytes.set([0x48, 0x53, type, control]);
    bytes.writeUInt32BE(parameter, 4);
    bytes.writeBigUInt64BE(BigInt(payload.length), 8);
    payload.copy(bytes, HEADER_BYTES);
    this.socket.write(bytes);
  }

  ask(message: Message, answerType: number): Promise<Required<Message>> {
    const answer = new Promise<Required<Message>>((resolve) => {
      this.#awaited = { type: answerType, resolve };
    });
    this.send(message);
    return Promise.race([answer, this.#ended]);
  }

  async #listen(): Promise<never> {
    const read = socketReader(this.socket);
    for (;;) {
      const header = await read(HEADER_BYTES);
      if (header.toString("latin1", 0, 2) !== "HS")
        throw cannotOpen("no-connection", "what it sent is not HiSLIP.", "Check the port.");
      const payload = await read(Number(header.readBigUInt64BE(8)));
      const message = { type: header[2], control: header[3], parameter: header.readUInt32BE(4), payload };
      if (message.type === FATAL_ERROR || message.type === ERROR) {
        throw new Error(`HiSLIP error ${message.control}, ${JSON.stringify(payload.toString("latin1", 0, 200))}.`);
      }
      if (message.type === DATA || message.type === DATA_END) this.onData?.(message);
      else if (message.type === this.#awaited?.type) this.#awaited.resolve(message);
    }
  }
}
