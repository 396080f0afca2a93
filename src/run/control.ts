import type { SafeReport } from "../bench/bench.js";
import type { InstrumentInfo } from "../bench/instruments.js";
import type { Bias, Board } from "../model/board.js";

/** A field of a procedure's form. Values go back as text, just as `--set` takes them. */
export interface ParameterField {
  readonly name: string;
  readonly description: string;
  readonly kind: "number" | "text" | "boolean" | "choice";
  readonly unit: string;
  readonly choices: readonly string[];
  readonly required: boolean;
  readonly default: string;
  /** True for the analyser settings that all procedures share. */
  readonly shared: boolean;
}

export interface ProcedureInfo {
  readonly name: string;
  readonly description: string;
  readonly fields: readonly ParameterField[];
}

export interface RunRequest {
  readonly procedure: string;
  readonly parameters: Readonly<Record<string, string>>;
  readonly serial?: string;
  readonly tags?: readonly string[];
  readonly notes?: string;
}

export interface Estimate {
  readonly states: number;
  readonly seconds: number;
  readonly messages: readonly string[];
}

export interface Prompt {
  readonly id: number;
  readonly message: string;
  /** Set where a number is wanted. */
  readonly unit: string | null;
}

export interface Progress {
  readonly run: number | null;
  readonly procedure: string;
  readonly phase: "starting" | "running" | "paused" | "stopping";
  readonly states: number;
  readonly planned: number | null;
  readonly secondsLeft: number | null;
  readonly bias: Bias;
  readonly prompt: Prompt | null;
}

export interface Job {
  readonly id: number;
  /** "sweep", or "resume run 7". */
  readonly title: string;
  readonly state: "queued" | "running" | "ended";
  readonly run: number | null;
  /** Why it was refused or failed. */
  readonly error: string | null;
}

export interface BenchStatus {
  readonly board: Board;
  readonly serial: string | null;
  /** `problem` is null for an instrument that answers. */
  readonly instruments: readonly (InstrumentInfo & { readonly problem: string | null })[];
  /** Null where they cannot be read. */
  readonly voltages: Bias | null;
  /** Whoever holds the bench, in this process or any other. `here` says whether its run is in this database. */
  readonly owner: { readonly name: string; readonly here: boolean; readonly progress: Progress | null } | null;
  /** The last few that ended, then the running one, then the queue. */
  readonly jobs: readonly Job[];
}

/** What the dashboard may do with a bench. No call blocks the caller's thread. Refusals are `InputError`s. */
export interface BenchControl {
  readonly procedures: readonly ProcedureInfo[];
  status(): Promise<BenchStatus>;
  estimate(request: RunRequest): Promise<Estimate>;
  enqueue(request: RunRequest | { readonly resume: number }): Job;
  /** Removes a job that has not started. */
  dequeue(job: number): void;
  /** Goes to the bench's owner, wherever it was started. */
  command(command: "pause" | "continue" | "abort"): Promise<void>;
  answer(prompt: number, value?: number): Promise<void>;
  /** Empties the queue, pre-empts any owner, ramps to zero and switches off. */
  off(): Promise<SafeReport>;
}
