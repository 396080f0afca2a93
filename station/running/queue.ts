import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { errorFor, InputError, NotFoundError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Job, ResumeRequest, RunRequest, Scan } from "../../src/run/control.js";
import { type JobSetting, keptProcess, type StartedJob, startJob } from "./job.js";
import type { JobEnd } from "./job-process.js";
import { failureOnPage } from "./page-message.js";
import { lostJobs, noteWaiting } from "./waiting-jobs.js";

const ENDED_KEPT = 20;
const MOST_QUEUED = 100;
const POLL_MS = 250;
/** The two clicks of a double click come within this time, though the page may have been drawn again between them. */
const DOUBLE_CLICK_MS = 500;

/** A request that has been checked. */
export interface Order extends Pick<Job, "title" | "resume" | "serial" | "parameters"> {
  readonly request: RunRequest | ResumeRequest | Scan;
  /** False where it measures something else than the board, as a calibration does. */
  readonly needsBoard: boolean;
}

/** Runs that wait their turn for the bench. */
export interface Queue {
  jobs(): Job[];
  /** The job that a request merely repeats, for a caller who has seen the jobs up to the id `seen`. */
  repeated(request: Order["request"], seen: number): Job | undefined;
  add(order: Order): Job;
  remove(id: number): void;
  /** Drops what is waiting, and stops a job that has not begun its run yet. */
  clear(): void;
  /** Starts nothing more of what is waiting, and stops what has started. Resolves when that has ended. */
  stop(): Promise<void>;
}

interface Entry {
  job: Job;
  /** Absent for a job that an earlier server has left. */
  readonly order?: Order;
  readonly addedAt: number;
}

/** A job waits for any other owner of the bench, instead of being refused. */
export function createQueue({ files, otherOwner, onBoard, onEnd }: JobSetting): Queue {
  let entries: Entry[] = lostJobs(files).map((job) => ({ job, addedAt: 0 }));
  let count = entries.length;
  let running: StartedJob<Partial<JobEnd>> | undefined;
  let working = false;
  const ofLots = keptProcess();
  const queued = (): Entry[] => entries.filter(({ job }) => job.state === "queued");
  const note = (): void =>
    noteWaiting(
      files,
      queued().map(({ job }) => job),
    );

  async function work(): Promise<void> {
    working = true;
    // Whoever starts a job on a free bench has put its board on. A job that has waited finds the last user's there.
    let mounted: { serial: string | null | undefined } | undefined;
    while (queued().length > 0) {
      const other = await otherOwner();
      const [entry] = queued();
      if (other) {
        mounted = { serial: other.serial };
        await sleep(POLL_MS);
      } else if (entry?.order) {
        const { needsBoard, serial } = entry.order;
        const changeBoard = needsBoard && mounted !== undefined && mounted.serial !== serial;
        const { status } = await carryOut(entry, entry.order, changeBoard);
        // A job that was to have the board changed may have ended before it was.
        mounted = { serial: needsBoard && (status || !changeBoard) ? serial : undefined };
      }
    }
    working = false;
  }

  async function carryOut(entry: Entry, { request, serial }: Order, changeBoard: boolean): Promise<Job> {
    const update = (changes: Partial<Job>): void => {
      entry.job = { ...entry.job, ...changes };
    };
    update({ state: "running" });
    note();
    if (serial) onBoard?.(serial);
    const watcher = { began: (run: number) => update({ run }) };
    running =
      "tag" in request
        ? ofLots.start(watcher, (job) => job.call("scan", request, files, changeBoard).catch(failureOnPage))
        : startJob(watcher, (job) => job.call("execute", request, files, changeBoard).catch(failureOnPage));
    update({ ...(await running.ended), state: "ended" });
    running = undefined;
    entries = entries.slice(Math.max(0, entries.indexOf(entry) + 1 - ENDED_KEPT));
    onEnd();
    return entry.job;
  }

  const dropWaiting = (): void => {
    entries = entries.filter(({ job }) => job.state !== "queued");
  };

  return {
    jobs: () => entries.map(({ job }) => job),
    repeated: (request, seen) =>
      entries.findLast(({ job, order, addedAt }) => {
        const isUnseen = job.id > seen || performance.now() - addedAt < DOUBLE_CLICK_MS;
        return isUnseen && isDeepStrictEqual(order?.request, request);
      })?.job,
    add(order) {
      if (queued().length >= MOST_QUEUED) throw errorFor(finding("queue-full", { most: MOST_QUEUED }));
      const { request: _, needsBoard: __, ...shown } = order;
      const waiting = { state: "queued", run: null, status: null, error: null, findings: [] } as const;
      const job: Job = { id: ++count, ...shown, follows: working, ...waiting };
      entries.push({ job, order, addedAt: performance.now() });
      note();
      if (!working) void work();
      return job;
    },
    remove(id) {
      const entry = entries.find(({ job }) => job.id === id);
      if (!entry) throw new NotFoundError(`There is no job ${id}.`);
      if (entry.job.state === "running") throw new InputError(`Job ${id} has already started; abort it instead.`);
      entries = entries.filter((other) => other !== entry);
      note();
    },
    clear() {
      dropWaiting();
      note();
      if (entries.some(({ job }) => job.state === "running" && job.run === null)) running?.stop();
    },
    async stop() {
      dropWaiting();
      running?.stop();
      await running?.ended;
      await ofLots.close();
    },
  };
}
