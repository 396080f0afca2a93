import type { SimSession } from "../device.js";
import { type Accept, ended, type Peer } from "./peer.js";
import { type RpcArguments, type RpcReply, serveRpc } from "./rpc.js";

const [PORTMAPPER, CORE] = [100_000, 0x0607af];
const [NOT_ACCESSIBLE, INVALID_LINK, BAD_PARAMETER, IO_TIMEOUT] = [3, 4, 5, 15];
const [END_FLAG, TERMINATOR_FLAG] = [0x08, 0x80];
const [COUNT_REACHED, TERMINATOR_SEEN, END_SEEN] = [1, 2, 4];
/** Small, so that clients have to work in blocks. */
const [LARGEST_WRITE, LARGEST_READ] = [1024, 2 ** 16];
const NOTHING = Buffer.alloc(0);

/** The VXI-11 core channel. The same port answers as a portmapper, for clients that are pointed at it. */
export const acceptVxi11: Accept = (peer) => {
  const links = new Map<number, DeviceLink>();
  let nextId = 0;
  const onLink =
    (rest: readonly number[], act: (link: DeviceLink, args: RpcArguments, reply: RpcReply) => void) =>
    (args: RpcArguments, reply: RpcReply): void => {
      const link = links.get(args.word(0));
      if (link) act(link, args, reply);
      else reply([INVALID_LINK, ...rest]);
    };
  const accepted = onLink([], (_link, _args, reply) => reply([0]));
  serveRpc(peer, {
    [PORTMAPPER]: { 3: (args, reply) => reply([args.word(0) === CORE ? (peer.socket.localPort ?? 0) : 0]) },
    [CORE]: {
      10(args, reply) {
        if (!/^inst0$/i.test(args.opaque(3).toString())) return reply([NOT_ACCESSIBLE, 0, 0, 0]);
        links.set(nextId, new DeviceLink(peer));
        reply([0, nextId++, 0, LARGEST_WRITE]);
      },
      11: onLink([0], (link, args, reply) => link.write(args, reply)),
      12: onLink([0, 0], (link, args, reply) => link.read(args, reply)),
      13: onLink([0], (link, _, reply) => reply([0, link.hasReply ? 0x10 : 0])),
      15: onLink([], (link, _, reply) => {
        link.clear();
        reply([0]);
      }),
      16: accepted,
      17: accepted,
      23: onLink([], (link, args, reply) => {
        link.close();
        links.delete(args.word(0));
        reply([0]);
      }),
    },
  });
  peer.socket.on("close", () => {
    for (const link of links.values()) link.close();
  });
};

class DeviceLink {
  #session: SimSession;
  #replies: { bytes: Uint8Array; whole: boolean }[] = [];
  #waiting?: { readonly timer: NodeJS.Timeout; answer(): void };

  constructor(private readonly peer: Peer) {
    this.#session = this.#open();
  }

  get hasReply(): boolean {
    return this.#replies.length > 0;
  }

  write(args: RpcArguments, reply: RpcReply): void {
    const data = args.opaque(4);
    if (data.length > LARGEST_WRITE) {
      reply([BAD_PARAMETER, 0]);
      return;
    }
    reply([0, data.length]);
    this.#session.receive(args.word(3) & END_FLAG ? ended(data) : data);
  }

  read(args: RpcArguments, reply: RpcReply): void {
    const [size, terminator] = [args.word(1), args.word(4) & TERMINATOR_FLAG ? args.word(5) : undefined];
    const answer = (): void => {
      this.#stopWaiting();
      if (this.hasReply) this.#take(size, terminator, reply);
      else reply([IO_TIMEOUT, 0], NOTHING);
    };
    this.#stopWaiting();
    if (this.hasReply) answer();
    else this.#waiting = { answer, timer: setTimeout(answer, Math.min(args.word(2), 2 ** 31 - 1)) };
  }

  clear(): void {
    this.close();
    this.#session = this.#open();
  }

  close(): void {
    this.#stopWaiting();
    this.#replies = [];
    this.#session.close();
  }

  #open(): SimSession {
    return this.peer.session((bytes, whole) => {
      this.#replies.push({ bytes, whole });
      this.#waiting?.answer();
    });
  }

  #take(size: number, terminator: number | undefined, reply: RpcReply): void {
    const [next] = this.#replies;
    const most = next.bytes.subarray(0, Math.min(size, LARGEST_READ));
    const seen = terminator === undefined ? -1 : most.indexOf(terminator);
    const data = seen < 0 ? most : most.subarray(0, seen + 1);
    next.bytes = next.bytes.subarray(data.length);
    if (next.bytes.length === 0) this.#replies.shift();
    const end = next.bytes.length === 0 && next.whole ? END_SEEN : 0;
    reply([0, end | (seen < 0 ? 0 : TERMINATOR_SEEN) | (data.length === size ? COUNT_REACHED : 0)], data);
  }

  #stopWaiting(): void {
    clearTimeout(this.#waiting?.timer);
    this.#waiting = undefined;
  }
}
