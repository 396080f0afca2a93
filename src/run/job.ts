import type { SafeReport } from "../bench/bench.js";
import type { SweepChoices } from "../bench/sweep-choices.js";
import type { Progress, Prompt } from "./control.js";
import type { Procedure } from "./procedure.js";
import type { Check, Run, RunEvent, RunStatus } from "./records.js";
import type { NewRun } from "./store.js";

/** A run that is ready to start or resume: its procedure loaded and its parameters checked. */
export interface RunJob {
  readonly procedure: Procedure;
  readonly parameters: Record<string, unknown>;
  readonly sweep: SweepChoices;
  /** The record to create, or the stored run to resume. */
  readonly record: NewRun | Run;
}

/** Whoever watches a run: a terminal, the dashboard, a test. */
export interface Operator {
  progress(progress: Progress): void;
  event(event: Omit<RunEvent, "at">): void;
  /** Resolves once the operator has done what is asked, with a number where the prompt has a unit. */
  ask(prompt: Prompt, signal: AbortSignal): Promise<number | undefined>;
  readFile(path: string): Uint8Array;
}

export interface Outcome {
  /** Null where the run was refused or stopped before its first step. */
  readonly run: number | null;
  readonly status: Extract<RunStatus, "done" | "missed" | "failed" | "aborted">;
  readonly states: number;
  readonly checks: readonly Check[];
  readonly result: Record<string, unknown> | null;
  /** What ended a failed run. */
  readonly error: unknown;
  /** Null where the run was refused before anything moved. */
  readonly safety: SafeReport | null;
}
