import type { BenchDescription } from "../bench/bench.js";
import { InputError } from "../errors.js";
import type { CalibrationChoice } from "./correction.js";
import { benchInputs, fileDifference } from "./differences.js";
import type { RunJob } from "./job.js";
import { parseParameters, type Typed } from "./parameters.js";
import type { Procedure } from "./procedure.js";
import type { Provenance, Run } from "./records.js";
import type { Store } from "./store.js";

export interface LoadedProcedure {
  readonly procedure: Procedure;
  readonly source: NonNullable<Provenance["source"]>;
}

export interface RunOptions {
  readonly parameters: Typed;
  /** In place of the bench file's. */
  readonly serial?: string;
  readonly operator?: string;
  readonly tags?: readonly string[];
  readonly notes?: string;
  readonly seed?: number;
  readonly calibration?: CalibrationChoice;
  /** Of tunebench. */
  readonly version?: string;
}

/** Checks all that can be checked of a new run without an instrument. */
export function prepareRun(
  { procedure, source }: LoadedProcedure,
  bench: BenchDescription,
  store: Store,
  options: RunOptions,
): RunJob {
  const { serial = bench.serial, operator, tags, notes, version, calibration = "auto" } = options;
  const provenance: Provenance = {
    parameters: options.parameters,
    seed: options.seed ?? Math.floor(Math.random() * 2 ** 31),
    source,
    bench: { path: bench.path, text: bench.text },
    inputs: benchInputs(bench),
    calibration:
      typeof calibration === "number"
        ? store.calibration(calibration).uuid
        : { auto: undefined, none: null }[calibration],
    version,
  };
  return {
    ...withParameters(procedure, bench, options.parameters),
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

/** Refuses a run that has nothing left to do, or that nothing could do again. */
export function assertResumable({ run, status, provenance }: Run): void {
  if (!provenance.source) throw new InputError(`Run ${run} was not measured by a procedure, so it cannot be resumed.`);
  if (provenance.foreign)
    throw new InputError(`Run ${run} came in an archive; resume it in the database where it began.`);
  if (status === "done" || status === "missed")
    throw new InputError(`Run ${run} ran to its end; there is nothing to resume.`);
}

/** Checks all that can be checked of a resume without an instrument. */
export function prepareResume({ procedure, source }: LoadedProcedure, bench: BenchDescription, run: Run): RunJob {
  assertResumable(run);
  if (run.status === "running" || run.status === "paused") {
    throw new InputError(`Run ${run.run} is still ${run.status} in another process, so it cannot be resumed.`);
  }
  const difference = fileDifference(run, bench, source.text);
  if (difference) throw new InputError(`Cannot resume run ${run.run}: ${difference}.`);
  return { ...withParameters(procedure, bench, run.provenance.parameters ?? {}), record: run };
}

function withParameters(procedure: Procedure, bench: BenchDescription, typed: Typed): Omit<RunJob, "record"> {
  const { parameters, sweep } = parseParameters(procedure, bench.board, typed);
  return { procedure, parameters, sweep: { ...bench.sweep, ...sweep } };
}
