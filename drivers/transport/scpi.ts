import { setTimeout as sleep } from "node:timers/promises";
import { hasCode, InputError, InstrumentError } from "../../src/findings/errors.js";
import { about, finding } from "../../src/findings/finding.js";
import { passingFault } from "../faults.js";
import type { ExchangeOptions, Link, Wire } from "./link.js";
import { brief, isNoError, kindOf, type Refusal, reportedErrors } from "./scpi-errors.js";
import { readReplies, type ScpiReply } from "./scpi-reply.js";
import { headerOf, isQuery, replacementFor, respell, unitsOf } from "./spelling.js";

export { isNoError, reportedErrors };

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
  /** How long a message that has no reply keeps it busy. */
  readonly busyMs?: number;
}

/** More entries than any instrument's queue holds: past this, it is not emptying. */
const MOST_ERRORS = 128;
/** How long an instrument that has left a query unanswered gets to show that it is still there. */
const ALIVE_MS = 1500;

/**
 * SCPI over a link, in the spelling that the bench file asks for. Calls that share state on the instrument, such as a
 * selected channel, go in one `query`.
 */
export class Scpi {
  private lastMessageAt = Number.NEGATIVE_INFINITY;
  /** Silence after one of these is a fault of the moment, since the instrument has shown that it knows them. */
  private readonly answered = new Set<string>();
  /** Queries that are never answered fail at once, so that switching off does not wait for each of them again. */
  private readonly unknown = new Map<string, unknown>();

  /** `errorQuery` reads one entry of the error queue, or is a function that empties whatever stands in for one. */
  constructor(
    readonly link: Link,
    private readonly dialect: ScpiDialect = {},
    private readonly errorQuery: string | (() => Promise<string[]>) = "SYST:ERR?",
  ) {}

  /** A message as the bench file's `replace` spells it, for a driver that writes to the wire itself. */
  spell(message: string): string {
    return this.link.replace ? respell(message, this.link.replace) : message;
  }

  leavesOut(commands: Commands): boolean {
    return this.leftOut(commands).length > 0;
  }

  /** Throws if the bench file leaves out any of these commands. */
  insistOn(commands: Commands): void {
    this.refuseToLeaveOut(this.leftOut(commands)[0]);
  }

  /** Sends each command as a message of its own, and reads nothing. */
  write(commands: Commands, options?: ExchangeOptions): Promise<void> {
    return this.link.exchange((wire) => this.send(wire, commands, this.dialect.busyMs), options);
  }

  /**
   * Sends the messages, of which only the last holds queries, and gives its answers: one for each that succeeded.
   * Silence is looked into, unless the caller sets a deadline of its own and so knows of other reasons for it.
   */
  async replies(messages: Commands, options?: ExchangeOptions): Promise<ScpiReply[]> {
    const key = `${messages}`;
    if (this.unknown.has(key)) throw this.unknown.get(key);
    try {
      return await this.exchange(messages, options);
    } catch (error) {
      if (options?.timeoutMs !== undefined) throw error;
      await this.explainSilence(error, messages, options).catch((cause) => {
        if (hasCode(cause, "bad-command")) this.unknown.set(key, cause);
        throw cause;
      });
      throw error;
    }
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
    if (typeof this.errorQuery !== "string") return this.errorQuery();
    const entries: string[] = [];
    while (entries.length < MOST_ERRORS) {
      const entry = await this.query(this.errorQuery);
      if (isNoError(entry)) break;
      entries.push(entry);
    }
    return entries;
  }

  /** Sends commands that it may not know, and gives what the error queue then holds. */
  async attempt(commands: Commands): Promise<string[]> {
    await this.write(commands);
    return this.errors();
  }

  /** Throws what the error queue holds, as a transient fault. `doing` completes "while …". */
  async check(doing: string): Promise<void> {
    const entries = await this.errors();
    if (entries.length > 0) throw reportedErrors(this.link.name, entries, doing);
  }

  /** Sends commands, and throws for the first that is refused. `doing` completes "while …". */
  async command(commands: Commands, doing: string): Promise<void> {
    const refusal = await this.refusal(commands);
    if (refusal) throw this.rejected(refusal, doing);
  }

  /** Sends commands up to the first that is refused. An entry may be an old one, so that command is sent once more. */
  async refusal(commands: Commands): Promise<Refusal | undefined> {
    for (const command of [commands].flat()) {
      if (this.spell(command) === "") continue;
      const entries = await this.attempt(command);
      if (entries.length === 0) continue;
      const again = await this.attempt(command);
      return again.length > 0 ? { command, entries: again, kind: kindOf(again) } : { command, entries, kind: "other" };
    }
    return undefined;
  }

