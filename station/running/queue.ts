import { errorFor, InputError, NotFoundError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Job, ResumeRequest, RunRequest } from "../../src/run/control.js";
import { type StartedJob, startJob } from "./job.js";
import type { JobEnd } from "./job-process.js";
import { failureOnPage } from "./page-message.js";
import type { RunFiles } from "./request.js";

const ENDED_KEPT = 5;
const MOST_QUEUED = 100;
const POLL_MS = 250;

/** Runs that wait their turn for the bench. */
export interface Queue {
  jobs(): Job[];
  add(title: string, request: RunRequest | ResumeRequest): Job;
  remove(id: number): void;
  /** Drops what is waiting, and stops a job that has not begun its run yet. */
  clear(): void;
  /** Drops what is waiting and stops what has started. Resolves when that has ended. */
  stop(): Promise<void>;
}

/** `isFree` says whether any other process holds the bench; a job waits for it instead of being refused. */
export function createQueue(files: RunFiles, isFree: () => Promise<boolean>, onEnd: () => void): Queue {
  let entries: { job: Job; request: RunRequest | ResumeRequest }[] = [];
  let count = 0;
  let running: StartedJob<Partial<JobEnd>> | undefined;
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
      running = startJob({ began: (run) => update({ run }) }, (job) =>
        job.call("execute", entry.request, files).catch(failureOnPage),
      );
      update({ ...(await running.ended), state: "ended" });
      running = undefined;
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
    add(title, request) {
      if (queued().length >= MOST_QUEUED) throw errorFor(finding("queue-full", { most: MOST_QUEUED }));
      const job: Job = { id: ++count, title, state: "queued", run: null, error: null, findings: [] };
      entries.push({ job, request });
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
