import type { Conditions } from "../base/conditions.js";
import { decodeJson, encodeJson } from "../base/json.js";
import type { BenchDescription } from "../bench/bench.js";
import type { Condition } from "../bench/surroundings.js";
import { overlaySweepChoices, type SweepChoices } from "../bench/sweep-choices.js";
import type { Board } from "../board/board.js";
import { parseAccepted, withAcceptance } from "../findings/acceptance.js";
import { InputError } from "../findings/errors.js";
import { doubtsOfTraces, finding, isOfTraces } from "../findings/finding.js";
import type { Provenance, Run } from "../records/records.js";
import type { NewRun, Store } from "../records/store.js";
import { runWatched, withRecords } from "./calls.js";
import { badCondition } from "./condition-sets.js";
import type { RunRequest } from "./control.js";
import { benchInputs, cannotResume, fileDifference } from "./differences.js";
import { parseParameters, sharedName, type Typed } from "./parameters.js";
import type { Procedure, RunContext } from "./procedure.js";

export interface LoadedProcedure {
  readonly procedure: Procedure;
  readonly source: NonNullable<Provenance["source"]>;
}

/** A procedure together with its checked parameters. It may live in another thread. */
export interface BoundProcedure {
  readonly name: string;
  /** Absent for a hold, which cannot be resumed. */
  readonly source?: LoadedProcedure["source"];
  /** The analyser settings among the parameters. */
  readonly sweep: SweepChoices;
  /** The sets of conditions among them, in the order in which they are to be measured. */
  readonly conditions?: readonly Conditions[];
  /** True for a hold: a stop is its proper end, and it leaves a record only if it has stored a state. */
  readonly untilStopped?: boolean;
  readonly mainThread?: boolean;
  readonly diagnoses?: boolean;
  readonly subject?: Procedure["subject"];
  /** Resolves to the procedure's result as plain data. */
  run(context: RunContext): Promise<Record<string, unknown> | null>;
  /** Ends its thread. */
  close?(): Promise<void>;
}

/** A run that is ready to start or resume. */
export interface PreparedRun {
  readonly procedure: BoundProcedure;
  /** The bench file's analyser settings, overridden by the run's own. */
  readonly sweep: SweepChoices;
  /** The record to create, or the stored run to resume. */
  readonly record: NewRun | Run;
}

/** Checks a procedure's parameters, and throws an `InputError` for one that is unknown, missing or wrong. */
export function bindProcedure(
  { procedure, source }: LoadedProcedure,
  board: Board,
  typed: Typed,
  known?: readonly Condition[],
): BoundProcedure {
  const clash = source.path === null && sharedName(procedure, board, typed, known);
  if (clash) {
    throw badCondition(
      `"${clash}" is both a parameter of ${procedure.name} and a condition. Give the condition another name in the bench file.`,
    );
  }
  const { parameters, sweep, conditions } = parseParameters(procedure, board, typed, known);
  // The newest calibration serves every later run, so one for each set would leave only the last.
  if (conditions.length > 1 && source.path === null && procedure.name.startsWith("calibrate-")) {
    throw badCondition(`Procedure ${procedure.name} makes one calibration, so give each condition a single value.`);
  }
  return {
    name: procedure.name,
    mainThread: procedure.mainThread,
    diagnoses: procedure.diagnoses,
    subject: procedure.subject,
    source,
    sweep,
    conditions,
    async run({ seed: _seed, unrecorded: _unrecorded, noteInput: _noteInput, queryInRecord, ...given }) {
      const context = withRecords({ ...given, parameters }, queryInRecord);
      const returned = await runWatched((watched) => procedure.run(watched), context);
      return typeof returned === "object" ? (decodeJson(encodeJson(returned)) as Record<string, unknown> | null) : null;
    },
  };
}

/** Checks all that can be checked of a new run without an instrument. */
export function prepareRun(
  procedure: BoundProcedure,
  bench: BenchDescription,
  store: Store,
  request: Omit<RunRequest, "procedure"> & { readonly version?: string },
): PreparedRun {
  const { serial = bench.serial, operator, tags, notes, version, calibration = "auto" } = request;
  // Whoever asks for raw traces knows that they are not corrected.
  const implied = calibration === "none" ? ["uncorrected", "stretched"] : [];
  const provenance: Provenance = {
    findings: [],
    accept: parseAccepted([...bench.accept, ...(request.accept ?? []), ...implied]),
    subject: procedure.subject,
    parameters: request.parameters,
    seed: request.seed ?? Math.floor(Math.random() * 2 ** 31),
    source: procedure.source,
    bench: { path: bench.path, text: bench.text },
    inputs: benchInputs(bench),
    calibration:
      typeof calibration === "number"
        ? store.calibration(calibration).uuid
        : { auto: undefined, none: null }[calibration],
    version,
  };
  return {
    procedure,
    sweep: overlaySweepChoices(bench.sweep, procedure.sweep),
    record: {
      procedure: procedure.name,
      status: "running",
      board: bench.board,
      serial,
      operator,
      tags,
      notes,
      provenance,
    },
  };
}

/** Refuses to resume a run that is finished, or that was not measured in this database. */
export function assertResumable({ run, status, provenance }: Run): void {
  if (!provenance.source) throw cannotResume(run, "it was not measured by a procedure");
  if (status === "done" || status === "missed") throw cannotResume(run, "it ran to its end");
  if (provenance.foreign) throw cannotResume(run, "it came in an archive", "Resume it in the database where it began.");
}

/** Checks all that can be checked of a resume without an instrument. */
export function prepareResume(
  procedure: BoundProcedure,
  bench: BenchDescription,
  run: Run,
  accepted: readonly string[] = [],
): PreparedRun {
  assertResumable(run);
  if (run.status === "running" || run.status === "paused") {
    throw cannotResume(run.run, `it is still ${run.status} in another process`);
  }
  const accept = parseAccepted([...(run.provenance.accept ?? []), ...bench.accept, ...accepted]);
  // What ended the run is past, and the replay comes to the procedure's other objections again.
  const findings = run.provenance.findings
    .filter((found) => found.effect === "notes" || isOfTraces(found))
    .map((found) => withAcceptance(found, accept));
  const [doubt] = doubtsOfTraces(findings);
  if (doubt)
    throw new InputError(
      finding("holds-wrong-states", { run: run.run, code: doubt.code, acceptable: doubt.effect === "stops" }),
    );
  // The text of a built-in procedure changes with each release. For those it is enough that the replay retraces the run.
  const builtIn = procedure.source?.path === null && procedure.name === run.procedure && !run.provenance.source?.path;
  const difference = fileDifference(run, bench, (builtIn ? run.provenance : procedure).source?.text ?? "");
  if (difference) throw cannotResume(run.run, difference);
  return {
    procedure,
    sweep: overlaySweepChoices(bench.sweep, procedure.sweep),
    record: { ...run, provenance: { ...run.provenance, accept, findings } },
  };
}
