import { setTimeout as sleep } from "node:timers/promises";
import type { Connection, Receiver } from "./connection.js";
import { type VisaLibrary, visaLibrary } from "./visa-library.js";

const TIMEOUT_ATTRIBUTE = 0x3fff_001a;
const [BUFFER_FULL, NOT_FOUND, TIMED_OUT] = [0x3fff_0006, 0xbfff_0011, 0xbfff_0015];
const READ_BYTES = 2 ** 18;
const CLOSING_MS = 1000;
const HINTS = new Map([
  [0xbfff_000f, "another program has locked the instrument"],
  [NOT_FOUND, "VISA knows no such instrument; compare the string with the list in your VISA software"],
  [0xbfff_005f, "nothing listens at this GPIB address; check the address on the instrument, and the cable"],
  [0xbfff_0072, "another program is using the instrument"],
]);

/** USB and GPIB, through the installed VISA library. */
export async function openVisa(resource: string, path: string | undefined, receiver: Receiver): Promise<Connection> {
  const visa = visaLibrary(path);
  const [manager, session] = [[0], [0]];
  await demand(visa, 0, await visa.viOpenDefaultRM(manager));
  try {
    await demand(visa, manager[0], await visa.viOpen(manager[0], resource.trim(), 0, 0, session));
  } catch (error) {
    await visa.viClose(manager[0]);
    throw error;
  }
  return sessionOn(visa, manager[0], session[0], receiver);
}

/** The instruments that the VISA library knows. None of them is opened. */
export async function visaResources(libraryPath: string | undefined): Promise<string[]> {
  const visa = visaLibrary(libraryPath);
  const [manager, list, count, name] = [[0], [0], [0], Buffer.alloc(256)];
  await demand(visa, 0, await visa.viOpenDefaultRM(manager));
  try {
    const status = await visa.viFindRsrc(manager[0], "?*INSTR", list, count, name);
    if (status >>> 0 === NOT_FOUND) return [];
    await demand(visa, manager[0], status);
    const resources: string[] = [];
    for (let index = 0; index < count[0]; index++) {
      if (index > 0) await demand(visa, manager[0], await visa.viFindNext(list[0], name));
      resources.push(name.toString("latin1", 0, name.indexOf(0)));
    }
    return resources;
  } finally {
    // This also closes the list.
    await visa.viClose(manager[0]);
  }
}

function sessionOn(visa: VisaLibrary, manager: number, session: number, receiver: Receiver): Connection {
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  let running: Promise<number> | undefined;
  let closed = false;
  const within = (timeoutMs: number, call: () => Promise<number>): Promise<number> => {
    running = visa
      .viSetAttribute(session, TIMEOUT_ATTRIBUTE, timeoutMs)
      .then((status) => (status < 0 || closed ? status : call()))
      .finally(() => {
        running = undefined;
      });
    return running;
  };
  const check = (status: number): Promise<void> =>
    closed ? Promise.reject(new Error("closed")) : demand(visa, session, status);
  return {
    async write(data, timeoutMs) {
      for (let rest = data; rest.length > 0; ) {
        const count = [0];
        await check(await within(timeoutMs, () => visa.viWrite(session, rest, rest.length, count)));
        rest = rest.subarray(count[0]);
      }
    },
    async fetch(timeoutMs) {
      const count = [0];
      const status = await within(timeoutMs, () => visa.viRead(session, buffer, READ_BYTES, count));
      if (status >>> 0 !== TIMED_OUT) await check(status);
      const ended = status >= 0 && status !== BUFFER_FULL;
      if (ended || count[0] > 0) receiver.data(Buffer.from(buffer.subarray(0, count[0])), ended);
    },
    clear: async (timeoutMs) => check(await within(timeoutMs, () => visa.viClear(session))),
    /** A library that ignores viTerminate is left to finish its call before the session is closed under it. */
    async close() {
      closed = true;
      const released = (async () => {
        while (running) await Promise.all([visa.viTerminate(session, 0, 0), sleep(20)]);
        await visa.viClose(session);
        await visa.viClose(manager);
      })();
      await Promise.race([released.catch(() => {}), sleep(CLOSING_MS, 0, { ref: false })]);
    },
  };
}

async function demand(visa: VisaLibrary, session: number, status: number): Promise<void> {
  if (status >= 0) return;
  const text = Buffer.alloc(256);
  await visa.viStatusDesc(session, status, text);
  const description = HINTS.get(status >>> 0) ?? text.toString("latin1").replace(/\.?\0.*/s, "");
  throw new Error(`${description || "VISA failed"} (VISA status 0x${(status >>> 0).toString(16).toUpperCase()}).`);
}
