import { printable } from "../../src/base/printable.js";
import { errorFor } from "../../src/findings/errors.js";
import { type Finding, finding, identityOf } from "../../src/findings/finding.js";
import { PASSING, type Prompt } from "../../src/run/control.js";
import type { Operator } from "../../src/run/operator.js";
import { cleanLine } from "../../station/lot/serial.js";
import { note } from "../output.js";
import { lineReader } from "./line-reader.js";
import { terminalOperator } from "./terminal.js";

/** The standard input, which the serials share with the answers to the procedure's prompts. */
export interface LotInput {
  /** The next line that is not blank, or undefined at the end of the input. */
  serial(stopped: AbortSignal): Promise<string | undefined>;
  /** The operator for one run. Closing it leaves the input open. */
  operator(): Operator & { close(): void };
  close(): void;
}

export function lotInput(): LotInput {
  const lines = lineReader();
  const warned = new Set<string>();

  /** What holds for every board is said once. A table that is not active is told of by its board's verdict. */
  function isNews(found: Finding): boolean {
    if (PASSING.includes(found.code)) return true;
    const isNew = !warned.has(identityOf(found));
    warned.add(identityOf(found));
    return isNew && found.code !== "not-activated";
  }

  async function serial(stopped: AbortSignal): Promise<string | undefined> {
    let prefix = "";
    for (;;) {
      const line = await lines.next(stopped);
      if (line === undefined) return undefined;
      const text = cleanLine(line);
      // On a line of its own, the word can come from a printed bar code.
      if (text.toLowerCase() === "retest") {
        prefix = "retest ";
        note("Scan the board to retest.");
      } else if (text !== "") return prefix + text;
    }
  }

  /** Only an empty line says that something was done. A serial must never confirm, say, that a chamber is cold. */
  async function answer({ message, unit }: Prompt, signal: AbortSignal): Promise<string | undefined> {
    for (;;) {
      const line = await lines.next(signal);
      if (line === undefined || unit !== null || cleanLine(line) === "") return line;
      if (!process.stdin.isTTY) {
        throw errorFor(finding("serial-for-prompt", { line: printable(line.slice(0, 100)), question: message }));
      }
      note("This board is not done yet. Press Enter alone when you have done what is asked.");
    }
  }

  return {
    serial,
    operator() {
      let asked: Prompt;
      const terminal = terminalOperator({ next: (signal) => answer(asked, signal), close() {} });
      return {
        ...terminal,
        report: (found) => void (isNews(found) && terminal.report(found)),
        ask(prompt, signal) {
          asked = prompt;
          return terminal.ask(prompt, signal);
        },
      };
    },
    close: lines.close,
  };
}
