import { HttpError } from "../errors.js";
import type { LaneName } from "../route.js";
import { Thread } from "./thread.js";

export type Lanes = Readonly<Record<LaneName, Pool>>;

export function startLanes(db: string): Lanes {
  return {
    quick: new Pool(db, { ready: 2, most: 2 }),
    analysis: new Pool(db, { ready: 1, most: 3 }),
    job: new Pool(db, { ready: 0, most: 4 }),
  };
}

/** Threads that are started as they are needed. The first free one is taken, as its caches are the warmest. */
class Pool {
  readonly #db: string;
  readonly #most: number;
  #threads: Thread[];
  readonly #busy = new Set<Thread>();
  readonly #waiting: (() => void)[] = [];
  #closed = false;

  constructor(db: string, { ready, most }: { ready: number; most: number }) {
    this.#db = db;
    this.#most = most;
    this.#threads = Array.from({ length: ready }, () => new Thread(db));
  }

  async use(work: (thread: Thread) => Promise<void>): Promise<void> {
    while (!this.#closed && this.#busy.size >= this.#most) await new Promise<void>((go) => this.#waiting.push(go));
    if (this.#closed) throw new HttpError(503, "The dashboard is shutting down.");
    const thread = this.#free();
    this.#busy.add(thread);
    try {
      await work(thread);
    } finally {
      this.#busy.delete(thread);
      this.#waiting.shift()?.();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const go of this.#waiting.splice(0)) go();
    await Promise.all(this.#threads.map((thread) => thread.close()));
  }

  #free(): Thread {
    this.#threads = this.#threads.filter((thread) => thread.alive);
    const idle = this.#threads.find((thread) => !this.#busy.has(thread));
    if (idle) return idle;
    const fresh = new Thread(this.#db);
    this.#threads.push(fresh);
    return fresh;
  }
}
