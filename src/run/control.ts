import type { Bias } from "../base/bias.js";
import type { SafeReport } from "../bench/bench.js";
import type { Board } from "../board/board.js";
import type { Finding } from "../findings/finding.js";
import type { InstrumentInfo } from "../records/setup.js";
import type { Network } from "../rf/network.js";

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

/** Asks for a new run. It is plain data, so that the dashboard can hand it to another process. */
export interface RunRequest {
  /** A built-in procedure's name, or the path of a user's file. */
  readonly procedure: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** Takes the place of the bench file's serial. */
  readonly serial?: string;
  readonly operator?: string;
  readonly tags?: readonly string[];
  readonly notes?: string;
  readonly seed?: number;
  /** A stored calibration's id, none, or the newest that suits. */
  readonly calibration?: number | "none" | "auto";
  /** The codes of the findings to go on despite, besides those in the bench file. */
  readonly accept?: readonly string[];
}

/** Asks for a stored run to be continued. */
export interface ResumeRequest extends Pick<RunRequest, "accept"> {
  readonly resume: number;
  /** Where a user's procedure file is now, if it has moved. */
  readonly procedure?: string;
}

export interface Estimate {
  readonly states: number;
  readonly seconds: number;
  readonly messages: readonly string[];
  readonly findings: readonly Finding[];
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

/** A request's place in the dashboard's queue. */
export interface Job {
  readonly id: number;
  /** "sweep", or "resume run 7". */
  readonly title: string;
  readonly state: "queued" | "running" | "ended";
  readonly run: number | null;
  /** Why it was refused or failed. */
  readonly error: string | null;
  /** Empty until it has ended. */
  readonly findings: readonly Finding[];
}

export interface BenchStatus {
  readonly board: Board;
  readonly serial: string | null;
  /** `problem` is null for an instrument that answers. */
  readonly instruments: readonly (InstrumentInfo & { readonly problem: string | null })[];
  /** Null where they cannot be read. */
  readonly voltages: Bias | null;
  /** What the board and its sources allow for each control. */
  readonly ranges: Readonly<Record<string, { readonly min: number; readonly max: number }>>;
  /** A warning, where the last run ended without switching the outputs off. */
  readonly leftLive: string | null;
  /** Whoever holds the bench, in this process or any other. `here` says whether its run is in this database. */
  readonly owner: { readonly name: string; readonly here: boolean; readonly progress: Progress | null } | null;
  /** The last few that ended, then the running one, then the queue. */
  readonly jobs: readonly Job[];
}

/** Asks for a state to be held. The analyser settings and the serial are read when the hold starts. */
export interface HoldRequest extends Partial<Pick<RunRequest, "parameters" | "serial" | "accept">> {
  readonly bias: Bias;
  /** Refuses to start a hold, so that a slider's late move cannot switch the outputs on again. */
  readonly moveOnly?: boolean;
}

/** A hold that is under way, or the last one. */
export interface Held {
  readonly phase: "starting" | "holding" | "paused" | "ended";
  /** The latest request. */
  readonly asked: Bias;
  /** What was set while `trace` was measured. */
  readonly bias: Bias;
  readonly trace: Network | null;
  /** Counts the traces. */
  readonly sweeps: number;
  /** The run that holds the kept states, once there is one. */
  readonly run: number | null;
  readonly kept: number;
  /** Why it ended, or else its last warning. */
  readonly message: string | null;
}

export interface HoldControl {
  /** Starts a hold, or moves the one under way. It does not wait for the move, and the latest request wins. */
  hold(request: HoldRequest): Promise<void>;
  /** Null before the first hold. A hold ramps down when this has not been called for 15 s. */
  held(): Held | null;
  /** Measures the held state and stores it, in a run that the first call creates. */
  keep(label?: string): Promise<{ run: number; states: number }>;
  /** Ends the hold, and resolves when it has ramped down. */
  release(): Promise<void>;
}

/** What the dashboard may do with a bench. No call blocks the caller's thread. Refusals are `InputError`s. */
export interface BenchControl extends HoldControl {
  readonly procedures: readonly ProcedureInfo[];
  status(): Promise<BenchStatus>;
  estimate(request: RunRequest): Promise<Estimate>;
  enqueue(request: RunRequest | ResumeRequest): Job;
  /** Removes a job that has not started. */
  dequeue(job: number): void;
  /** Goes to the bench's owner, wherever it was started, and resolves when it has taken effect. */
  command(command: "pause" | "continue" | "abort"): Promise<void>;
  answer(prompt: number, value?: number): Promise<void>;
  /** Empties the queue, pre-empts any owner, ramps to zero and switches off. */
  off(): Promise<SafeReport>;
}
