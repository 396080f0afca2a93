import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";
import { waits } from "./adaptive.js";
import { biasScales, board } from "./board.js";
import { RUN_STATUSES } from "./choices.js";
import {
  bias,
  byName,
  conditions,
  frequencies,
  list,
  number,
  references,
  shape,
  text,
  texts,
  time,
  units,
  uuid,
} from "./fields.js";
import { findings } from "./finding.js";
import type { FittedModel } from "./model.js";
import { type Calibration, type Network, portFixture } from "./network.js";
import { instrumentInfo, setupReadBack, stability, sweepSettings } from "./setup.js";
import type { LookupTable } from "./table.js";

// What the store holds. An id counts from 1 in one database; a uuid names the same record in every database.

const provenance = shape({
  /** What was noticed while the run was measured or imported, and the error that ended it. */
  findings,
  /** The codes of the findings that the user chose to go on despite. */
  accept: texts.optional(),
  /** Set where the run tests the bench or the antenna, and so says nothing of the board. */
  subject: z.literal("bench").optional(),
  /** Marks a run from an archive. It cannot be resumed, since its steps name another database's ids. */
  foreign: z.boolean().optional(),

  /** The unit of each condition and reading of its states. */
  units: units.optional(),

  /** The procedure's parameters, as the user typed them. */
  parameters: byName(text).optional(),
  seed: number.optional(),
  /** `path` is null for a built-in procedure. */
  source: shape({ path: text.nullable(), text }).optional(),
  bench: shape({ path: text, text }).optional(),
  /** The bench file's serial, and digests of the antenna and fixture files that it names. */
  inputs: byName(text.nullable()).optional(),
  scales: biasScales.optional(),
  /** How long the bench file has a step and a relay waited for. */
  waits: waits.optional(),
  instruments: list(instrumentInfo).optional(),
  settings: sweepSettings.optional(),
  setup: setupReadBack.optional(),
  /** The uuid of the host's calibration that corrected it. */
  calibration: text.nullable().optional(),
  /** What the host removed between the analyser's ports and the board. */
  fixtures: list(portFixture).optional(),
  /** The noise, settling and drift that the run found on its bench. */
  stability: stability.optional(),
  version: text.optional(),
  /** The command that a lot runs if the board passes, and whether it has run to its end. It is never run from here. */
  after: shape({ command: text, ended: z.boolean() }).optional(),

  files: texts.optional(),
  comments: texts.optional(),
  /** Set where the files state no date. The run's times are then those of the import, and not of the measurement. */
  undated: z.boolean().optional(),
  /** For a run that was given its board later: the control that each variable of its files stands for. */
  renamed: byName(text).optional(),
  /** The uuids of the runs that it was joined from. */
  joined: texts.optional(),
});

/** How a run came about. A measured run has the second group, and an imported one the third. */
export interface Provenance extends z.infer<typeof provenance> {}

export const runFields = {
  run: z.int(),
  uuid,
  /** "import" for imported files. */
  procedure: text,
  /** For an import, the file or folder; else empty. */
  title: text,
  status: z.enum(RUN_STATUSES),
  /** How many states are stored. */
  states: z.int().min(0).max(LIMITS.states),
  /** How many states the procedure expects, where it has said. */
  planned: z.int().nullable(),
  board: board.nullable(),
  serial: text.nullable(),
  operator: text.nullable(),
  startedAt: time,
  endedAt: time.nullable(),
  tags: texts,
  notes: text,
  archived: z.boolean(),
  provenance,
  /** Why it failed. */
  error: text.nullable(),
  /** What the procedure returned. */
  result: byName(z.unknown()).nullable(),
};

export interface Run extends Readonly<z.infer<z.ZodObject<typeof runFields>>> {}
export type RunStatus = Run["status"];

export interface RunSummary extends Omit<Run, "uuid" | "board" | "provenance" | "error" | "result"> {
  readonly board: string | null;
}

export const layout = shape({ frequencies, z0: references, parameters: list(text, 1) });

/** What all states of a run share. */
export interface Layout extends z.infer<typeof layout> {}

export const stateFields = {
  /** From 0, in the order measured. */
  index: z.int(),
  /** The bias that the procedure asked for. */
  bias,
  /** The bias that was set, rounded to the sources' resolution. Models are fitted to this. */
  set: bias,
  /** The bias that was read back, for the controls that have read-back. */
  measured: bias,
  /** What was set and waited for, such as the temperature. Absent where there is none. */
  conditions: conditions.optional(),
  /** What other instruments read at this state. Absent where there is none. */
  readings: byName(number).optional(),
  /** The procedure's word for it, such as "check". */
  label: text,
  at: time,
};

export interface StateInfo extends Readonly<z.infer<z.ZodObject<typeof stateFields>>> {}

/** What a state is found and plotted by. */
export type StateValues = Pick<StateInfo, "bias" | "conditions" | "readings">;

export interface State extends StateInfo {
  readonly network: Network;
  /** The trace as the analyser gave it, kept if this computer corrected it. */
  readonly uncorrected?: { readonly raw: Network };
}

export const runEvent = shape({ at: time, level: z.enum(["info", "warning", "error"]), message: text });
export interface RunEvent extends z.infer<typeof runEvent> {}

export const check = shape({
  name: text,
  /** Null where the value was not a finite number, which fails. */
  value: number.nullable(),
  min: number.nullable(),
  max: number.nullable(),
  unit: text,
  passed: z.boolean(),
});
export interface Check extends z.infer<typeof check> {}

export const step = shape({ index: z.int().min(0), kind: text, request: text, answer: z.unknown() });

/** An action other than a measurement, recorded with its answer so that a resumed run does not repeat it. */
export interface Step extends z.infer<typeof step> {}

interface Stored {
  readonly id: number;
  readonly uuid: string;
  readonly createdAt: string;
}

export interface ModelSummary extends Stored {
  readonly run: number;
  readonly kind: FittedModel["kind"];
  readonly crossValidatedDb: number;
  readonly conditions?: FittedModel["conditions"];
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
