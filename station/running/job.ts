import { finding } from "../../src/findings/finding.js";
import type { Holder } from "../ownership/lock.js";
import { type Child, startChild } from "../rpc.js";
import type { JobProcess, JobWatcher } from "./job-process.js";
import type { RunFiles } from "./request.js";

/** What the dashboard's queue and its hold are told of their bench. */
export interface JobSetting {
  readonly files: RunFiles;
  /** Whoever holds the bench and is not about to let go. */
  otherOwner(): Promise<Holder | undefined>;
  /** Hears the serial of each run or hold that is about to start. */
  onBoard?(serial: string): void;
  onEnd(): void;
}

export interface StartedJob<Result> extends Child<JobProcess> {
  /** Settles as the work did, once its process has ended. */
  readonly ended: Promise<Result>;
  /** Ends a run or a hold through its ramp down. */
  stop(): void;
}

/** Starts a process for one of the dashboard's runs, dry runs or holds, which `work` then asks of it. */
export function startJob<Result>(
  watcher: Partial<JobWatcher>,
  work: (job: Child<JobProcess>) => Promise<Result>,
): StartedJob<Result> {
  const module = new URL("./job-process.js", import.meta.url);
  const job = startChild<JobProcess>(module, watcher, finding("process-died", { of: "run" }));
  return {
    ...job,
    ended: work(job).finally(() => {
      if (job.process.connected) job.process.disconnect();
      return job.gone;
    }),
    // On Windows a signal is a hard kill.
    stop: () => void (process.platform === "win32" ? job.tell("stop") : job.process.kill("SIGTERM")),
  };
}
