import { setTimeout as sleep } from "node:timers/promises";
import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { passingFault } from "../faults.js";
import type { ExchangeOptions, Link, Wire } from "./link.js";
import { readReplies, type ScpiReply } from "./scpi-reply.js";

/** One message, or several to be sent in order. */
export type Commands = string | readonly string[];

/** How an instrument departs from plain SCPI lines. */
export interface ScpiDialect {
  /** Ends each message; LF by default. */
  readonly terminator?: string;
  /** The one character that ends each reply; LF by default. White space around a reply is dropped. */
  readonly replyTerminator?: string;
  /** The least time from one message to the next. */
  readonly gapMs?: number;
  /** The pause between a query and reading its reply. */
  readonly readDelayMs?: number;
}

/** More entries than any instrument's queue holds: past this, it is not emptying. */
const MOST_ERRORS = 128;

/** SCPI over a link. Calls that share state on the instrument, such as a selected channel, go in one `query`. */
export class Scpi {
  private lastMessageAt = Number.NEGATIVE_INFINITY;

  constructor(
    readonly link: Link,
    private readonly dialect: ScpiDialect = {},
    private readonly errorQuery = "SYST:ERR?",
  ) {}

  /** Sends each command as a message of its own, and reads nothing. */
  write(commands: Commands, options?: ExchangeOptions): Promise<void> {
    return this.link.exchange((wire) => this.send(wire, commands), options);
  }

  /** Sends the messages, of which only the last holds queries, and gives its answers: one for each that succeeded. */
  replies(messages: Commands, options?: ExchangeOptions): Promise<ScpiReply[]> {
    return this.link.exchange(async (wire) => {
      await this.send(wire, messages);
      if (this.dialect.readDelayMs) await sleep(this.dialect.readDelayMs);
      const replies = await readReplies(wire, this.dialect.replyTerminator ?? "\n");
      this.lastMessageAt = performance.now();
      return replies;
    }, options);
  }

  /** Sends the messages, of which only the last is a query, and gives its reply as text. */
  async query(messages: Commands, options?: ExchangeOptions): Promise<string> {
    return (await this.replies(messages, options)).map((reply) => reply.toString("latin1")).join(";");
  }

  async number(messages: Commands, options?: ExchangeOptions): Promise<number> {
    const reply = await this.query(messages, options);
    return parseNumber(reply) ?? this.unexpected(messages, reply, "a number");
  }

  async flag(messages: Commands, options?: ExchangeOptions): Promise<boolean> {
    const reply = await this.query(messages, options);
    return parseFlag(reply) ?? this.unexpected(messages, reply, "on or off");
  }

  /** Empties the error queue and gives its entries, oldest first. */
  async errors(): Promise<string[]> {
    const entries: string[] = [];
    while (entries.length < MOST_ERRORS) {
      const entry = await this.query(this.errorQuery);
      if (isNoError(entry)) break;
      entries.push(entry);
    }
    return entries;
  }

  /** Sends commands and gives what the error queue then holds. */
  async attempt(commands: Commands): Promise<string[]> {
    await this.write(commands);
    return this.errors();
  }

  /** Throws what the error queue holds, as a transient fault. `doing` completes "while …". */
  async check(doing: string): Promise<void> {
    const entries = await this.errors();
    if (entries.length > 0) throw reportedErrors(this.link.name, entries, doing);
  }

  private async send(wire: Wire, messages: Commands): Promise<void> {
    const { terminator = "\n", gapMs = 0 } = this.dialect;
    for (const message of typeof messages === "string" ? [messages] : messages) {
      const waitMs = this.lastMessageAt + gapMs - performance.now();
      if (waitMs > 0) await sleep(Math.ceil(waitMs));
      await wire.write(message + terminator);
      this.lastMessageAt = performance.now();
    }
  }

  private unexpected(messages: Commands, reply: string, expected: string): never {
    const query = typeof messages === "string" ? messages : messages.at(-1);
    const problem = `answered ${JSON.stringify(reply.slice(0, 80))} to ${query}, where ${expected} was expected.`;
    throw passingFault(this.link.name, "bad-reply", problem);
  }
}

/** Joins commands into one message in which each starts from the root of the command tree. */
export function joinCommands(commands: readonly string[]): string {
  return commands.map((command, index) => (index === 0 || /^[*:]/.test(command) ? command : `:${command}`)).join(";");
}

/** Undefined for anything but a finite number; SCPI writes infinity as 9.9E37 and "not a number" as 9.91E37. */
export function parseNumber(reply: string): number | undefined {
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(reply) ? Number(reply) : Number.NaN;
  return Math.abs(value) < 9.8e37 ? value : undefined;
}

export function parseFlag(reply: string): boolean | undefined {
  if (/^(\+?1|ON|TRUE|YES)$/i.test(reply)) return true;
  return /^(\+?0|OFF|FALSE|NO)$/i.test(reply) ? false : undefined;
}

/** Makers write the empty queue as `+0,"No error"`, `0, No error`, `0 No Error` or `No error`. */
export function isNoError(entry: string): boolean {
  return /^([+-]?0+(?![\d.])|"?no error)/i.test(entry);
}

/** The fault for entries from an instrument's error queue. */
export function reportedErrors(instrument: string, entries: readonly string[], doing: string): InstrumentError {
  const found = finding("error-queue", { entries: [...new Set(entries)].map((entry) => entry.slice(0, 200)), doing });
  return new InstrumentError(instrument, found, { transient: true });
}
