import { fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { InputError, NotFoundError } from "../../src/findings/errors.js";
import type { Job } from "../../src/run/control.js";
import type { HoldCommand } from "../../src/run/hold.js";
import type { JobMessage, JobReport } from "./job-process.js";

const ENDED_KEPT = 5;
const MOST_QUEUED = 100;
const POLL_MS = 250;

/** Runs that wait their turn for the bench. */
export interface Queue {
  jobs(): Job[];
  add(title: string, message: JobMessage): Job;
  remove(id: number): void;
  /** Drops what is waiting, and stops a job that has not begun its run yet. */
  clear(): void;
  /** Drops what is waiting and stops what has started. Resolves when that has ended. */
  stop(): Promise<void>;
}

export interface JobProcess {
  /** All that it reported, once it has ended. */
  readonly ended: Promise<JobReport>;
  /** Ends a run through its ramp down, and a dry run at once. */
  stop(): void;
  send(command: HoldCommand): void;
}

export function startJob(message: JobMessage, onReport?: (report: JobReport) => void): JobProcess {
  const child = fork(fileURLToPath(new URL("./job-process.js", import.meta.url)), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  let reported: JobReport = { error: "The run's process died." };
  child.on("message", (report: JobReport) => {
    reported = { ...reported, ...(report.estimate && { error: null }), ...report };
    onReport?.(report);
  });
  child.send(message, () => {});
  return {
    ended: new Promise((resolve) => child.on("exit", () => resolve(reported)).on("error", () => resolve(reported))),
    send: (command) => void child.send(command, () => {}),
    stop() {
      // On Windows a signal is a hard kill, which suits only a dry run.
      if (process.platform === "win32" && !("dry" in message && message.dry)) child.send("stop", () => {});
      else child.kill("SIGTERM");
    },
  };
}

/** `isFree` says whether any other process holds the bench; a job waits for it instead of being refused. */
export function createQueue(isFree: () => Promise<boolean>, onEnd: () => void): Queue {
  let entries: { job: Job; message: JobMessage }[] = [];
  let count = 0;
  let running: JobProcess | undefined;
  let working = false;
  const queued = (): typeof entries => entries.filter(({ job }) => job.state === "queued");

  async function work(): Promise<void> {
    working = true;
    while (queued().length > 0) {
      const entry = (await isFree()) ? queued()[0] : undefined;
      if (!entry) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        continue;
      }
      const update = (changes: Partial<Job>): void => {
        entry.job = { ...entry.job, ...changes };
      };
      update({ state: "running" });
      running = startJob(entry.message, ({ run = null }) => update({ run }));
      const { error = null } = await running.ended;
      running = undefined;
      update({ state: "ended", error });
      entries = entries.slice(Math.max(0, entries.indexOf(entry) + 1 - ENDED_KEPT));
      onEnd();
    }
    working = false;
  }

  function clear(): void {
    entries = entries.filter(({ job }) => job.state !== "queued");
    if (entries.some(({ job }) => job.state === "running" && job.run === null)) running?.stop();
  }

  return {
    jobs: () => entries.map(({ job }) => job),
    add(title, message) {
      if (queued().length >= MOST_QUEUED) throw new InputError(`The queue is full: it holds ${MOST_QUEUED} runs.`);
      const job: Job = { id: ++count, title, state: "queued", run: null, error: null };
      entries.push({ job, message });
      if (!working) void work();
      return job;
    },
    remove(id) {
      const entry = entries.find(({ job }) => job.id === id);
      if (!entry) throw new NotFoundError(`There is no job ${id}.`);
      if (entry.job.state !== "queued") throw new InputError(`Job ${id} has already started; abort it instead.`);
      entries = entries.filter((other) => other !== entry);
    },
    clear,
    async stop() {
      clear();
      running?.stop();
      await running?.ended;
    },
  };
}
