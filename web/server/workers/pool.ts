import pLimit from "p-limit";
import { HttpError } from "../errors.js";
import type { LaneName } from "../route.js";
import { Worker } from "./worker.js";

/** Starting a worker takes far longer than most requests, so a request first waits this long for one to come free. */
const START_AFTER_MS = 100;
/** When no worker has been needed for this long, all but one end. Each holds 70 MB or more. */
export const IDLE_MS = 15_000;
/** A worker that a fit or an export has left larger than this is replaced, when idle, by a fresh one. */
const LARGE_BYTES = 115e6;

/** The processes that answer requests. There is one when the dashboard is idle, and more are started as needed. */
export class Pool {
  readonly #db: string;
  /** Each lane may use only so many workers at once, so there is always room for the requests of the others. */
  readonly #lanes = { quick: pLimit(2), analysis: pLimit(3), job: pLimit(4) };
  /** Oldest first. The first free one is taken, as its caches are the warmest. */
  #workers: Worker[] = [];
  /** A worker counts as busy while it starts, so that a waiting request goes to whichever worker is free first. */
  readonly #busy = new Set<Worker>();
  readonly #waiting: ((worker: Worker | undefined) => void)[] = [];
  readonly #idle = setInterval(() => this.#shrink(), IDLE_MS).unref();
  #growing: NodeJS.Timeout | undefined;
  #starting = false;
  #closed = false;

  constructor(db: string) {
    this.#db = db;
    void this.#start();
  }

  use(lane: LaneName, work: (worker: Worker) => Promise<void>): Promise<void> {
    return this.#lanes[lane](async () => {
      const worker = await new Promise<Worker | undefined>((take) => {
        this.#waiting.push(take);
        this.#dispatch();
      });
      if (!worker) throw new HttpError(503, "The dashboard is shutting down, or cannot start its workers.");
      try {
        await work(worker);
      } finally {
        // An open page keeps polling in the quick lane, which therefore does not count as use.
        if (lane !== "quick") this.#idle.refresh();
        this.#busy.delete(worker);
        this.#dispatch();
      }
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#idle);
    this.#dispatch();
    await Promise.all(this.#workers.map((worker) => worker.close()));
  }

  #dispatch(): void {
    if (this.#closed) for (const take of this.#waiting.splice(0)) take(undefined);
    this.#workers = this.#workers.filter((worker) => worker.alive);
    for (const worker of this.#workers) {
      if (this.#waiting.length === 0 || this.#busy.has(worker)) continue;
      this.#busy.add(worker);
      this.#waiting.shift()?.(worker);
    }
    if (this.#waiting.length === 0 || this.#starting) {
      clearTimeout(this.#growing);
      this.#growing = undefined;
    } else this.#growing ??= setTimeout(() => this.#start(), START_AFTER_MS);
  }

  async #start(): Promise<void> {
    const worker = new Worker(this.#db);
    this.#workers.push(worker);
    this.#busy.add(worker);
    this.#starting = true;
    this.#growing = undefined;
    // If a worker cannot start, one waiting request fails. Otherwise the pool would start workers for ever.
    await worker.ask("ready").catch(() => this.#waiting.shift()?.(undefined));
    this.#starting = false;
    this.#busy.delete(worker);
    this.#dispatch();
  }

  #shrink(): void {
    const free = this.#workers.filter((worker) => worker.alive && !this.#busy.has(worker));
    const kept = free.find((worker) => worker.bytes < LARGE_BYTES);
    for (const worker of free) if (worker !== kept) void worker.close();
    if (!kept && free.length > 0 && !this.#starting) void this.#start();
    this.#dispatch();
  }
}
