import type { Bias } from "../base/bias.js";
import type { Level, SafeReport } from "../bench/bench.js";
import type { Board } from "../board/board.js";
import type { Finding } from "../findings/finding.js";
import type { RunStatus } from "../records/records.js";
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
  /** True for a condition of the bench file, which all procedures share too. */
  readonly condition?: true;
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

/** Asks for one board of a lot to be tested. */
export interface Scan extends Pick<RunRequest, "parameters" | "operator" | "calibration" | "accept"> {
  readonly tag: string;
  /** The board's serial as it was typed or scanned, with "retest" before it to test a board again. */
  readonly serial: string;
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
  /** It counts the soaks that are still to come. */
  readonly secondsLeft: number | null;
  /** What the run is waiting for, such as "soaking at temperature = 70 °C". */
  readonly waiting?: string;
  readonly prompt: Prompt | null;
}

/** A request's place in the dashboard's queue. */
export interface Job {
  readonly id: number;
  /** "sweep", or "resume run 7". */
  readonly title: string;
  /** What its run is stored under. */
  readonly serial: string | null;
  readonly parameters: RunRequest["parameters"];
  /** The run that it resumes. */
  readonly resume: number | null;
  /** True where it was queued behind another job. */
  readonly follows: boolean;
  readonly state: "queued" | "running" | "ended";
  readonly run: number | null;
  /** How its run ended. Null until then, and where the run's record does not tell of this job. */
  readonly status: RunStatus | null;
  /** Why it was refused or failed. */
  readonly error: string | null;
  /** Empty until it has ended. */
  readonly findings: readonly Finding[];
}

/** The codes of findings about a moment that passes. A run's record keeps them, but they say nothing of the bench now. */
export const PASSING: readonly string[] = ["retried", "left-live", "still-live", "not-at-rest"];

/** One control as it is now. Without a `range`, its value is unknown. */
export interface Meter extends Pick<Level, "setVolts" | "range"> {
  /** With `signAsSet`, the meter is ahead of a polarity relay and has read only the magnitude. */
  readonly read: { readonly volts: number; readonly ageSeconds: number; readonly signAsSet: boolean } | null;
}

/** Whoever holds the bench, in this process or any other. */
export interface Owner {
  readonly name: string;
  /** Whether its run is in this database. */
  readonly here: boolean;
  readonly serial: string | null;
  readonly progress: Progress | null;
  /** What its run has said in the last few seconds. */
  readonly message: string | null;
}

/** "waiting" is for an answer to a prompt. "unknown" is for an owner that does not say, or a state that is out of date. */
export type BenchPhase = "free" | "waiting" | "unknown" | Progress["phase"];

/** What is true of a bench now. Whatever a page shows of the bench is drawn from this. */
export interface BenchStatus {
  readonly board: Board;
  /** The bench file's. */
  readonly serial: string | null;
  /** As they were last found. `problem` is null for an instrument that answered. */
  readonly instruments: readonly (InstrumentInfo & { readonly problem: string | null })[];
  /** True where the instruments have just been asked, and nobody has used the bench since. */
  readonly checked: boolean;
  /** What the board and its sources allow for each control. */
  readonly ranges: Readonly<Record<string, { readonly min: number; readonly max: number }>>;
  readonly phase: BenchPhase;
  readonly meters: Readonly<Record<string, Meter>>;
  /** "on" where any control voltage is known to be up or on its way, and "zero" where all are known to be down. */
  readonly outputs: "zero" | "on" | "unknown";
  /** Of each meter's range, the end that is further from zero. Null where none is known. */
  readonly voltages: Bias | null;
  /** A warning, where the last run ended without switching the outputs off. */
  readonly leftLive: string | null;
  readonly owner: Owner | null;
  /** The dashboard's hold that is under way, or its last one. */
  readonly hold: Omit<Held, "trace"> | null;
  /** The last few that ended, then the running one, then the queue. */
  readonly jobs: readonly Job[];
}

/** Asks for a state to be held. */
export interface HoldRequest extends Partial<Pick<RunRequest, "parameters" | "serial" | "accept">> {
  readonly bias: Bias;
  /** The browser tab that asks. Scripts give none. */
  readonly tab?: string;
  /** Refuses to start a hold, so that a slider's late move cannot switch the outputs on again. */
  readonly moveOnly?: boolean;
}

/** A hold that is under way, or the last one. */
export interface Held {
  readonly phase: "starting" | "holding" | "paused" | "ended";
  /** The tab that started it. */
  readonly tab: string | null;
  /** What its states are stored under. */
  readonly serial: string | null;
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
  /** Why it ended unasked, or else its last warning. */
  readonly message: string | null;
}

/** A hold belongs to the tab that started it. No other can move it, keep its states, prolong it or release it. */
export interface HoldControl {
  /**
   * Starts a hold, or moves the one under way. It does not wait for the move, and the latest request wins. With another
   * serial, accepted codes or analyser settings, the hold ramps down and a new one follows.
   */
  hold(request: HoldRequest): Promise<void>;
  /** Null before the first hold. A hold ramps down when its tab has not called this for 15 s. */
  held(tab?: string): Held | null;
  /**
   * Measures the held state and stores it, in a run that the first call creates. `seen` is the number of kept states
   * that the caller knows of: calls with the same number store one state.
   */
  keep(request?: { label?: string; tab?: string; seen?: number }): Promise<{ run: number; states: number }>;
  /** Ends the hold, and resolves when it has ramped down. Without `tab`, it ends anybody's. */
  release(tab?: string): Promise<void>;
}

/** What the dashboard may do with a bench. No call blocks the caller's thread. Refusals are `InputError`s. */
export interface BenchControl extends HoldControl {
  readonly procedures: readonly ProcedureInfo[];
  status(): Promise<BenchStatus>;
  estimate(request: RunRequest): Promise<Estimate>;
  /**
   * `seen` is the id of the newest job that the caller knows of, or 0. A request that repeats one which the caller
   * cannot have seen gives that job and adds none, as does a second resume of one run.
   */
  enqueue(request: (RunRequest | ResumeRequest) & { readonly seen?: number }): Job;
  /** Queues the test of one board of a lot, as a job with the title "lot TAG". `seen` is as for `enqueue`. */
  scan(request: Scan & { readonly seen?: number }): Job;
  /** Throws what would refuse this resume, as far as that is known without an instrument. */
  checkResume(request: ResumeRequest): void;
  /** Removes a job that has not started, or forgets one that has ended. */
  dequeue(job: number): void;
  /** Goes to the bench's owner, wherever it was started, and resolves when it has taken effect. */
  command(command: "pause" | "continue" | "abort"): Promise<void>;
  answer(prompt: number, value?: number): Promise<void>;
  /** Empties the queue, pre-empts any owner, ramps to zero and switches off. */
  off(): Promise<SafeReport>;
}
