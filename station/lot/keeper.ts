import { resolve } from "node:path";
import type { BenchFile } from "../../drivers/bench-file.js";
import { errorFor } from "../../src/findings/errors.js";
import type { Outcome } from "../../src/run/runner.js";
import { Aborted, type Steering } from "../../src/run/steering.js";
import { acquire, inUse } from "../ownership/acquire.js";
import { liveMark } from "../ownership/left-live.js";
import { type Levels, withLevel } from "../ownership/levels.js";
import type { Holder, Lock, Request } from "../ownership/lock.js";
import { makeSafe } from "../ownership/make-safe.js";
import { userName } from "../running/request.js";

/** Holds a bench at zero between a lot's runs, so that nobody can set a voltage while the operator has a board in hand. */
export interface Keeper {
  /** Lets a run have the bench, and takes it back. Stops the lot if the run was stopped, or the bench is not safe. */
  lend(run: () => Promise<Outcome>): Promise<Outcome>;
  release(): Promise<void>;
}

/** Takes the bench and switches its outputs off. Throws if it cannot. Other processes' requests reach the lot through `steering`. */
export async function keepBench(file: BenchFile, tag: string, db: string, steering: Steering): Promise<Keeper> {
  const name = `lot ${tag} (started by ${userName()}, process ${process.pid}, in ${resolve(db)})`;
  let lock: Lock | undefined;
  let levels: Levels = {};

  function onRequest({ type }: Request): Holder {
    if (type === "off" || type === "abort") steering.stop(new Aborted("Stopped on request."));
    if (type === "pause") steering.pause();
    if (type === "continue") steering.continue();
    const idle = { run: null, states: 0, planned: null, secondsLeft: null, prompt: null };
    const progress = { ...idle, procedure: `lot ${tag}`, phase: steering.paused ? "paused" : "running" } as const;
    const message = "The lot is between two boards, and takes its serials at a terminal.";
    return { name, brief: steering.stopped.aborted, pid: process.pid, db: resolve(db), progress, levels, message };
  }

  async function take(isSafe: boolean): Promise<void> {
    const taken = await acquire(file.addresses, onRequest);
    if ("holder" in taken) throw inUse(taken.holder);
    lock = taken.lock;
    if (isSafe && !liveMark(file)) return;
    const report = await makeSafe(file, (level) => {
      levels = withLevel(levels, level);
    });
    if (!report.safe) throw errorFor(report.finding);
  }

  async function release(): Promise<void> {
    await lock?.release();
    lock = undefined;
  }

  await take(false).catch(async (error) => {
    await release();
    throw error;
  });
  return {
    async lend(run) {
      await steering.continued();
      await release();
      steering.stopped.throwIfAborted();
      const outcome = await run();
      if (outcome.safety?.safe === false) steering.stop(errorFor(outcome.safety.finding));
      else if (outcome.status === "aborted") steering.stop(new Aborted("Its run was stopped."));
      else await take(true).catch(steering.stop);
      return outcome;
    },
    release,
  };
}
