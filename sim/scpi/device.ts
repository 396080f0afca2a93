import { remembering } from "../../src/base/remember.js";
import type { SimDevice } from "../device.js";
import { numberArgument } from "./arguments.js";
import { type ScpiAnswer, type ScpiInterpreter, ScpiSession } from "./session.js";
import { OPERATION_COMPLETE, POWER_ON, ScpiFault, ScpiStatus } from "./status.js";
import { headerPattern, parseMessage, type ScpiUnit } from "./syntax.js";

/** A driver sends the same few messages over and over, some of them long. */
const REMEMBERED = { most: 500, longest: 999 };

/**
 * Runs one command or query, or throws a `ScpiFault`. `suffixes` has one number per "#" of the header, 1 where it was
 * left out. A handler that declares no parameter refuses arguments. A promise holds back the commands that follow.
 */
type ScpiHandler = (args: readonly string[], suffixes: readonly number[]) => Given | Promise<Given>;
// biome-ignore lint/suspicious/noConfusingVoidType: a command's handler returns nothing
type Given = ScpiAnswer | void;

/** Handlers by header, as manuals write it: `[SOURce#:]VOLTage[:LEVel]`, and the same with "?" for the query. */
export type ScpiCommands = Readonly<Record<string, ScpiHandler | undefined>>;

export interface ScpiInstrument {
  readonly identity: string;
  /** They take precedence over the common commands and `SYST:ERR?`; `undefined` takes one of those away. */
  readonly commands: ScpiCommands;
  reset(): void;
  /** What a power cycle does besides `reset`. */
  powerOn?(): void;
  /** The overlapped operation that `*OPC`, `*OPC?` and `*WAI` wait for, if one is running. */
  pending?(): Promise<void> | undefined;
  /** Sees each header first, and may throw a `ScpiFault`. */
  guard?(header: string): void;
  /** Replaces the standard grammar of a message. */
  parse?(message: string): ScpiUnit[];
  /** Keysight writes "+1" and `+0,"No error"`. */
  readonly signed?: boolean;
  /** By default `code,"text"`. */
  formatError?(code: number, text: string): string;
  /** What ends a message; LF by default. */
  readonly messageEnd?: RegExp;
  readonly replyTerminator?: string;
  /** Between the answers to one message; ";" by default. */
  readonly separator?: string;
  readonly errorCapacity?: number;
}

/** An instrument with the SCPI grammar, the common commands, the status registers and an error queue. */
export function scpiDevice(instrument: ScpiInstrument): SimDevice {
  const status = new ScpiStatus(instrument.errorCapacity ?? 20);
  const find = commandFinder([instrument.commands, commonCommands(instrument, status)]);
  const interpreter: ScpiInterpreter = {
    messageEnd: instrument.messageEnd ?? /\n/,
    replyTerminator: instrument.replyTerminator ?? "\n",
    separator: instrument.separator ?? ";",
    parse: remembering(instrument.parse ?? parseMessage, REMEMBERED),
    report: (fault) => status.report(fault),
    execute({ header, args }) {
      instrument.guard?.(header);
      const { handler, suffixes } = find(header);
      if (handler.length === 0 && args.length > 0) throw new ScpiFault(-108);
      return handler(args, suffixes) as ScpiAnswer | Promise<ScpiAnswer>;
    },
  };
  return {
    connect: (send) => new ScpiSession(interpreter, send),
    reset() {
      status.clear(POWER_ON);
      status.eventMask = 0;
      instrument.powerOn?.();
      instrument.reset();
    },
    injectError: () => status.report(new ScpiFault(-310)),
  };
}

function commonCommands(instrument: ScpiInstrument, status: ScpiStatus): ScpiCommands {
  const integer = (value: number): string => (instrument.signed && value >= 0 ? `+${value}` : `${value}`);
  const whenDone = <T>(then: () => T): T | Promise<T> => instrument.pending?.()?.then(then) ?? then();
  let clears = 0;
  return {
    "*IDN?": () => instrument.identity,
    "*RST": () => instrument.reset(),
    "*CLS": () => {
      clears++;
      status.clear();
    },
    "*OPC": () => {
      const armedAt = clears;
      void whenDone(() => {
        if (clears === armedAt) status.events |= OPERATION_COMPLETE;
      });
    },
    "*OPC?": () => whenDone(() => integer(1)),
    "*WAI": () => instrument.pending?.(),
    "*ESR?": () => integer(status.takeEvents()),
    "*ESE": ([mask]) => {
      status.eventMask = Math.round(numberArgument(mask, { min: 0, max: 255 }));
    },
    "*ESE?": () => integer(status.eventMask),
    "*STB?": () => integer(status.statusByte),
    "*TST?": () => integer(0),
    "SYSTem:ERRor:COUNt?": () => integer(status.queue.length),
    "SYSTem:ERRor[:NEXT]?": () => {
      const { code, message } = status.nextError();
      return instrument.formatError?.(code, message) ?? `${integer(code)},"${message}"`;
    },
  };
}

function commandFinder(
  tables: readonly ScpiCommands[],
): (header: string) => { handler: ScpiHandler; suffixes: number[] } {
  const commands = tables.flatMap((table) =>
    Object.entries(table).map(([header, handler]) => ({ pattern: headerPattern(header), handler })),
  );
  return remembering((header) => {
    const command = commands.find(({ pattern }) => pattern.test(header));
    if (!command?.handler) throw new ScpiFault(-113);
    const suffixes = command.pattern.exec(header)?.slice(1) ?? [];
    return { handler: command.handler, suffixes: suffixes.map((digits) => Number(digits || 1)) };
  }, REMEMBERED);
}
