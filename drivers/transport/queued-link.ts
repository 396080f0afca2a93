import pLimit from "p-limit";
import { unlessAborted } from "../../src/base/unless-aborted.js";
import { sentenceOf } from "../../src/findings/finding.js";
import { lastingFault, problemOf } from "../faults.js";
import type { Connect } from "./connection.js";
import { Line } from "./line.js";
import type { ExchangeOptions, Link, LinkOptions, Wire } from "./link.js";

const DEFAULT_TIMEOUT_MS = 5000;
/** Added to the timeout while a line is cleared, which takes some time even when nothing is wrong. */
const CLEARING_MS = 1000;
const BOOT_QUIET_MS = 30;

/** Runs exchanges one at a time, and replaces the connection after any of them fails. */
export class QueuedLink implements Link {
  readonly name: string;
  readonly baud?: number;
  readonly replace: Link["replace"];
  readonly #timeoutMs: number;
  #line?: Line;
  #closed = false;
  /** An exchange was cut short, so its reply may still come. */
  #replyOwed: boolean;
  #resynchronise?: (wire: Wire) => Promise<void>;

  constructor(
    readonly resource: string,
    readonly transport: Link["transport"],
    private readonly connect: Connect,
    private readonly options: LinkOptions,
    private readonly inTurn = pLimit(1),
  ) {
    this.name = options.name;
    this.replace = options.replace;
    this.#timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    if (transport === "serial") this.baud = options.serial?.baud ?? 9600;
    // The last program on a serial port or an adapter may have died in mid-exchange.
    this.#replyOwed = transport === "serial" || transport === "prologix";
  }

  exchange<T>(work: (wire: Wire) => Promise<T>, { timeoutMs, signal }: ExchangeOptions = {}): Promise<T> {
    const result = this.inTurn(async () => {
      signal?.throwIfAborted();
      const line = this.#line ?? (await this.#open(signal));
      try {
        return await line.run(work, timeoutMs ?? this.#timeoutMs, signal);
      } catch (error) {
        this.#replyOwed = true;
        return this.#abandon(line, error);
      }
    });
    // An exchange that is still waiting for its turn also ends at once.
    return signal ? unlessAborted(result, signal) : result;
  }

  resynchroniseWith(step: (wire: Wire) => Promise<void>): void {
    this.#resynchronise = step;
  }

  reconnect(): Promise<void> {
    return this.inTurn(async () => {
      await this.#hangUp();
      await this.#open();
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#hangUp();
  }

  async #open(signal?: AbortSignal): Promise<Line> {
    if (this.#closed) throw lastingFault(this.name, "link-lost", `the link to ${this.resource} was closed.`);
    const line = new Line(this.resource, this.options);
    this.#line = line;
    try {
      await line.run(() => line.open(this.connect), this.#timeoutMs, signal);
      this.options.trace?.(this.name, "!", `opened ${this.resource}`);
      const { boot } = this.options;
      const clearingMs = this.#timeoutMs + CLEARING_MS;
      if (boot) await line.run((wire) => awaitBoot(wire, boot), boot.ms + clearingMs, signal);
      if (this.#replyOwed) await line.run(() => line.clear(), clearingMs, signal);
      if (this.#replyOwed && this.#resynchronise) await line.run(this.#resynchronise, clearingMs, signal);
      this.#replyOwed = false;
      return line;
    } catch (error) {
      return this.#abandon(line, error);
    }
  }

  async #abandon(line: Line, error: unknown): Promise<never> {
    this.options.trace?.(this.name, "!", sentenceOf(problemOf(error)));
    line.fail(error);
    await this.#hangUp();
    throw error;
  }

  async #hangUp(): Promise<void> {
    const line = this.#line;
    this.#line = undefined;
    await line?.close();
  }
}

/** Drops whatever the instrument says while it starts. */
async function awaitBoot(wire: Wire, { ms, banner }: NonNullable<LinkOptions["boot"]>): Promise<void> {
  let heard = wire.unasked?.toString("latin1") ?? "";
  for (const end = performance.now() + ms; performance.now() < end && !(banner && heard.includes(banner)); ) {
    heard = heard.slice(-256) + (await wire.readUntilQuiet(BOOT_QUIET_MS)).toString("latin1");
  }
}
