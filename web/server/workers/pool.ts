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
  #workers: Worker[];
  readonly #busy = new Set<Worker>();
  readonly #waiting: (() => void)[] = [];
  #closed = false;

  constructor(db: string, { ready, most }: { ready: number; most: number }) {
    this.#db = db;
    this.#most = most;
    this.#workers = Array.from({ length: ready }, () => new Worker(db));
  }

  async use(work: (worker: Worker) => Promise<void>): Promise<void> {
    while (!this.#closed && this.#busy.size >= this.#most) await new Promise<void>((go) => this.#waiting.push(go));
    if (this.#closed) throw new HttpError(503, "The dashboard is shutting down.");
    const worker = this.#free();
    this.#busy.add(worker);
    try {
      await work(worker);
    } finally {
      this.#busy.delete(worker);
      this.#waiting.shift()?.();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const go of this.#waiting.splice(0)) go();
    await Promise.all(this.#workers.map((worker) => worker.close()));
  }

  #free(): Worker {
    this.#workers = this.#workers.filter((worker) => worker.alive);
    const idle = this.#workers.find((worker) => !this.#busy.has(worker));
    if (idle) return idle;
    const fresh = new Worker(this.#db);
    this.#workers.push(fresh);
    return fresh;
  }
}
