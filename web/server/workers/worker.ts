import { type ChildProcess, fork } from "node:child_process";
import { packagePath } from "../../../src/base/package.js";
import { HttpError } from "../errors.js";
import type { Answer, Question, Reply, Report } from "./messages.js";

/**
 * A process with its own connection to the database, which takes one question at a time. It is not a thread, so that it
 * can be ended in the middle of a query, or run out of memory, and leave the server and "Outputs off" standing.
 */
export class Worker {
  alive = true;
  /** Its resident memory when it last answered. */
  bytes = 0;
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  #settle: ((reply: Reply) => void) | undefined;

  constructor(db: string) {
    this.#child = fork(packagePath("dist", "web", "server", "workers", "main.js"), [db], {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    this.#child.on("message", ({ reply, bytes }: Report) => {
      this.bytes = bytes;
      this.#settle?.(reply);
    });
    this.#ended = new Promise((ended) => {
      const died = (): void => {
        this.alive = false;
        this.#settle?.({ failure: CUT_SHORT });
        ended();
      };
      this.#child.on("error", died).on("exit", died);
    });
  }

  async ask(question: Question): Promise<Answer> {
    const reply = await new Promise<Reply>((settle) => {
      this.#settle = settle;
      if (!this.alive) return settle({ failure: CUT_SHORT });
      this.#child.send(question);
    });
    this.#settle = undefined;
    if ("failure" in reply) throw new HttpError(reply.failure.status, reply.failure.error);
    return reply;
  }

  /** An idle worker closes the database first. A busy one is killed, and SQLite rolls back what it had begun. */
  close(): Promise<void> {
    this.alive = false;
    if (this.#settle) this.#child.kill("SIGKILL");
    else if (this.#child.connected) this.#child.disconnect();
    return this.#ended;
  }
}

const CUT_SHORT = { status: 500, error: "The work was cut short: its process ended, perhaps for want of memory." };
