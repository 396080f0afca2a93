import type { Bias } from "../base/bias.js";
import type { Board } from "../board/board.js";
import type { BiasScales } from "../board/scale.js";
import type { Finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import type { Calibration } from "../rf/correction/calibration.js";
import type { PortFixture } from "../rf/correction/fixture.js";
import type { Network, RawNetwork } from "../rf/network.js";
import type { LookupTable } from "../tuning/table.js";
import type { InstrumentInfo, SweepSettings, SweepSetup } from "./setup.js";
import type { Stability } from "./stability.js";

// What the store holds. Times are ISO 8601 in UTC. An id counts from 1 in one database; a uuid names the same
// record in every database.

/** "missed": ran to its end but failed a check. "aborted": stopped on request. "interrupted": its process died. */
export const RUN_STATUSES = ["running", "paused", "done", "missed", "failed", "aborted", "interrupted"] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

export interface RunSummary {
  readonly run: number;
  /** "import" for imported files. */
  readonly procedure: string;
  /** For an import, the file or folder; else empty. */
  readonly title: string;
  readonly status: RunStatus;
  /** How many states are stored. */
  readonly states: number;
  /** How many states the procedure expects, where it has said. */
  readonly planned: number | null;
  readonly board: string | null;
  readonly serial: string | null;
  readonly operator: string | null;
  readonly startedAt: string;
  readonly endedAt: string | null;
  readonly tags: readonly string[];
  readonly notes: string;
  readonly archived: boolean;
}

/** How a run came about. A measured run has the first group and an imported one the second. */
export interface Provenance {
  /** The procedure's parameters, as the user typed them. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly seed?: number;
  /** `path` is null for a built-in procedure. */
  readonly source?: { readonly path: string | null; readonly text: string };
  readonly bench?: { readonly path: string; readonly text: string };
  /** The bench file's serial, and digests of the antenna and fixture files that it names. */
  readonly inputs?: Readonly<Record<string, string | null>>;
  readonly scales?: BiasScales;
  readonly instruments?: readonly InstrumentInfo[];
  readonly settings?: SweepSettings;
  readonly setup?: Omit<SweepSetup, "frequencies">;
  /** The uuid of the host's calibration that corrected it. */
  readonly calibration?: string | null;
  /** What the host removed between the analyser's ports and the board. */
  readonly fixtures?: readonly PortFixture[];
  /** The noise, settling and drift that the run found on its bench. */
  readonly stability?: Stability;
  readonly version?: string;
  /** What was noticed while the run was measured or imported. */
  readonly findings?: readonly Finding[];
  /** Marks an unfinished run from an archive. It cannot be resumed, since its steps name another database's ids. */
  readonly foreign?: boolean;

  readonly files?: readonly string[];
  readonly comments?: readonly string[];
  /** The uuids of the runs that it was joined from. */
  readonly joined?: readonly string[];
}

export interface Run extends Omit<RunSummary, "board"> {
  readonly uuid: string;
  readonly board: Board | null;
  readonly provenance: Provenance;
  /** Why it failed. */
  readonly error: string | null;
  /** What the procedure returned. */
  readonly result: Readonly<Record<string, unknown>> | null;
}

/** What all states of a run share. */
export interface Layout {
  readonly frequencies: Float64Array;
  readonly z0: readonly number[];
  readonly parameters: readonly string[];
}

export interface StateInfo {
  /** From 0, in the order measured. */
  readonly index: number;
  /** The bias that the procedure asked for. */
  readonly bias: Bias;
  /** The bias that was set, rounded to the sources' resolution. Models are fitted to this. */
  readonly set: Bias;
  /** The bias that was read back, for the controls that have read-back. */
  readonly measured: Bias;
  /** The procedure's word for it, such as "check". */
  readonly label: string;
  readonly at: string;
}

export interface State extends StateInfo {
  readonly network: Network;
  /** The trace as the analyser gave it, kept if this computer corrected it. */
  readonly uncorrected?: RawNetwork;
}

export interface RunEvent {
  readonly at: string;
  readonly level: "info" | "warning" | "error";
  readonly message: string;
}

export interface Check {
  readonly name: string;
  /** Null where the value was not a finite number, which fails. */
  readonly value: number | null;
  readonly min: number | null;
  readonly max: number | null;
  readonly unit: string;
  readonly passed: boolean;
}

/** An action other than a measurement, recorded with its answer so that a resumed run does not repeat it. */
export interface Step {
  readonly index: number;
  readonly kind: string;
  readonly request: string;
  readonly answer: unknown;
}

interface Stored {
  readonly id: number;
  readonly uuid: string;
  readonly createdAt: string;
}

export interface ModelSummary extends Stored {
  readonly run: number;
  readonly kind: FittedModel["kind"];
  readonly crossValidatedDb: number;
}

export interface StoredModel extends ModelSummary {
  readonly model: FittedModel;
}

export interface TableSummary extends Stored {
  readonly model: number;
  /** The run that the model was fitted to. */
  readonly run: number;
  readonly board: string;
  readonly serial: string | null;
  /** From 1, per board and serial. */
  readonly version: number;
  /** The run that measured its entries, and whether they passed; null for a table that was only computed. */
  readonly verification: { readonly run: number; readonly passed: boolean } | null;
  readonly active: boolean;
}

export interface StoredTable extends TableSummary {
  readonly table: LookupTable;
}

export interface CalibrationSummary extends Stored {
  /** The run that measured the standards; null for one that came from another database. */
  readonly run: number | null;
  /** The analyser's identity. */
  readonly instrument: string;
  readonly method: Calibration["method"];
}

export interface StoredCalibration extends CalibrationSummary {
  readonly calibration: Calibration;
}
