import type { z } from "zod";
import type { Bias } from "../base/bias.js";
import type { Conditions, Units } from "../base/conditions.js";
import type { Random } from "../base/random.js";
import type { Condition } from "../bench/surroundings.js";
import type { SweepChoices } from "../bench/sweep-choices.js";
import type { Board } from "../board/board.js";
import type { BiasScales } from "../board/scale.js";
import type { Finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import type { BiasWaits } from "../records/adaptive.js";
import type { Calibration } from "../records/network.js";
import type { Plane } from "../records/planes.js";
import type { StoredModel, StoredTable } from "../records/records.js";
import type { SweepSetup } from "../records/setup.js";
import type { Band } from "../rf/bands.js";
import { type Complex, power, powerDb } from "../rf/complex.js";
import { type Network, type RawNetwork, valueAt } from "../rf/network.js";
import type { BoardBefore } from "../tuning/connection/same-board.js";
import type { LookupTable, Scenario } from "../tuning/table.js";

/** A committed state's network. */
export interface Trace extends Network {
  /** The voltages that were set: the request, rounded to the sources' steps. */
  readonly bias: Bias;
  /** What it was measured under, and what the bench file's readings were. Each is empty where there is none. */
  readonly conditions: Conditions;
  readonly readings: Readonly<Record<string, number>>;
  /** A parameter such as "S21" at a frequency, interpolated between points. */
  at(parameter: string, hz: number): Complex;
  db(parameter: string, hz: number): number;
}

/** The bench as a procedure sees it. No call can take a varactor out of range. Calls take their turns in order. */
export interface ProcedureBench {
  readonly scales: BiasScales;
  /** True where the analyser measures only S11 and S21. */
  readonly onePath: boolean;
  /** How long firmware has to wait on this bench's sources. */
  readonly waits: BiasWaits;
  /** What `setConditions` can set, the slowest first. */
  readonly conditions: readonly Condition[];
  /**
   * Optional, and only before the first `measure`. These choices override the user's and the bench file's; with
   * `bands`, only those are swept. Returns the frequencies and the parameters that traces will have.
   */
  configure(
    choices?: SweepChoices & { bands?: readonly Band[] },
  ): Promise<Pick<SweepSetup, "frequencies" | "parameters">>;
  /**
   * Announces the states that are still to come, or just how many, for the progress bar. A list is checked whole, so
   * an illegal state is refused before anything moves, and is returned in an order that keeps travel low.
   */
  plan(states: readonly Bias[]): Bias[];
  plan(count: number): void;
  /** Announces the sets of conditions that are to come, for the progress bar. A value out of range is refused now. */
  planConditions(sets: readonly Conditions[]): Promise<void>;
  /**
   * Ends the checks of the states so far, ramps to zero, sets these conditions and waits until they have soaked. Others
   * stay as they are. A procedure that sets none of the user's conditions is run once under each of their sets.
   */
  setConditions(conditions: Conditions): Promise<void>;
  /**
   * Sends a line to an instrument under `text`, at the present bias, and gives the line that answers it. For one under
   * `modbus`, the command is "input 3" or "holding 100". A resumed run gets the stored answer, and a dry run `expected`.
   */
  query(instrument: string, command: string, options?: { expected?: string }): Promise<string>;
  /** Checks the limits, moves safely, settles, sweeps, corrects, checks the trace and commits. */
  measure(bias: Bias, options?: { label?: string }): Promise<Trace>;
  /** Sweeps at zero bias with no correction on the host, for a calibration standard. Not counted as a state. */
  capture(label: string): Promise<RawNetwork>;
  /** The host's calibration at the ends of the cables, for what `capture` gives. Null where the analyser's own serves. */
  calibration(): Promise<Calibration | null>;
  /** Where each port of a trace lies: what is removed beyond that calibration. */
  planes(): Promise<readonly Plane[]>;
  /** Moves without sweeping, and gives the voltages that were set and those read back. */
  apply(bias: Bias): Promise<{ set: Bias; measured: Bias }>;
  /** Why the traces cannot be trusted, with the remedies, if they are uncorrected or stretched. Otherwise null. */
  correctionFault(): Promise<string | null>;
  /** The RMS noise of one sweep in dB, as measured so far. Null before the first state, or if there is none. */
  noise(): Promise<number | null>;
  /**
   * Measures the first state since the last `prompt` or change of conditions again, without storing it. Null if there is no such state. Every
   * run ends with this, unless the procedure has called it after its last `measure`.
   */
  drift(): Promise<Drift | null>;
  /**
   * Makes the checks that end a run or a connection now: that each control still works, that the board is linear and
   * rightly wired, and that the first state repeats. Gives the reasons to doubt the traces that the user has not accepted.
   */
  closingChecks(): Promise<Finding[]>;
}

export interface Drift {
  readonly noiseDb: number | null;
  /** The RMS change between `first` and `again` that noise does not explain. Null if there is none. */
  readonly driftDb: number | null;
  readonly first: Network;
  readonly again: Network;
  /** Set where they differ beyond the tolerance. The run has it already. */
  readonly finding?: Finding;
}

/** The database as a procedure sees it. A dry run reads it but writes nothing, and its ids are 0. */
export interface ProcedureStore {
  /** The active table of the board on the bench. */
  activeTable(): Promise<StoredTable | undefined>;
  /** The best earlier model of this board without its antenna, if there is one that was made under these conditions. */
  twoPortModel(conditions?: Conditions): Promise<StoredModel | undefined>;
  /** What was last measured of another board of this kind on so many ports, if both have a serial. */
  boardBefore(ports: number, conditions?: Conditions): Promise<BoardBefore | undefined>;
  /** The models of the latest sound boards of this kind with other serials, measured as this one is. Set the analyser up first. */
  lotModels(conditions?: Conditions): Promise<FittedModel[]>;
  model(id: number): Promise<StoredModel>;
  /** The models that a table was made from, in the order of its conditions. */
  tableModels(table: number): Promise<StoredModel[]>;
  saveModel(model: FittedModel): Promise<number>;
  /**
   * Stores the table's next version, with whether this run's verification `passed`. In the result, `active` says
   * whether it became the active table, and `findings` says why not.
   */
  saveTable(
    model: number,
    table: LookupTable,
    passed: boolean,
  ): Promise<{ id: number; version: number; active: boolean; findings: readonly Finding[] }>;
  saveCalibration(calibration: Calibration): Promise<number>;
}

export interface CheckLimits {
  readonly min?: number;
  readonly max?: number;
  readonly unit?: string;
  readonly otherwise?: Finding;
}

export interface ProcedureContext<Parameters> {
  readonly parameters: Parameters;
  /** The analyser settings that the user or the bench file chose. */
  readonly sweep: SweepChoices;
  /** The sets of conditions that the user asked for, with the slowest condition changing least often. `[{}]` for none. */
  readonly conditions: readonly Conditions[];
  /** The units of those conditions, and of the bench file's readings. */
  readonly units: Units;
  readonly board: Board;
  readonly serial: string | null;
  /** The codes of the findings that the user has chosen to go on despite. */
  readonly accepted: readonly string[];
  /** The antenna files that the bench file names, one per usage scenario. */
  readonly antennas: readonly Scenario[];
  readonly bench: ProcedureBench;
  readonly store: ProcedureStore;
  /** True while the board's nominal model answers in place of the bench. */
  readonly dryRun: boolean;
  /** Seeded per run. Use it in place of `Math.random`, so that a resumed run takes the same path. */
  readonly random: Random;
  /**
   * Records a pass or a fail and says which. A run with a failed check ends as "missed". The finding of a fail is
   * `otherwise`, or else `check-failed`.
   */
  check(name: string, value: number, limits: CheckLimits): boolean;
  log(message: string): void;
  /** Keeps a finding with the run. A text becomes a `procedure-warning`. */
  warn(message: string | Finding): void;
  /** Ramps to zero, then waits until the operator has made a connection: "Connect the short to port 1". */
  prompt(message: string): Promise<void>;
  /** Asks the operator for a number while the bias is held. A dry run answers `expected`. */
  ask(message: string, options: { unit: string; expected: number }): Promise<number>;
  /**
   * Calls `take` while the bias and the conditions are held, and stores what it gives. A resumed run gets the stored
   * value, and a dry run `expected`, without a call. Of the bench, `take` may use only `query`.
   */
  record<T>(name: string, take: () => T | Promise<T>, options?: { expected?: T }): Promise<T>;
  /**
   * Reads a file that a parameter names; mark that parameter `.meta({ file: true })`. The run keeps a copy, so a
   * resumed run sees the same bytes. A run started from the dashboard cannot read files.
   */
  readFile(path: string): Promise<Uint8Array>;
}

/** What the runner hands out. Only the built-in hold is given the calls that a resumed run could not repeat. */
export interface RunContext extends Omit<ProcedureContext<unknown>, "parameters"> {
  readonly seed: number;
  /** `bench.query` for the inside of a `record`, which has the turn and stores the outcome. */
  queryInRecord: ProcedureBench["query"];
  /** Call when the procedure hears from outside the process. It answers false once that no longer matters. */
  noteInput(): boolean;
  readonly unrecorded: {
    /** Moves, and confirms that the outputs are as they were set. */
    hold(bias: Bias): Promise<{ set: Bias }>;
    sweep(bias: Bias): Promise<{ set: Bias; network: Network }>;
  };
}

export interface Procedure<Schema extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  readonly description?: string;
  /** Set this if its checks are of the bench or the antenna. It then neither passes nor fails a board. */
  readonly subject?: "bench";
  /**
   * Runs it on the main thread, which `serialport` needs. Its computing then delays a stop, and the feeding of a bias
   * board's watchdog.
   */
  readonly mainThread?: boolean;
  /** Set where the procedure itself finds out whether the traces follow the controls, and whether they are too noisy. */
  readonly diagnoses?: boolean;
  /** What `--set` and the dashboard's form accept; a function where that depends on the board. */
  readonly parameters?: Schema | ((board: Board) => Schema);
  /** The object that it returns is stored with the run and printed. If it has a `summary` text, only that is printed. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a procedure need not return anything
  run(context: ProcedureContext<z.output<Schema>>): Promise<Record<string, unknown> | void>;
}

/**
 * Takes a procedure and returns it unchanged, giving `run` the types of its parameters. Export the result as the
 * file's default. It never throws; the procedure is checked when `tunebench run` loads it.
 */
export function defineProcedure<Schema extends z.ZodObject>(procedure: Procedure<Schema>): Procedure<Schema> {
  return procedure;
}

export function traceFrom(
  network: Network,
  bias: Bias,
  { conditions = {}, readings = {} }: Partial<Pick<Trace, "conditions" | "readings">> = {},
): Trace {
  const at: Trace["at"] = (parameter, hz) => valueAt(network, parameter, hz);
  const db: Trace["db"] = (parameter, hz) => powerDb(power(at(parameter, hz)));
  // The methods are not enumerable, so a trace copies and stores as the plain network that it is.
  return Object.defineProperties(
    { ...network, bias, conditions, readings },
    { at: { value: at }, db: { value: db } },
  ) as Trace;
}
