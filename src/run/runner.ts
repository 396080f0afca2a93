import { unlessAborted } from "../base/unless-aborted.js";
import type { SafeReport } from "../bench/bench.js";
import { waitsOf } from "../bench/bias-waits.js";
import { withRest } from "../bench/rest.js";
import {
  CodedError,
  errorFor,
  findingOf,
  hasCode,
  InputError,
  InstrumentError,
  messageOf,
} from "../findings/errors.js";
import { distinct, type Finding, finding, objects, sentenceOf } from "../findings/finding.js";
import type { Check, RunStatus } from "../records/records.js";
import type { Stability } from "../records/setup.js";
import { analyserSetup } from "./analyser-setup.js";
import { checkStoredWiring } from "./checks/against-netlist.js";
import { createContext } from "./context.js";
import { cannotResume, instrumentDifference } from "./differences.js";
import { runUnderConditions } from "./passes.js";
import type { PreparedRun } from "./prepare.js";
import { createRejoin } from "./rejoin.js";
import { openSession, type RunSetting, type Session } from "./session.js";
import { Aborted } from "./steering.js";

/** How a run ended. */
export interface Outcome {
  /** Empty where the run was stopped before its procedure had been loaded. */
  readonly procedure: string;
  /** Null where the run was refused or stopped before its first step. */
  readonly run: number | null;
  readonly status: Extract<RunStatus, "done" | "missed" | "failed" | "aborted">;
  readonly states: number;
  readonly checks: readonly Check[];
  /** All that was noticed, and last what ended a failed run. */
  readonly findings: readonly Finding[];
  readonly result: Record<string, unknown> | null;
  /** What ended a failed run. */
  readonly error: unknown;
  /** Null where the run was refused before anything moved. */
  readonly safety: SafeReport | null;
  /** Null where no state was measured. */
  readonly stability: Stability | null;
}

type Ending = Pick<Outcome, "status" | "result" | "error"> & {
  /** Set for a run that came to its end with no prompt between its states. */
  readonly isOneConnection?: boolean;
};

/**
 * Runs or resumes a procedure on an open bench. However it ends, the step under way ends first, then the outputs are
 * made safe, and only then is the status written. It never throws.
 */
export async function runProcedure(prepared: PreparedRun, setting: RunSetting): Promise<Outcome> {
  const session = openSession(prepared, setting);
  const { journal, progress, steering, bench, rig } = session;
  const onStop = (): void => progress.change({ phase: "stopping" });
  steering.stopped.addEventListener("abort", onStop);

  let { isOneConnection, ...ending } = await execute(session);
  // The procedure may have left calls or timers behind. From here on, none of them may move a voltage.
  steering.stop(new Aborted("The run has ended."));
  await session.idle();
  await rig.idle();

  // Taken before the ramp down and the analyser's restoring, which would push them out.
  const exchanges =
    ending.error instanceof InstrumentError ? (bench.lastExchanges?.(ending.error.instrument) ?? []) : [];
  const refused = ending.error instanceof InputError && !journal.begun && !rig.started;
  const safety = refused ? null : await makeSafe(session);
  const stillLive = safety?.safe === false && safety.finding;
  if (stillLive) ending = { ...ending, status: "failed", error: ending.error ?? errorFor(stillLive) };
  const notGivenBack = await rig.giveBack();
  const recorded = journal.begun || (ending.status !== "aborted" && !prepared.procedure.untilStopped);
  try {
    for (const found of notGivenBack) session.report(found);
    if (stillLive) journal.addFinding(stillLive);
    const miswiring = isOneConnection && !stillLive && checkStoredWiring(session);
    if (miswiring && objects(session.report(miswiring))) ending = { ...ending, status: "missed" };
    if (safety && recorded) record(session, ending, exchanges, safety);
  } catch (error) {
    // A run whose status could not be saved must not be reported as done.
    ending = { ...ending, status: "failed", error: ending.error ?? error };
  }
  const { run, states, checks, provenance } = journal;
  return {
    ...ending,
    procedure: prepared.procedure.name,
    run,
    states,
    checks,
    findings: distinct([...provenance.findings, ...(ending.error === null ? [] : [findingOf(ending.error)])]),
    safety,
    stability: provenance.stability ?? null,
  };
}

