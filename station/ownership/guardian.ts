import type { BenchFile } from "../../drivers/bench-file.js";
import { unlessAborted } from "../../src/base/unless-aborted.js";
import { finding } from "../../src/findings/finding.js";
import type { Progress } from "../../src/run/control.js";
import type { Steering } from "../../src/run/steering.js";
import { startChild } from "../rpc.js";
import type { GuardianProcess, Runner } from "./guardian-process.js";

const REPORT_EVERY_MS = 100;

/** The runner's side of its guardian: a second process that holds the bench's lock, and ramps down if the runner dies. */
export interface Guardian {
  /** Takes the bench's lock. Rejects if another process has it, or if the run is stopped meanwhile. */
  lock(file: BenchFile, db: string, who: string): Promise<void>;
  report(progress: Progress): void;
  /** Tells the guardian that the runner has finished its own ramp down, and waits until the lock is free. */
  release(): Promise<void>;
}

/** Starts a guardian. It takes a moment to come up, so start it before loading anything else. */
export function startGuardian(steering: Steering, runner: Runner): Guardian {
  const module = new URL("./guardian-process.js", import.meta.url);
  // Detached, so that a signal to the runner's process group misses it.
  const guardian = startChild<GuardianProcess>(module, runner, finding("guardian-died", {}), { detached: true });
  void guardian.gone.then(steering.stop);
  steering.stopped.addEventListener("abort", () => guardian.tell("stopping"));

  let [sent, latest]: (Progress | undefined)[] = [];
  const flush = (): void => {
    if (latest && latest !== sent) guardian.tell("progress", latest);
    sent = latest;
  };
  const timer = setInterval(flush, REPORT_EVERY_MS).unref();

  return {
    lock: (file, db, who) => unlessAborted(guardian.call("lock", { file, db, who }), steering.stopped),
    report(progress) {
      latest = progress;
      if (progress.run !== sent?.run || progress.phase !== sent.phase || progress.prompt !== sent.prompt) flush();
    },
    async release() {
      clearInterval(timer);
      guardian.tell("release");
      await guardian.gone;
    },
  };
}
