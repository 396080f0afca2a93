import { InputError, messageOf } from "../errors.js";
import { createContext } from "./context.js";
import { instrumentDifference } from "./differences.js";
import type { Outcome, RunJob } from "./job.js";
import { decodeJson, encodeJson } from "./json.js";
import { openSession, type RunSetting, type Session } from "./session.js";
import { Aborted, unlessAborted } from "./steering.js";

type Ending = Pick<Outcome, "status" | "result" | "error">;

/**
 * Runs or resumes a procedure on an open bench. However it ends, the step under way ends first, then the outputs are
 * made safe, and only then is the status written. It never throws.
 */
export async function runProcedure(job: RunJob, setting: RunSetting): Promise<Outcome> {
  const session = openSession(job, setting);
  const { journal, progress, steering, bench } = session;
  const onStop = (): void => progress.change({ phase: "stopping" });
  steering.stopped.addEventListener("abort", onStop);

  let ending = await execute(session);
  // Whatever the procedure has left pending or still tries must not move a voltage from here on.
  steering.stop(new Aborted("The run has ended."));
  await session.idle();

  const refused = ending.error instanceof InputError && !journal.begun;
  const safety = refused ? null : await bench.bias.makeSafe();
  if (safety && !safety.safe) {
    const error = ending.error ?? new Error("The outputs could not all be made safe.");
    ending = { ...ending, status: "failed", error };
  }
  if (safety && (journal.begun || ending.status !== "aborted")) {
    try {
      record(session, ending, safety.safe ? "info" : "error", safety.message);
    } catch (error) {
      // Never a pass that was not saved.
      ending = { ...ending, status: "failed", error: ending.error ?? error };
    }
  }
  return { ...ending, run: journal.run, states: journal.states, checks: journal.checks, safety };
}

async function execute(session: Session): Promise<Ending> {
  const { job, journal, steering } = session;
  try {
    introduce(session);
    const work = async (): Promise<unknown> => {
      const returned = await job.procedure.run(createContext(session));
      await session.idle();
      return returned;
    };
    const returned = await unlessAborted(work(), steering.stopped);
    journal.assertReplayed();
    const result = typeof returned === "object" ? (decodeJson(encodeJson(returned)) as Ending["result"]) : null;
    return { status: journal.checks.every(({ passed }) => passed) ? "done" : "missed", result, error: null };
  } catch (thrown) {
    if (steering.stopped.aborted) {
      const { reason } = steering.stopped;
      return reason instanceof Aborted
        ? { status: "aborted", result: null, error: null }
        : { status: "failed", result: null, error: reason };
    }
    return { status: "failed", result: null, error: thrown instanceof InputError ? thrown : blame(job, thrown) };
  }
}

/** Records the instruments of a new run, or refuses a resume on others. */
function introduce({ job: { record }, journal, bench: { instruments, scales }, say }: Session): void {
  if (!("run" in record)) {
    const listed = instruments.map(({ name, resource, identity }) => ({ name, resource, identity }));
    journal.update({ provenance: { instruments: listed, scales } });
    return;
  }
  const difference = instrumentDifference(record, instruments, scales);
  if (difference) throw new InputError(`Cannot resume run ${record.run}: ${difference}.`);
  say("info", `Resuming after ${record.states} stored states.`);
}

function record({ journal, store, steering }: Session, ending: Ending, level: "info" | "error", safety: string): void {
  const { status, result } = ending;
  const error = ending.error === null ? null : messageOf(ending.error);
  journal.begin();
  store.transaction(() => {
    if (error !== null) journal.addEvent({ level: "error", message: error });
    if (status === "aborted") journal.addEvent({ level: "warning", message: messageOf(steering.stopped.reason) });
    journal.addEvent({ level, message: safety });
    journal.update({ status, result, error, endedAt: new Date().toISOString() });
  });
}

/** The procedure's own error, with the line that threw it where the stack shows one. */
function blame({ procedure, record }: RunJob, thrown: unknown): Error {
  const file = record.provenance?.source?.path?.split(/[\\/]/).at(-1);
  const frames = thrown instanceof Error ? (thrown.stack ?? "").split("\n") : [];
  const line = file && frames.find((frame) => frame.includes(`${file}:`))?.match(/:(\d+):\d+\)?$/)?.[1];
  const where = line ? ` at ${file}, line ${line}` : "";
  return new Error(`Procedure ${procedure.name} failed${where}: ${messageOf(thrown)}`, { cause: thrown });
}
