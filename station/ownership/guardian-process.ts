import type { BenchFile } from "../../drivers/bench-file.js";
import { printable } from "../../src/base/printable.js";
import type { SafeReport } from "../../src/bench/bench.js";
import { messageOf } from "../../src/findings/errors.js";
import type { Progress } from "../../src/run/control.js";
import { connectToParent } from "../rpc.js";
import { STOP_SIGNALS } from "../signals.js";
import { acquire, inUse } from "./acquire.js";
import { type Levels, withLevel } from "./levels.js";
import type { Holder, Request } from "./lock.js";

// The guardian is a process of its own. It holds the bench's lock for a runner, passes other processes' requests on
// to it, and makes the bench safe if the runner goes away without having done so.

export interface Runner {
  onRequest(request: Request): void;
  /** The lock is held by somebody who is about to let go. */
  onWait(holder: string): void;
}

/** What a runner is doing, which its guardian tells whoever asks. */
export interface Activity extends Pick<Holder, "serial" | "message"> {
  readonly progress: Progress | null;
  readonly levels: Levels;
}

export type GuardianProcess = typeof offered;

/** After "off", a runner is killed unless it starts to stop within the first time and ends within the second. */
const HEED_MS = 1500;
const RAMP_MS = 60_000;

const runnerPid = process.ppid;
let bench: { file: BenchFile; db: string; who: string } | undefined;
let activity: Activity = { progress: null, levels: {} };
let locked = false;
let stopping = false;
let preEmpted = false;

const offered = {
  async lock(wanted: NonNullable<typeof bench>): Promise<void> {
    bench = wanted;
    const taken = await acquire(wanted.file.addresses, onRequest, {
      onWait: ({ name }) => runner.tell("onWait", name),
    });
    if ("holder" in taken) throw inUse(taken.holder);
    locked = true;
    // Every run waits for the lock, and loading the drivers before it would add over a tenth to a short sweep.
    // They are loaded once the answer is out, so that a ramp down after a crash starts at once.
    setImmediate(() => import("./make-safe.js"));
  },
  publish(now: Activity): void {
    activity = now;
  },
  stopping(): void {
    stopping = true;
  },
  release: (): void => process.exit(0),
};
const runner = connectToParent<Runner>(offered);

function holder(): Holder {
  const run = activity.progress?.run ? `run ${activity.progress.run}` : "a run";
  const known = { ...activity, pid: process.pid, db: bench?.db ?? null };
  if (process.connected) return { ...known, name: `${run} (${bench?.who})`, brief: stopping };
  const name = `the guardian of ${run}, which is making the bench safe`;
  return { ...known, name, brief: true, progress: null, message: null };
}

function onRequest(request: Request): Holder {
  if (request.type !== "status") runner.tell("onRequest", request);
  if (request.type === "off" && !preEmpted) {
    preEmpted = true;
    const kill = (): void => void (process.connected && process.kill(runnerPid, "SIGKILL"));
    setTimeout(() => stopping || kill(), HEED_MS).unref();
    setTimeout(kill, RAMP_MS).unref();
  }
  return holder();
}

async function secure(file: BenchFile, db: string): Promise<void> {
  const { makeSafe } = await import("./make-safe.js");
  const report = await makeSafe(file, (level) => {
    activity = { ...activity, levels: withLevel(activity.levels, level) };
  });
  console.error(printable(`\nThe run's process died. ${report.message}`));
  const run = activity.progress?.run;
  if (run) await markInterrupted(db, run, report).catch((error) => console.error(messageOf(error)));
}

async function markInterrupted(db: string, run: number, { safe, message }: SafeReport): Promise<void> {
  // Loaded only after the ramp, which must work even where the SQLite module cannot be loaded.
  const store = (await import("../../db/open.js")).openStore(db);
  try {
    store.transaction(() => {
      store.addEvent(run, { level: safe ? "warning" : "error", message: `The run's process died. ${message}` });
      // The run may still read as running: Windows gives a dead process's number to another at once.
      const unfinished = ["running", "paused", "interrupted"].includes(store.run(run).status);
      if (unfinished) store.updateRun(run, { status: "interrupted" });
    });
  } finally {
    store.close();
  }
}

// A closed terminal or a service manager signals both processes. The guardian must outlive the runner.
process.stderr.on("error", () => {});
for (const signal of STOP_SIGNALS) process.on(signal, () => {});

await runner.gone;
if (locked && bench) await secure(bench.file, bench.db);
process.exit(0);
