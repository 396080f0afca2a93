import { resolve } from "node:path";
import { type OpenStore, openStore, openStoreOrEmpty } from "../../db/open.js";
import { openBench } from "../../drivers/bench.js";
import { type BenchFile, readBenchFile } from "../../drivers/bench-file.js";
import type { Tracer } from "../../drivers/transport/link.js";
import { traceTo } from "../../drivers/transport/trace.js";
import type { Bench } from "../../src/bench/bench.js";
import { InputError } from "../../src/errors.js";
import type { Estimate } from "../../src/run/control.js";
import { dryRun } from "../../src/run/dry-run.js";
import type { Operator, Outcome, RunJob } from "../../src/run/job.js";
import { runProcedure } from "../../src/run/runner.js";
import { Aborted, createSteering, type Steering } from "../../src/run/steering.js";
import { startGuard } from "../ownership/guard.js";
import { makeSafe } from "../ownership/make-safe.js";
import { stopOnSignals } from "../signals.js";
import { type Order, prepare, userName } from "./order.js";
import { remoteControl } from "./remote.js";

/** Carries out an order under a guardian. Throws where it is refused before any instrument is touched. */
export async function execute(order: Order, operator: Operator): Promise<Outcome> {
  const file = readBenchFile(order.bench);
  const steering = createSteering();
  const remote = remoteControl(steering, operator);
  const restoreSignals = stopOnSignals(steering);
  const onWait = (name: string): void => operator.event({ level: "info", message: `Waiting for ${name}.` });
  const guard = startGuard(steering, { onRequest: remote.onRequest, onWait });
  let store: OpenStore | undefined;
  try {
    const trace = order.trace === undefined ? undefined : traceTo(order.trace);
    const resuming = "resume" in order.work;
    store = resuming ? openStore(order.db) : openStoreOrEmpty(order.db);
    const hold = (name: string): Promise<void> =>
      guard.hold(
        file,
        resolve(order.db),
        `${name}, started by ${userName()}, process ${process.pid}, in ${resolve(order.db)}`,
      );
    // A run's status is only settled once its guardian has let go; a new run's mistakes need not wait for the bench.
    if ("resume" in order.work) await hold(store.run(order.work.resume).procedure);
    const job = await prepare(order.work, file, store);
    if (!resuming) await hold(job.procedure.name);
    // A missing file is only made now, so that a refused run leaves none behind.
    store.close();
    store = openStore(order.db, { create: true });
    const progress: Operator["progress"] = (now) => {
      guard.report(now);
      operator.progress(now);
    };
    return await onBench(job, file, trace, { store, steering, operator: { ...operator, ask: remote.ask, progress } });
  } catch (error) {
    if (error instanceof Aborted) return unstarted(error, null);
    throw error;
  } finally {
    await guard.release();
    store?.close();
    restoreSignals();
  }
}

/** A dry run of an order. It needs no instrument and no lock. */
export async function estimate(order: Order, readFile: Operator["readFile"]): Promise<Estimate> {
  const file = readBenchFile(order.bench);
  const store = openStoreOrEmpty(order.db);
  try {
    return await dryRun(await prepare(order.work, file, store), file, store, readFile);
  } finally {
    store.close();
  }
}

async function onBench(
  job: RunJob,
  file: BenchFile,
  trace: Tracer | undefined,
  setting: { store: OpenStore; steering: Steering; operator: Operator },
): Promise<Outcome> {
  let bench: Bench;
  try {
    bench = await openBench(file, { trace });
  } catch (error) {
    if (error instanceof InputError) throw error;
    return unstarted(error, await makeSafe(file, trace), job);
  }
  try {
    return await runProcedure(job, { ...setting, bench, dryRun: false });
  } finally {
    await bench.close();
  }
}

function unstarted(error: unknown, safety: Outcome["safety"], job?: RunJob): Outcome {
  const { run = null, states = 0 } = job && "run" in job.record ? job.record : {};
  const aborted = error instanceof Aborted;
  return {
    run,
    states,
    status: aborted ? "aborted" : "failed",
    checks: [],
    result: null,
    error: aborted ? null : error,
    safety,
  };
}
