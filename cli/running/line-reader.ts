import { createInterface } from "node:readline";
import { unlessAborted } from "../../src/base/unless-aborted.js";

/** Opens stdin only when a line is wanted: a job in the background is suspended as soon as it reads the terminal. */
export function lineReader(): { next(signal: AbortSignal): Promise<string | undefined>; close(): void } {
  let reader: ReturnType<typeof createInterface> | undefined;
  let waiting: ((line: string | undefined) => void) | undefined;
  let ended = false;
  const early: string[] = [];
  const deliver = (line: string | undefined): void => {
    // A script may send its answers ahead. At a keyboard, a stray Enter must not confirm the next connection.
    if (!waiting && line !== undefined && !process.stdin.isTTY) early.push(line);
    ended ||= line === undefined;
    waiting?.(line);
    waiting = undefined;
  };
  return {
    async next(signal) {
      reader ??= createInterface({ input: process.stdin, terminal: false, crlfDelay: Infinity })
        .on("line", deliver)
        .on("close", () => deliver(undefined));
      if (early.length > 0 || ended) return early.shift();
      const line = new Promise<string | undefined>((resolve) => {
        waiting = resolve;
      });
      return unlessAborted(line, signal).finally(() => {
        waiting = undefined;
      });
    },
    close: () => reader?.close(),
  };
}
