// biome-ignore-all lint/suspicious/noControlCharactersInRegex: ESC is the adapter's escape character
import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import type { Connect, Connection, Receiver } from "./connection.js";

/** The adapter gives up a read after this silence, and does not say so. A slow reply takes several reads. */
const READ_MS = 500;
/** After this silence the adapter's read has surely ended. */
const READ_OVER_MS = READ_MS + 100;
/** A USB serial adapter holds bytes back for up to 16 ms. */
const TAIL_MS = 20;
/** Spare its EEPROM, control the bus, read only when told, and add nothing to a message but EOI. */
const SET_UP = ["savecfg 0", "mode 1", "auto 0", "eos 3", "eoi 1", "eot_enable 0", `read_tmo_ms ${READ_MS}`, "ver"];
const VERSION = /(prologix|gpib)[^\n]*\n/i;

const turns = new Map<string, LimitFunction>();
const adapters = new Map<string, Adapter>();

/** The instruments on one adapter take turns, an exchange at a time. */
export function turnsOn(adapterAddress: string): LimitFunction {
  const inTurn = turns.get(adapterAddress) ?? pLimit(1);
  turns.set(adapterAddress, inTurn);
  return inTurn;
}

/** Joins the instrument at a GPIB address to the one connection that an adapter allows. Call it only in turn. */
export async function openPrologix(key: string, connect: Connect, gpib: number, to: Receiver): Promise<Connection> {
  const adapter = adapters.get(key) ?? (await new Adapter(key).open(connect, to.signal));
  adapter.members.add(to);
  return {
    write: (data) => adapter.send(to, gpib, `${data.toString("latin1").replace(/[\r\n\x1b+]/g, "\x1b$&")}\n`),
    fetch: (timeoutMs) => adapter.fetch(to, timeoutMs),
    clear: () => adapter.greet(to).then(() => adapter.send(to, gpib, "++clr\n")),
    close: (orderly) => adapter.leave(to, orderly),
  };
}

/** A Prologix GPIB-USB or GPIB-ETHERNET controller, or a copy of one. */
class Adapter {
  readonly members = new Set<Receiver>();
  #connection?: Connection;
  #gpib?: number;
  /** Who gets what arrives. */
  #listener?: Pick<Receiver, "data">;
  #wake?: () => void;
  #greeting = false;
  /** "waiting": a read was asked for, and may still bring something that nobody expects. */
  #read: "none" | "waiting" | "answered" = "none";
  #lastHeardAt = 0;

  constructor(private readonly key: string) {}

  async open(connect: Connect, signal: AbortSignal): Promise<this> {
    const data = (bytes: Buffer): void => {
      this.#lastHeardAt = performance.now();
      if (this.#listener && this.#read === "waiting") this.#read = "answered";
      this.#listener?.data(bytes);
      this.#wake?.();
    };
    const connection = await connect({ signal, data, lost: (reason) => void this.#end(reason) });
    if (signal.aborted) await connection.close(false);
    signal.throwIfAborted();
    this.#connection = connection;
    adapters.set(this.key, this);
    return this;
  }

  /** Sets it up, since it keeps its last user's settings, and skips all that comes before its version. */
  async greet(member: Receiver): Promise<void> {
    await this.#quiet(0);
    let heard = "";
    this.#listener = {
      data(bytes) {
        heard = heard.slice(-256) + bytes.toString("latin1");
      },
    };
    [this.#greeting, this.#gpib] = [true, undefined];
    await this.#write(member, SET_UP.map((command) => `++${command}\n`).join(""));
    while (this.members.has(member) && !VERSION.test(heard)) await this.#more(READ_MS);
    this.#greeting = false;
  }

  async send(member: Receiver, gpib: number, line: string): Promise<void> {
    const changes = gpib !== this.#gpib;
    await this.#quiet(changes ? TAIL_MS : 0);
    await this.#write(member, changes ? `++addr ${gpib}\n${line}` : line);
    [this.#gpib, this.#listener] = [gpib, member];
  }

  async fetch(member: Receiver, timeoutMs: number): Promise<void> {
    if (this.#listener !== member) return this.#more(timeoutMs);
    if (this.#read === "none" || this.#silentMs() >= READ_OVER_MS) {
      [this.#read, this.#lastHeardAt] = ["waiting", performance.now()];
      const more = this.#more(Math.min(timeoutMs, READ_OVER_MS));
      await this.#write(member, "++read eoi\n");
      return more;
    }
    await this.#more(Math.min(timeoutMs, READ_OVER_MS - this.#silentMs()));
  }

  async leave(member: Receiver, orderly: boolean): Promise<void> {
    if (!this.members.delete(member)) return;
    if (this.#listener === member) {
      this.#listener = undefined;
      if (this.#read === "answered") this.#read = "waiting";
    }
    if (this.members.size === 0 || (this.#greeting && !orderly)) await this.#end("the adapter does not answer.");
  }

  /** Waits out an unfinished read, or the tail of a finished one, so that it reaches no other exchange. */
  async #quiet(tailMs: number): Promise<void> {
    const neededMs = this.#read === "waiting" ? READ_OVER_MS : tailMs;
    if (neededMs > 0) this.#listener = undefined;
    while (this.#connection && this.#silentMs() < neededMs) await sleep(Math.ceil(neededMs - this.#silentMs()));
  }

  async #write(member: Receiver, text: string): Promise<void> {
    if (!this.members.has(member)) throw new Error("closed");
    if (text !== "++read eoi\n") this.#read = "none";
    await this.#connection?.write(Buffer.from(text, "latin1"), READ_MS);
  }

  #silentMs(): number {
    return performance.now() - this.#lastHeardAt;
  }

  /** If this process was busy, bytes may be waiting unread, so the event loop gets a turn before the time is up. */
  #more(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => setImmediate(resolve), Math.ceil(ms)).unref();
      this.#wake = () => resolve(void clearTimeout(timer));
    });
  }

  async #end(reason: string): Promise<void> {
    const connection = this.#connection;
    if (!connection) return;
    this.#connection = undefined;
    adapters.delete(this.key);
    for (const member of this.members) member.lost(reason);
    this.members.clear();
    await connection.close(true);
  }
}