  /** The error for a refusal. It is transient only if the refusal may pass. */
  rejected({ command, entries, kind }: Refusal, doing: string): InstrumentError {
    const sent = this.spell(command).slice(0, 120);
    if (kind === "other") return reportedErrors(this.link.name, entries, `${doing} (after "${sent}")`);
    const values = { command: sent, header: headerOf(command), entries: brief(entries), doing, kind };
    return new InstrumentError(this.link.name, finding("bad-command", values));
  }

  /** Sends the commands of these messages one at a time, and throws for the first that is refused or never answered. */
  async findFault(messages: Commands, doing: string, options?: ExchangeOptions): Promise<void> {
    await this.errors();
    for (const command of stepsOf(messages)) {
      if (!isQuery(command)) await this.command(command, doing);
      else {
        this.answered.delete(command);
        await this.exchange(command, options).catch(async (error) => {
          if (hasCode(error, "no-answer") && (await this.isAlive())) throw await this.unanswered(command, doing);
          throw error;
        });
      }
    }
  }

  /** If `error` is the silence of a live instrument after messages that it has never answered, throws for the cause. */
  async explainSilence(error: unknown, messages: Commands, options?: ExchangeOptions): Promise<void> {
    const isNew = !this.answered.has([messages].flat().at(-1) ?? "");
    if (!isNew || !hasCode(error, "no-answer") || !(await this.isAlive())) return;
    const steps = stepsOf(messages);
    if (steps[0] === this.errorQuery) {
      const brieflyAgain = this.exchange(messages, { timeoutMs: ALIVE_MS });
      if (await brieflyAgain.then(Boolean, (again) => !hasCode(again, "no-answer"))) return;
      throw this.rejected({ command: steps[0], entries: [], kind: "unknown" }, "");
    }
    // Where the queue already says that a lone query is unknown, a second timeout need not be sat out.
    const entries = await this.errors();
    if (steps.length === 1 && entries.some((entry) => /^-113\b/.test(entry))) {
      throw this.rejected({ command: steps[0], entries, kind: "unknown" }, "");
    }
    await this.findFault(messages, "", options);
  }

  private async unanswered(command: string, doing: string): Promise<InstrumentError> {
    // Errors from −400 down come of the reply that was not read, and say nothing about the query.
    const entries = (await this.errors()).filter((entry) => !/^-4\d\d\b/.test(entry));
    return this.rejected({ command, entries, kind: entries.length > 0 ? kindOf(entries) : "unknown" }, doing);
  }

  private async isAlive(): Promise<boolean> {
    const signal = AbortSignal.timeout(ALIVE_MS);
    return this.exchange("*IDN?", { signal }).then(Boolean, () => false);
  }

  private async exchange(messages: Commands, options?: ExchangeOptions): Promise<ScpiReply[]> {
    this.refuseToLeaveOut(this.leftOut(messages).find(isQuery));
    return this.link.exchange(async (wire) => {
      await this.send(wire, messages);
      if (this.dialect.readDelayMs) await sleep(this.dialect.readDelayMs);
      const replies = await readReplies(wire, this.dialect.replyTerminator ?? "\n");
      this.lastMessageAt = performance.now();
      this.answered.add([messages].flat().at(-1) ?? "");
      return replies;
    }, options);
  }

  private async send(wire: Wire, messages: Commands, busyMs = 0): Promise<void> {
    const { terminator = "\n", gapMs = 0 } = this.dialect;
    for (const message of [messages].flat().map((each) => this.spell(each))) {
      if (message === "") continue;
      const waitMs = this.lastMessageAt + gapMs - performance.now();
      if (waitMs > 0) await sleep(Math.ceil(waitMs));
      await wire.write(message + terminator);
      this.lastMessageAt = performance.now();
      if (busyMs > 0) await sleep(busyMs);
    }
  }

  private leftOut(commands: Commands): string[] {
    const { replace } = this.link;
    if (!replace) return [];
    return [commands]
      .flat()
      .flatMap((message) => unitsOf(message).filter((unit) => replacementFor(unit, replace) === ""));
  }

  private refuseToLeaveOut(command: string | undefined): void {
    if (command) throw new InputError(about(this.link.name, finding("command-needed", { header: headerOf(command) })));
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

/** Undoes `joinCommands`. */
function stepsOf(messages: Commands): string[] {
  return [messages].flat().flatMap((message) => (/;[*:]/.test(message) ? unitsOf(message) : message));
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
