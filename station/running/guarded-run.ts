import { resolve } from "node:path";
import { thisProcess } from "../../db/owner.js";
import type { BenchFile } from "../../drivers/bench-file.js";
import type { Tracer } from "../../drivers/transport/link.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { unlessAborted } from "../../src/base/unless-aborted.js";
import type { Bench } from "../../src/bench/bench.js";
import { findingOf, InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Store } from "../../src/records/store.js";
import type { Operator } from "../../src/run/operator.js";
import type { PreparedRun } from "../../src/run/prepare.js";
import { type Outcome, runProcedure } from "../../src/run/runner.js";
import { Aborted, createSteering } from "../../src/run/steering.js";
import { startGuardian } from "../ownership/guardian.js";
import { forgetLive, liveMark, markLive } from "../ownership/left-live.js";
import { makeSafe } from "../ownership/make-safe.js";
import { stopOnSignals } from "../signals.js";
import { remoteControl } from "./remote.js";
import { type RunFiles, userName } from "./request.js";

type OpenBench = (file: BenchFile, options: { trace?: Tracer }) => Promise<Bench>;

/** What a run or a hold does under its guardian: first `lock`, then `run`. */
export interface GuardedBench {
  /** Takes the bench in the name of a procedure. Throws if another process is using it. */
  lock(procedure: string): Promise<void>;
  run(prepared: PreparedRun, store: Store, open: OpenBench): Promise<Outcome>;
  /** Settles as `work` does, unless the run is stopped first. */
  unlessStopped<T>(work: Promise<T>): Promise<T>;
}

/** Does `work` with a guardian beside it, and with signals and other processes' requests steering it. */
export async function withGuardian(
  file: BenchFile,
  files: RunFiles,
  operator: Operator,
  work: (bench: GuardedBench) => Promise<Outcome>,
): Promise<Outcome> {
  const db = resolve(files.db);
  const trace = files.trace === undefined ? undefined : traceTo(files.trace);
  const steering = createSteering();
  const remote = remoteControl(steering, operator);
  const restoreSignals = stopOnSignals(steering, operator.say);
  const guardian = startGuardian(steering, {
    onRequest: remote.onRequest,
    onWait: (name) => operator.say(`Waiting for ${name}.`),
  });
  const unlessStopped: GuardedBench["unlessStopped"] = (waited) => unlessAborted(waited, steering.stopped);
  const progress: Operator["progress"] = (now) => {
    guardian.report(now);
    operator.progress(now);
  };

  const run: GuardedBench["run"] = async (prepared, store, open) => {
    const earlier = liveMark(file);
    let bench: Bench;
    try {
      bench = await unlessStopped(open(file, { trace }));
    } catch (error) {
      if (error instanceof InputError || error instanceof Aborted) throw error;
      if (earlier) operator.report(finding("left-live", { by: earlier.name, bench: earlier.bench }));
      return unstarted(error, await makeSafe(file, trace), prepared);
    }
    try {
      const outcome = await runProcedure(prepared, {
        store,
        bench,
        steering,
        dryRun: false,
        operator: { ...operator, ask: remote.ask, progress },
        leftLive: earlier && finding("left-live", { by: earlier.name, bench: null }),
        beforeFirstMove(id) {
          const { name } = prepared.procedure;
          markLive(file, { name: id === null ? `a ${name}` : `run ${id} (${name})`, db, owner: thisProcess() });
        },
      });
      if (outcome.safety?.safe) forgetLive(file);
      return outcome;
    } finally {
      await bench.close();
    }
  };

  try {
    const lock: GuardedBench["lock"] = (name) =>
      guardian.lock(file, db, `${name}, started by ${userName()}, process ${process.pid}, in ${db}`);
    return await work({ lock, run, unlessStopped });
  } catch (error) {
    if (error instanceof Aborted) return unstarted(error, null);
    throw error;
  } finally {
    await guardian.release();
    restoreSignals();
  }
}

function unstarted(error: unknown, safety: Outcome["safety"], prepared?: PreparedRun): Outcome {
  const { run = null, states = 0 } = prepared && "run" in prepared.record ? prepared.record : {};
  const ending =
    error instanceof Aborted ? ({ status: "aborted", error: null } as const) : ({ status: "failed", error } as const);
  const procedure = prepared?.procedure.name ?? "";
  const findings = [
    ...(ending.error === null ? [] : [findingOf(error)]),
    ...(safety?.safe === false ? [safety.finding] : []),
  ];
  return { procedure, run, states, ...ending, findings, checks: [], result: null, safety, stability: null };
}
