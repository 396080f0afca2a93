import { Worker } from "node:worker_threads";
import { messageOf } from "../../../src/errors.js";
import { packagePath } from "../../../src/package.js";
import { HttpError } from "../errors.js";
import type { Answer, Question, Reply } from "./messages.js";

/** A worker with its own connection to the database. It takes one question at a time. */
export class Thread {
  alive = true;
  readonly #worker: Worker;
  #settle: (reply: Reply) => void = () => {};

  constructor(db: string) {
    this.#worker = new Worker(packagePath("dist", "web", "server", "workers", "main.js"), { workerData: db });
    const died = (cause: string): void => {
      this.alive = false;
      this.#settle({ failure: { status: 500, error: `The work was cut short: ${cause}` } });
    };
    this.#worker.on("message", (reply: Reply) => this.#settle(reply));
    this.#worker.on("error", (error) => died(messageOf(error)));
    this.#worker.on("exit", () => died("its thread ended."));
  }

  async ask(question: Question): Promise<Answer> {
    if (!this.alive) throw new HttpError(500, "The work was cut short: its thread ended.");
    const reply = await new Promise<Reply>((settle) => {
      this.#settle = settle;
      this.#worker.postMessage(question);
    });
    if ("failure" in reply) throw new HttpError(reply.failure.status, reply.failure.error);
    return reply;
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}
