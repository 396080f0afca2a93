import { setTimeout as sleep } from "node:timers/promises";
import { passingFault } from "../faults.js";
import { type Commands, parseFlag, parseNumber, reportedErrors, type Scpi } from "../transport/scpi.js";
import type { SupplyQueries } from "./scpi-description.js";

/** Commands and queries to a supply. A reply of the wrong kind may be an older query's, so it resets the link. */
export class SupplyTalk implements SupplyQueries {
  constructor(
    readonly scpi: Scpi,
    private readonly busyMs: number,
  ) {}

  async send(commands: Commands): Promise<void> {
    for (const command of [commands].flat()) {
      await this.scpi.write(command);
      if (this.busyMs > 0) await sleep(this.busyMs);
    }
  }

  number(query: string): Promise<number> {
    return this.#ask(query, (reply) => (/^0x[\da-f]+$/i.test(reply) ? Number(reply) : parseNumber(reply)));
  }

  flag(query: string): Promise<boolean> {
    return this.#ask(query, parseFlag);
  }

  word(query: string, words: readonly string[]): Promise<string> {
    return this.#ask(query, (reply) => words.find((word) => word === reply.replaceAll('"', "").toUpperCase()));
  }

  /** Sends commands and gives what the error queue then holds. */
  async attempt(commands: Commands): Promise<string[]> {
    await this.send(commands);
    const entries = await this.scpi.errors();
    const stray = entries.find((entry) => !/^[+-]?\d+[\s,]/.test(entry));
    return stray === undefined ? entries : this.#outOfStep("SYST:ERR?", stray);
  }

  /** `doing` completes "while …". */
  async command(commands: Commands, doing: string): Promise<void> {
    if (commands.length === 0) return;
    const entries = await this.attempt(commands);
    if (entries.length > 0) throw reportedErrors(this.scpi.link.name, entries, doing);
  }

  async #ask<T>(query: string, parse: (reply: string) => T | undefined): Promise<T> {
    const reply = await this.scpi.query(query);
    return parse(reply) ?? this.#outOfStep(query, reply);
  }

  #outOfStep(query: string, reply: string): Promise<never> {
    const { link } = this.scpi;
    const problem = `gave the unexpected answer ${JSON.stringify(reply.slice(0, 80))} to ${query}`;
    return link.exchange(() => Promise.reject(passingFault(link.name, "bad-reply", problem)));
  }
}
