import { finding } from "../../src/findings/finding.js";
import type { Holder } from "../ownership/lock.js";
import { type Child, startChild } from "../rpc.js";
import type { JobProcess, JobWatcher } from "./job-process.js";
import type { LotFiles } from "./request.js";

/** What the dashboard's queue and its hold are told of their bench. */
export interface JobSetting {
  readonly files: LotFiles;
  /** Whoever holds the bench and is not about to let go. */
  otherOwner(): Promise<Holder | undefined>;
  /** Hears the serial of each run or hold that is about to start. */
  onBoard?(serial: string): void;
  onEnd(): void;
}

export interface StartedJob<Result> extends Child<JobProcess> {
  /** Settles as the work did, once its process has ended or is free for the next job. */
  readonly ended: Promise<Result>;
  /** Ends a run or a hold through its ramp down. */
  stop(): void;
}

/** Starts a process for one of the dashboard's runs, dry runs or holds, which `work` then asks of it. */
export function startJob<Result>(
  watcher: Partial<JobWatcher>,
  work: (job: Child<JobProcess>) => Promise<Result>,
): StartedJob<Result> {
  const job = startProcess(watcher);
  return { ...job, ended: work(job).finally(() => endProcess(job)) };
}

/** Does job after job in one process, so that the boards of a lot do not each wait for one to start. */
export function keptProcess(): { start: typeof startJob; close(): Promise<void> } {
  let kept: ReturnType<typeof startProcess> | undefined;
  let watching: Partial<JobWatcher> = {};
  return {
    start(watcher, work) {
      watching = watcher;
      if (!kept?.process.connected) kept = startProcess({ began: (run) => watching.began?.(run) });
      return { ...kept, ended: work(kept) };
    },
    close: async () => void (kept && (await endProcess(kept))),
  };
}

function startProcess(watcher: Partial<JobWatcher>): Omit<StartedJob<unknown>, "ended"> {
  const module = new URL("./job-process.js", import.meta.url);
  const job = startChild<JobProcess>(module, watcher, finding("process-died", { of: "run" }));
  // On Windows a signal is a hard kill.
  return { ...job, stop: () => void (process.platform === "win32" ? job.tell("stop") : job.process.kill("SIGTERM")) };
}

function endProcess({ process, gone }: Child<JobProcess>): Promise<unknown> {
  if (process.connected) process.disconnect();
  return gone;
}
