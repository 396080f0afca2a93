import pLimit from "p-limit";
import { packagePath } from "../../../src/base/package.js";
import { errorFor } from "../../../src/findings/errors.js";
import { finding } from "../../../src/findings/finding.js";
import { type Child, startChild } from "../../../station/rpc.js";
import type { LaneName } from "../route.js";
import type { WorkerProcess } from "./main.js";

/** `bytes` is its resident memory when it last came free. */
export type Worker = Child<WorkerProcess> & { bytes?: number };

const MODULE = packagePath("dist", "web", "server", "workers", "main.js");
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
      if (!worker) throw errorFor(finding("no-worker", {}));
      try {
        await work(worker);
      } finally {
        // An open page keeps polling in the quick lane, which therefore does not count as use.
        if (lane !== "quick") this.#idle.refresh();
        await this.#free(worker);
      }
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#idle);
    this.#dispatch();
    await Promise.all(this.#workers.map((worker) => this.#end(worker)));
  }

  /** An idle worker closes the database first. A busy one is killed, and SQLite rolls back what it had begun. */
  #end(worker: Worker): Promise<unknown> {
    if (this.#busy.has(worker)) worker.process.kill("SIGKILL");
    else if (worker.process.connected) worker.process.disconnect();
    return worker.gone;
  }

  /** A worker is free once it answers: it has then started, and finished any piece of a download that was given up. */
  async #free(worker: Worker): Promise<void> {
    worker.bytes = await worker.call("residentBytes").catch(() => undefined);
    this.#busy.delete(worker);
    this.#dispatch();
  }

  #dispatch(): void {
    if (this.#closed) for (const take of this.#waiting.splice(0)) take(undefined);
    this.#workers = this.#workers.filter((worker) => worker.process.connected);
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
    const worker = startChild<WorkerProcess>(MODULE, {}, finding("process-died", { of: "request" }), {
      args: [this.#db],
    });
    this.#workers.push(worker);
    this.#busy.add(worker);
    this.#starting = true;
    this.#growing = undefined;
    // If a worker cannot start, one waiting request fails. Otherwise the pool would start workers for ever.
    await worker.call("residentBytes").catch(() => this.#waiting.shift()?.(undefined));
    this.#starting = false;
    await this.#free(worker);
  }

  #shrink(): void {
    const free = this.#workers.filter((worker) => worker.process.connected && !this.#busy.has(worker));
    const kept = free.find(({ bytes = 0 }) => bytes < LARGE_BYTES);
    for (const worker of free) if (worker !== kept) void this.#end(worker);
    if (!kept && free.length > 0 && !this.#starting) void this.#start();
    this.#dispatch();
  }
}
