import { resolve } from "node:path";
import { thisProcess } from "../../db/owner.js";
import type { BenchFile } from "../../drivers/bench-file.js";
import type { Tracer } from "../../drivers/transport/link.js";
import { traceTo } from "../../drivers/transport/trace.js";
import { unlessAborted } from "../../src/base/unless-aborted.js";
import type { Bench } from "../../src/bench/bench.js";
import { isBiasSafe } from "../../src/bench/rest.js";
import { errorFor, findingOf, InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Store } from "../../src/records/store.js";
import type { Progress } from "../../src/run/control.js";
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
  /** Takes the bench in the name of a run. Throws if another process is using it. */
  lock(record: PreparedRun["record"]): Promise<void>;
  /** With `changeBoard`, it first switches the outputs off, and asks the operator to put the run's board on. */
  run(prepared: PreparedRun, store: Store, open: OpenBench, changeBoard?: boolean): Promise<Outcome>;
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
  const publishing: Operator = {
    ...operator,
    ask: remote.ask,
    progress(now) {
      guardian.report(now);
      operator.progress(now);
    },
    say(message) {
      guardian.say(message);
      operator.say(message);
    },
    report(found) {
      if (found.code === "retried") guardian.say(found.message);
      operator.report(found);
    },
  };

  const lock: GuardedBench["lock"] = (record) => {
    const who = `${record.procedure}, started by ${userName()}, process ${process.pid}, in ${db}`;
    guardian.report(starting(record));
    return guardian.lock(file, db, who, record.provenance?.subject === "bench" ? undefined : (record.serial ?? null));
  };

  async function askForBoard({ bias }: Bench, record: PreparedRun["record"]): Promise<void> {
    const safety = await bias.makeSafe();
    if (!safety.safe) throw errorFor(safety.finding);
    forgetLive(file);
    const message = `Put ${record.serial ? `board ${record.serial}` : "the next board"} on the bench.`;
    const prompt = { id: Date.now(), message, unit: null };
    guardian.report({ ...starting(record), prompt });
    await remote.ask(prompt, steering.stopped);
    guardian.report(starting(record));
  }

  const run: GuardedBench["run"] = async (prepared, store, open, changeBoard) => {
    let bench: Bench | undefined;
    try {
      bench = await unlessStopped(open(file, { trace }));
      bench.bias.watch?.(guardian.onLevel);
      if (changeBoard) await askForBoard(bench, prepared.record);
    } catch (error) {
      await bench?.close();
      if (error instanceof InputError || error instanceof Aborted) throw error;
      const earlier = liveMark(file);
      if (earlier) operator.report(finding("left-live", { by: earlier.name, bench: earlier.bench }));
      return unstarted(
        error,
        await makeSafe(earlier ? file : { ...file, conditions: [] }, guardian.onLevel, trace),
        prepared,
      );
    }
    const earlier = liveMark(file);
    try {
      const outcome = await runProcedure(prepared, {
        store,
        bench,
        steering,
        dryRun: false,
        operator: publishing,
        leftLive: earlier && finding("left-live", { by: earlier.name, bench: null }),
        beforeFirstMove(id) {
          const { name } = prepared.procedure;
          markLive(file, { name: id === null ? `a ${name}` : `run ${id} (${name})`, db, owner: thisProcess() });
        },
      });
      if (outcome.safety && isBiasSafe(outcome.safety)) forgetLive(file);
      return outcome;
    } finally {
      await bench.close();
    }
  };

  try {
    return await work({ lock, run, unlessStopped });
  } catch (error) {
    if (error instanceof Aborted) return unstarted(error, null);
    throw error;
  } finally {
    await guardian.release();
    restoreSignals();
  }
}

/** It names no run, even for a resume: the guardian would mark that one as interrupted if this process died. */
function starting({ procedure }: PreparedRun["record"]): Progress {
  return { run: null, procedure, phase: "starting", states: 0, planned: null, secondsLeft: null, prompt: null };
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
