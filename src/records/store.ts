import type { Board } from "./board.js";
import type { FittedModel } from "./model.js";
import type { Calibration } from "./network.js";
import type {
  CalibrationSummary,
  Check,
  Layout,
  ModelSummary,
  Provenance,
  Run,
  RunEvent,
  RunStatus,
  RunSummary,
  State,
  StateInfo,
  Step,
  StoredCalibration,
  StoredModel,
  StoredTable,
  TableSummary,
} from "./records.js";
import type { LookupTable } from "./table.js";

export interface RunQuery {
  /** Every word must occur in the procedure, title, board, serial, operator, tags, notes or files. Case does not matter. */
  readonly text?: string;
  readonly board?: string;
  readonly serial?: string;
  readonly procedure?: string;
  readonly status?: RunStatus;
  readonly tag?: string;
  /** A date or time; both ends are included. */
  readonly from?: string;
  readonly to?: string;
  /** False by default. */
  readonly archived?: boolean | "any";
  /** Only the runs that are listed after this one: the next page. */
  readonly before?: number;
  readonly limit?: number;
}

export type NewRun = Pick<Run, "procedure" | "status"> &
  Partial<Omit<Run, "run" | "states" | "provenance">> & { readonly provenance?: Partial<Provenance> };
export type RunChanges = Partial<Omit<Run, "run" | "uuid" | "states" | "procedure">>;
export type NewState = Pick<State, "index" | "bias" | "network"> & Partial<State>;

/** The identity of a record that comes from another database. A new record gets a new uuid and the present time. */
export interface Origin {
  readonly uuid?: string;
  readonly createdAt?: string;
}

/** One built board. Boards without a serial share the serial null. */
export interface Unit {
  readonly board: Board["name"];
  readonly serial: string | null;
}

/** A run whose status is set to "running" or "paused" belongs to this process, and reads "interrupted" if it dies. */
export interface RunStore {
  /** Sorted by when they were measured, newest first. An import counts from the date in its files. */
  runs(query?: RunQuery): RunSummary[];
  /** The boards, serials, procedures and tags that occur in any run, for the menus of a search. */
  facets(): Record<"boards" | "serials" | "procedures" | "tags", string[]>;
  run(id: number): Run;
  /** A run's provenance with the texts of its procedure and bench file left empty, which is quick enough for a list. */
  provenance(id: number): Provenance;
  createRun(run: NewRun): number;
  /** A new serial takes the run's tables with it, and the record of when each was activated. */
  updateRun(id: number, changes: RunChanges): void;
  addEvent(run: number, event: Omit<RunEvent, "at"> & Partial<RunEvent>): void;
  events(run: number): RunEvent[];
  /** Replaces the check with that index. */
  putCheck(run: number, index: number, check: Check): void;
  checks(run: number): Check[];
  addStep(run: number, step: Step): void;
  steps(run: number): Step[];
}

/** A state is read with what has been corrected about its run since: the names of its controls, and an import's date. */
export interface StateStore {
  /** `index` must be the run's present count, and the layout that of its first state. */
  addState(run: number, state: NewState): void;
  /** Undefined until the run has a state. */
  layout(run: number): Layout | undefined;
  /** The states' biases and times, without reading their traces. */
  stateInfos(run: number, fromIndex?: number): StateInfo[];
  state(run: number, index: number): State;
  /** Reads one at a time, so memory stays flat and other calls may come in between. */
  states(run: number): Iterable<State>;
}

export interface ResultStore {
  addModel(run: number, model: FittedModel, origin?: Origin): number;
  model(id: number): StoredModel;
  /** Newest first, as are the other lists. */
  models(run?: number): ModelSummary[];
  /** Becomes the next version for the board and serial of the model's run. */
  addTable(model: number, table: LookupTable, verification: TableSummary["verification"], origin?: Origin): number;
  table(id: number): StoredTable;
  tables(unit?: Partial<Unit>): TableSummary[];
  activateTable(id: number): void;
  /** Forgets that a table was ever activated, so that the one that was active before it is active again. */
  withdrawTable(id: number): void;
  activeTable(unit: Unit): StoredTable | undefined;
  addCalibration(run: number | null, instrument: string, calibration: Calibration, origin?: Origin): number;
  calibration(id: number): StoredCalibration;
  calibrations(instrument?: string): CalibrationSummary[];
}

/** Every write is durable when it returns. Reading an id that is not there throws `NotFoundError`. */
export interface Store extends RunStore, StateStore, ResultStore {
  /** Commits all of `work`'s writes together, or none. */
  transaction<T>(work: () => T): T;
  find(kind: "run" | "model" | "table" | "calibration", uuid: string): number | undefined;
}
