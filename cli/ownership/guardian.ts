import type { BenchFile } from "../../drivers/bench-file.js";
import type { SafeReport } from "../../src/bench/bench.js";
import { messageOf } from "../../src/errors.js";
import type { Progress } from "../../src/run/control.js";
import { note } from "../output.js";
import { STOP_SIGNALS } from "../signals.js";
import { acquire } from "./acquire.js";
import type { Holder, Lock, Request } from "./lock.js";

// The guardian is a process of its own. It holds the bench's lock for a runner, passes other processes' requests on
// to it, and makes the bench safe if the runner goes away without having done so.

export type ToGuardian =
  | { readonly type: "guard"; readonly file: BenchFile; readonly db: string; readonly who: string }
  | { readonly type: "progress"; readonly progress: Progress }
  | { readonly type: "stopping" | "release" };

export type FromGuardian =
  Request | { readonly type: "locked" } | { readonly type: "waiting" | "refused"; readonly holder: Holder };

/** How long a runner may take to heed "off" at all (it may be deep in a fit), and then to finish its ramp. */
const HEED_MS = 1500;
const RAMP_MS = 60_000;

const runner = process.ppid;
let charge: Extract<ToGuardian, { type: "guard" }> | undefined;
let lock: Lock | undefined;
let progress: Progress | null = null;
let stopping = false;
let preEmpted = false;

function send(message: FromGuardian): void {
  if (process.connected) process.send?.(message, () => {});
}

function holder(): Holder {
  const run = progress?.run ? `run ${progress.run}` : "a run";
  const name = process.connected ? `${run} (${charge?.who})` : `the guardian of ${run}, which is making the bench safe`;
  return {
    name,
    brief: stopping || !process.connected,
    db: charge?.db ?? null,
    progress: process.connected ? progress : null,
  };
}

function onRequest(request: Request): Holder {
  if (request.type !== "status") send(request);
  if (request.type === "off" && !preEmpted) {
    preEmpted = true;
    const kill = (): void => void (process.connected && process.kill(runner, "SIGKILL"));
    setTimeout(() => stopping || kill(), HEED_MS).unref();
    setTimeout(kill, RAMP_MS).unref();
  }
  return holder();
}

async function guard({ addresses }: BenchFile): Promise<void> {
  const taken = await acquire(addresses, onRequest, { onWait: (other) => send({ type: "waiting", holder: other }) });
  if ("holder" in taken) return send({ type: "refused", holder: taken.holder });
  // A runner that died while this process was starting has moved nothing, and its going was not heard.
  if (!process.connected) process.exit(0);
  lock = taken.lock;
  send({ type: "locked" });
  // Loaded now, so that no time is lost when they are needed.
  await import("./make-safe.js");
}

async function secure(file: BenchFile, db: string): Promise<void> {
  const { makeSafe } = await import("./make-safe.js");
  const report = await makeSafe(file);
  note(`\nThe run's process died. ${report.message}`);
  if (progress?.run) await markInterrupted(db, progress.run, report).catch((error) => note(messageOf(error)));
}

async function markInterrupted(db: string, run: number, { safe, message }: SafeReport): Promise<void> {
  const store = (await import("../../db/open.js")).openStore(db);
  try {
    store.transaction(() => {
      store.addEvent(run, { level: safe ? "warning" : "error", message: `The run's process died. ${message}` });
      if (store.run(run).status === "interrupted") store.updateRun(run, { status: "interrupted" });
    });
  } finally {
    store.close();
  }
}

// Whatever ends the runner, a closed terminal or a service manager, must not end its guardian first.
for (const signal of STOP_SIGNALS) process.on(signal, () => {});

process.on("message", (message: ToGuardian) => {
  if (message.type === "guard") {
    charge = message;
    void guard(message.file);
  } else if (message.type === "progress") progress = message.progress;
  else if (message.type === "stopping") stopping = true;
  else process.exit(0);
});

process.on("disconnect", async () => {
  if (lock && charge) await secure(charge.file, charge.db);
  process.exit(0);
});
