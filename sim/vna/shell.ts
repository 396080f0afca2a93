import pLimit from "p-limit";
import type { SimSession } from "../device.js";

/** Result lines, or raw bytes. */
export type ShellOutput = readonly string[] | Buffer;
export type ShellCommands = Record<string, (args: readonly string[]) => ShellOutput | Promise<ShellOutput>>;

const LONGEST_LINE = 63;
const MOST_ARGUMENTS = 4;

/** A ChibiOS-style shell: CR ends a line, LF is ignored, and the answer is the echo, the result and a prompt. */
export function shellSession(commands: ShellCommands, send: (reply: Uint8Array) => void): SimSession {
  let [line, open] = ["", true];
  const inTurn = pLimit(1);
  const answer = async (typed: string): Promise<void> => {
    if (!open) return;
    const output = await run(commands, typed);
    const result = Buffer.isBuffer(output) ? output : Buffer.from(output.map((text) => `${text}\r\n`).join(""));
    if (open) send(Buffer.concat([Buffer.from(`${typed}\r\n`, "latin1"), result, Buffer.from("ch> ")]));
  };
  return {
    receive(bytes) {
      for (const byte of bytes) {
        if (byte >= 0x20 && line.length < LONGEST_LINE) line += String.fromCharCode(byte);
        if (byte !== 0x0d) continue;
        const typed = line;
        line = "";
        void inTurn(answer, typed);
      }
    },
    close() {
      open = false;
    },
  };
}

function run(commands: ShellCommands, typed: string): ShellOutput | Promise<ShellOutput> {
  const [name, ...args] = typed.trim().split(/ +/);
  if (name === "") return [];
  if (args.length > MOST_ARGUMENTS) return [`too many arguments, max ${MOST_ARGUMENTS}`];
  return Object.hasOwn(commands, name) ? commands[name](args) : [`${name}?`];
}

/** Reading stops at the first character that is no digit, so "1e6" is 1. */
export function shellNumber(text: string): number {
  return Number(/^(0x[\da-f]+|0b[01]+|\d+)/i.exec(text)?.[0] ?? 0);
}
