import { HttpError } from "../errors.js";
import type { LaneName } from "../route.js";
import { Worker } from "./worker.js";

export type Lanes = Readonly<Record<LaneName, Pool>>;

export function startLanes(db: string): Lanes {
  return {
    quick: new Pool(db, { ready: 2, most: 2 }),
    analysis: new Pool(db, { ready: 1, most: 3 }),
    job: new Pool(db, { ready: 0, most: 4 }),
  };
}

/** Workers that are started as they are needed. The first free one is taken, as its caches are the warmest. */
class Pool {
  readonly #db: string;
  readonly #most: number;
  #workers: Worker[] = [];
  /** A worker is busy while it starts, so a request need not wait for that if another comes free first. */
  readonly #busy = new Set<Worker>();
  readonly #waiting: ((worker: Worker | undefined) => void)[] = [];
  #starting = 0;
  #closed = false;

  constructor(db: string, { ready, most }: { ready: number; most: number }) {
    this.#db = db;
    this.#most = most;
    for (let count = 0; count < ready; count++) void this.#start();
  }

  async use(work: (worker: Worker) => Promise<void>): Promise<void> {
    const worker = await new Promise<Worker | undefined>((take) => {
      this.#waiting.push(take);
      this.#dispatch();
    });
    if (!worker) throw new HttpError(503, "The dashboard is shutting down, or cannot start its workers.");
    try {
      await work(worker);
    } finally {
      this.#busy.delete(worker);
      this.#dispatch();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#dispatch();
    await Promise.all(this.#workers.map((worker) => worker.close()));
  }

  #dispatch(): void {
    if (this.#closed) {
      for (const take of this.#waiting.splice(0)) take(undefined);
      return;
    }
    this.#workers = this.#workers.filter((worker) => worker.alive);
    for (const worker of this.#workers) {
      if (this.#waiting.length === 0 || this.#busy.has(worker)) continue;
      this.#busy.add(worker);
      this.#waiting.shift()?.(worker);
    }
    if (this.#waiting.length > 0 && this.#starting === 0 && this.#workers.length < this.#most) void this.#start();
  }

  async #start(): Promise<void> {
    const worker = new Worker(this.#db);
    this.#workers.push(worker);
    this.#busy.add(worker);
    this.#starting++;
    // One request fails with each worker that cannot start, so there is an end to the attempts.
    await worker.ask("ready").catch(() => this.#waiting.shift()?.(undefined));
    this.#starting--;
    this.#busy.delete(worker);
    this.#dispatch();
  }
}
