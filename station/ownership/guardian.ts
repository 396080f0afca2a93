import { fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { BenchFile } from "../../drivers/bench-file.js";
import type { Progress } from "../../src/run/control.js";
import { type Steering, unlessAborted } from "../../src/run/steering.js";
import { busyMessage } from "./acquire.js";
import type { FromGuardian, ToGuardian } from "./guardian-process.js";
import type { Request } from "./lock.js";

const REPORT_EVERY_MS = 100;

/** The runner's side of its guardian: a second process that holds the bench's lock, and ramps down if the runner dies. */
export interface Guardian {
  /** Takes the bench's lock. Rejects if another process has it, or if the run is stopped meanwhile. */
  lock(file: BenchFile, db: string, who: string): Promise<void>;
  report(progress: Progress): void;
  /** Tells the guardian that the runner has finished its own ramp down, and waits until the lock is free. */
  release(): Promise<void>;
}

export interface GuardianEvents {
  onRequest(request: Request): void;
  onWait(name: string): void;
}

/** Starts a guardian. It takes a moment to come up, so start it before loading anything else. */
export function startGuardian(steering: Steering, { onRequest, onWait }: GuardianEvents): Guardian {
  // Detached, so that a signal to the runner's process group misses it.
  const guardian = fork(fileURLToPath(new URL("./guardian-process.js", import.meta.url)), {
    detached: true,
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const send = (message: ToGuardian): void => void guardian.send(message, () => {});
  const gone = new Promise((resolve) => guardian.on("exit", resolve).on("error", resolve));
  void gone.then(() => steering.stop(new Error("The guardian process has died, so the run stops.")));
  steering.stopped.addEventListener("abort", () => send({ type: "stopping" }));

  const answer = new Promise<string | undefined>((resolve) => {
    guardian.on("message", (message: FromGuardian) => {
      if (message.type === "locked") resolve(undefined);
      else if (message.type === "refused") resolve(busyMessage(message.holder));
      else if (message.type === "waiting") onWait(message.holder.name);
      else onRequest(message as Request);
    });
  });

  let [sent, latest]: (Progress | undefined)[] = [];
  const flush = (): void => {
    if (latest && latest !== sent) send({ type: "progress", progress: latest });
    sent = latest;
  };
  const timer = setInterval(flush, REPORT_EVERY_MS).unref();

  return {
    async lock(file, db, who) {
      send({ type: "lock", file, db, who });
      const refusal = await unlessAborted(answer, steering.stopped);
      if (refusal) throw new Error(refusal);
    },
    report(progress) {
      latest = progress;
      if (progress.run !== sent?.run || progress.phase !== sent.phase || progress.prompt !== sent.prompt) flush();
    },
    async release() {
      clearInterval(timer);
      send({ type: "release" });
      await gone;
    },
  };
}