/** The voltages come first. A run that was killed with its guardian may have left any condition away from its rest. */
async function makeSafe({ bench, conditions, leftLive }: Session): Promise<SafeReport> {
  const moved = conditions.known.filter((each) => conditions.moved.has(each) || (leftLive && !each.byHand));
  return withRest(await bench.bias.makeSafe(), moved, bench.surroundings);
}

async function execute(session: Session): Promise<Ending> {
  const { prepared, journal, steering } = session;
  try {
    introduce(session);
    const setup = analyserSetup(session);
    const rejoin = createRejoin(session, setup);
    const context = createContext(session, setup, rejoin);
    const result = await unlessAborted(runUnderConditions(session, rejoin, context), steering.stopped);
    await session.inTurn(() => {
      journal.assertReplayed();
      return rejoin.close();
    });
    const status = journal.provenance.findings.some(objects) ? "missed" : "done";
    return { status, result, error: null, isOneConnection: rejoin.connections === 1 };
  } catch (thrown) {
    if (steering.stopped.aborted) {
      const { reason } = steering.stopped;
      return reason instanceof Aborted
        ? { status: prepared.procedure.untilStopped ? "done" : "aborted", result: null, error: null }
        : { status: "failed", result: null, error: reason };
    }
    const isOfProcedure = !(thrown instanceof CodedError) || thrown.code === "thread-died";
    return { status: "failed", result: null, error: isOfProcedure ? blame(prepared, thrown) : thrown };
  }
}

/** Records the instruments of a new run, or refuses a resume on others. */
function introduce({
  prepared: { record },
  journal,
  bench: { instruments, scales, description },
  say,
  report,
  leftLive,
  settling,
}: Session): void {
  if (leftLive) {
    report(leftLive);
    settling.doubt();
  }
  if (!("run" in record)) {
    const listed = instruments.map(({ name, resource, identity }) => ({ name, resource, identity }));
    journal.update({ provenance: { instruments: listed, scales, waits: waitsOf(description) } });
    return;
  }
  const difference = instrumentDifference(record, instruments, scales);
  if (difference) throw cannotResume(record.run, difference);
  say(`Resuming after ${record.states} stored states.`);
}

function record(
  { journal, store, steering }: Session,
  ending: Ending,
  exchanges: readonly string[],
  safety: SafeReport,
): void {
  const { status, result } = ending;
  const error = ending.error === null ? null : messageOf(ending.error);
  journal.begin();
  store.transaction(() => {
    for (const message of exchanges) journal.addEvent({ level: "info", message });
    if (error !== null) {
      const found = findingOf(ending.error);
      journal.addFinding(found);
      if (!isOfSafety(found)) journal.addEvent({ level: "error", message: sentenceOf(found) });
    }
    if (status === "aborted") journal.addEvent({ level: "warning", message: messageOf(steering.stopped.reason) });
    journal.addEvent({ level: safety.safe ? "info" : "error", message: safety.message });
    journal.update({ status, result, error, endedAt: new Date().toISOString() });
  });
}

/** The procedure's own error, with the line that threw it where the stack shows one. */
function blame({ procedure, record }: PreparedRun, thrown: unknown): Error {
  const file = record.provenance?.source?.path?.split(/[\\/]/).at(-1);
  const frames = thrown instanceof Error ? (thrown.stack ?? "").split("\n") : [];
  const line = file && frames.find((frame) => frame.includes(`${file}:`))?.match(/:(\d+):\d+\)?$/)?.[1];
  const where = line ? ` at ${file}, line ${line}` : "";
  const text = `Procedure ${procedure.name} failed${where}: ${messageOf(thrown)}`;
  return new CodedError(finding("procedure-error", { text }), { cause: thrown });
}

/** What state an ended run has left the bench in. Empty where its error has said that. */
export function aftermathOf({ error, safety }: Pick<Outcome, "error" | "safety">): string {
  if (!safety) return error === null ? "" : "Nothing was changed.";
  if (hasCode(error, "not-at-rest")) return "Every control voltage is at 0 V.";
  return hasCode(error, "still-live") ? "" : safety.message;
}

function isOfSafety({ code }: Finding): boolean {
  return code === "still-live" || code === "not-at-rest";
}
