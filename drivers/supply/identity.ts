import { setTimeout as sleep } from "node:timers/promises";
import { findingOf, InstrumentError } from "../../src/findings/errors.js";
import { finding, isA } from "../../src/findings/finding.js";
import type { Link, Wire } from "../transport/link.js";

/** A USB serial adapter holds bytes back for up to 16 ms. */
export const QUIET_MS = 50;
const LONGEST_IDENTITY = 256;
/** A number, flag or error entry: a gateway may still hold the reply to a program that was killed. */
const NO_IDENTITY = /^(?:[+-]?\d[\d.E+-]*(?:[, ].*)?|0x[\da-f]+|[a-z]{0,3})$/i;
/** Over USB and VXI-11 a Siglent never answers a read that follows its write sooner than this. */
const READ_DELAY_MS = 10;

export interface Identity {
  readonly text: string;
  /** What ends this instrument's replies; a Keithley's is chosen on its front panel. */
  readonly replyTerminator: "\n" | "\r";
}

/** Sends `query` and reads one line, however it ends. A reply that matches `unterminated` ends with silence. */
export function askIdentity(link: Link, query: string, unterminated?: RegExp): Promise<Identity> {
  return link.exchange(async (wire) => {
    await wire.write(query);
    if (link.transport === "vxi11" || link.transport === "visa") await sleep(READ_DELAY_MS);
    const isStream = link.transport === "socket" || link.transport === "serial";
    let line: string;
    do line = await (isStream ? readAnyLine(wire, unterminated) : readMessage(wire));
    while (NO_IDENTITY.test(printable(line)));
    return { text: printable(line), replyTerminator: /\r$/.test(line) && !line.includes("\n") ? "\r" : "\n" };
  });
}

/** Throws `cause` again, with this advice if it is silence. */
export function adviseOnSilence(link: Link, cause: unknown, advice: string): never {
  const found = findingOf(cause);
  if (!isA("no-answer")(found)) throw cause;
  throw new InstrumentError(link.name, finding("no-answer", { ...found.values, advice }), { transient: true, cause });
}

export function printable(text: string): string {
  return text.replace(/[^ -~]/g, "").trim();
}

async function readMessage(wire: Wire): Promise<string> {
  return `${(await wire.readUntil("\n")).toString("latin1", 0, LONGEST_IDENTITY)}\n`;
}

async function readAnyLine(wire: Wire, unterminated?: RegExp): Promise<string> {
  let line = "";
  while (line.length < LONGEST_IDENTITY && !line.endsWith("\n")) {
    line = (line + (await wire.read(1)).toString("latin1")).trimStart();
    if (line.endsWith("\r") && NO_IDENTITY.test(printable(line))) return line;
    if (line.endsWith("\r") || unterminated?.test(line)) {
      return line + (await wire.readUntilQuiet(QUIET_MS)).toString("latin1");
    }
  }
  return line;
}
