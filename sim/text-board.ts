import type { BiasBoard } from "./bias-board.js";
import type { SimDevice } from "./device.js";

export const BANNER = "BIAS READY";

/**
 * A bias board as an Arduino sketch would make it. Outputs count from 1, and each line is answered by one:
 * SET n count, REL n 0|1 and CAP n code by OK; GET n, CODE n and MEAS n by a number; anything else by ERR.
 * With `bootMs` it restarts whenever it is connected, as opening a serial port makes it do, and is deaf for that long.
 */
export function textBoard(board: BiasBoard, bootMs?: number): SimDevice {
  const { harness, counts, dac } = board;
  const listeners = new Set<(line: string) => void>();
  let booting: NodeJS.Timeout | undefined;
  const restart = (): void => {
    board.reset();
    clearTimeout(booting);
    booting = setTimeout(() => {
      booting = undefined;
      for (const say of listeners) say(BANNER);
    }, bootMs).unref();
  };
  const answer = (line: string): string | number | undefined => {
    const [, verb, number, argument] = /^([A-Z]+) (\d+)(?: (\d+))?$/.exec(line) ?? [];
    const [index, value] = [Number(number) - 1, Number(argument)];
    if (verb === "GET") return counts[index];
    if (verb === "CODE") return harness.codes[index];
    if (verb === "MEAS" && index in counts) return board.measure(index).toFixed(3);
    if (verb === "SET" && index in counts && value <= dac.maxCount) board.write(index, [value]);
    else if (verb === "REL" && harness.relays[index] && value <= 1) harness.setCoil(index, value === 1);
    else if (verb === "CAP" && value <= harness.banks[index]?.maxCode) harness.setCodes(index, [value]);
    else return undefined;
    return "OK";
  };
  return {
    reset: restart,
    connect(send) {
      const say = (line: string | number): void => send(Buffer.from(`${line}\r\n`));
      let partial = "";
      listeners.add(say);
      if (bootMs !== undefined) restart();
      return {
        receive(bytes) {
          const lines = (partial + Buffer.from(bytes).toString("latin1")).split("\n");
          partial = (lines.pop() ?? "").slice(-64);
          if (!booting) for (const line of lines) say(answer(line.trim()) ?? "ERR");
        },
        close: () => void listeners.delete(say),
      };
    },
  };
}
