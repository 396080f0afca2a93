// biome-ignore-all lint/suspicious/noControlCharactersInRegex: ESC is the adapter's escape character
import type { SimDevice, SimSession } from "../device.js";
import { faultySession, type LinkFaults } from "./faults.js";
import { type Accept, ended, type Peer } from "./peer.js";

export const GPIB_ADDRESS = 16;
const VERSION = "Prologix GPIB-ETHERNET Controller version 01.06.06.00\r\n";
const APPENDED = ["\r\n", "\r", "\n", ""];
/** A line from the host, in which ESC makes the next byte data. */
const LINE = /((?:\x1b[\s\S]|[^\r\n\x1b])*)[\r\n]/y;

/** An instrument on the bus. It keeps its replies until it is told to talk, whatever becomes of the host. */
interface Listener {
  session: SimSession;
  readonly replies: Uint8Array[];
}

/**
 * A Prologix controller with `device` at address 16, and `neighbours` at theirs. It serves one connection at a time, and
 * was left reading after every write, at another address, and adding a character to each reply.
 */
export function prologixServer(device: SimDevice, faults: LinkFaults, neighbours: Record<number, SimDevice>): Accept {
  const settings: Record<string, number> = {
    mode: 1,
    addr: 5,
    auto: 1,
    eos: 0,
    eoi: 1,
    eot_enable: 1,
    read_tmo_ms: 50,
  };
  const bus = new Map<number, Listener>();
  let host: Peer | undefined;
  let reading: { from: Listener | undefined; until: number } | undefined;

  function talk(): void {
    const reply = reading && performance.now() <= reading.until ? reading.from?.replies.shift() : undefined;
    if (!reply) return;
    reading = undefined;
    host?.write(settings.eot_enable ? Buffer.concat([reply, Buffer.from("*")]) : reply);
  }

  function addressed(): Listener | undefined {
    const { addr } = settings;
    const instrument = addr === GPIB_ADDRESS ? device : neighbours[addr];
    if (!instrument || bus.has(addr)) return bus.get(addr);
    const replies: Uint8Array[] = [];
    const send = (reply: Uint8Array): void => {
      replies.push(reply);
      talk();
    };
    const client = { send, drop: () => host?.socket.destroy() };
    bus.set(addr, { session: faultySession(instrument, instrument === device ? faults : {}, client), replies });
    return bus.get(addr);
  }

  function read(): void {
    reading = { from: addressed(), until: performance.now() + settings.read_tmo_ms };
    talk();
  }

  function run(line: string): void {
    const [, name, value] = /^\+\+(\w+) ?(.*)/.exec(line) ?? [];
    if (name === undefined) {
      const data = Buffer.from(line.replace(/\x1b([\s\S])|\+/g, "$1") + APPENDED[settings.eos], "latin1");
      addressed()?.session.receive(settings.eoi ? ended(data) : data);
      if (settings.auto) read();
    } else if (name === "read") read();
    else if (name === "ver") host?.write(Buffer.from(VERSION));
    else if (name === "clr") {
      addressed()?.session.close();
      bus.delete(settings.addr);
    } else if (name in settings && value !== "") settings[name] = Number(value);
    else if (name !== "savecfg") host?.write(Buffer.from(`${settings[name] ?? "Unrecognized command"}\r\n`));
  }

  return (peer) => {
    host?.socket.destroy();
    host = peer;
    let unread = "";
    peer.socket.on("data", (bytes) => {
      unread += bytes.toString("latin1");
      for (let match = LINE.exec(unread); match; match = LINE.exec(unread)) {
        [unread, LINE.lastIndex] = [unread.slice(match[0].length), 0];
        if (match[1] !== "") run(match[1]);
      }
    });
  };
}
