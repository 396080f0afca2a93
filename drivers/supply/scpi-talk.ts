import { passingFault } from "../faults.js";
import { parseFlag, parseNumber, Scpi } from "../transport/scpi.js";
import type { SupplyQueries } from "./scpi-description.js";

/** An error entry has a number before its text, or is a phrase. A bare number or word answers some other query. */
const ERROR_ENTRY = /^[+-]?\d+[\s,]|[a-z] [a-z]/i;

/** SCPI to a supply. A reply of the wrong kind may be an older query's, so it resets the link. */
export class SupplyTalk extends Scpi implements SupplyQueries {
  override number(query: string): Promise<number> {
    return this.#ask(query, 0, (reply) => (/^0x[\da-f]+$/i.test(reply) ? Number(reply) : parseNumber(reply)));
  }

  override flag(query: string): Promise<boolean> {
    return this.#ask(query, false, parseFlag);
  }

  word(query: string, words: readonly string[]): Promise<string> {
    return this.#ask(query, words[0], (reply) =>
      words.find((word) => word === reply.replaceAll('"', "").toUpperCase()),
    );
  }

  override async errors(): Promise<string[]> {
    const entries = await super.errors();
    const stray = entries.find((entry) => !ERROR_ENTRY.test(entry));
    return stray === undefined ? entries : this.#outOfStep("SYST:ERR?", stray);
  }

  /** The queries that matter cannot be left out, so one that is asks about a mode that this model lacks. */
  async #ask<T>(query: string, ifLeftOut: T, parse: (reply: string) => T | undefined): Promise<T> {
    if (this.leavesOut(query)) return ifLeftOut;
    const reply = await this.query(query);
    return parse(reply) ?? this.#outOfStep(query, reply);
  }

  #outOfStep(query: string, reply: string): Promise<never> {
    const { link } = this;
    const problem = `gave the unexpected answer ${JSON.stringify(reply.slice(0, 80))} to ${query}`;
    return link.exchange(() => Promise.reject(passingFault(link.name, "bad-reply", problem)));
  }
}
