import type { FittedModel } from "../model/fitted.js";
import type { Check, Layout, Run, RunEvent, StateInfo, Step } from "../records/records.js";
import type { Calibration } from "../rf/correction/calibration.js";
import type { LookupTable } from "../tuning/table.js";

// A run archive is a zip of an index and, for each run, its states in parts. Records name each other by uuid.

export const ARCHIVE_INDEX = "tunebench-archive.json";
export const ARCHIVE_VERSION = 1;

/** `.json` holds the part's `ArchivedState`s; `.f64` their traces, each followed by its raw trace where it has one. */
export function partPath(runPlace: number, part: number): string {
  return `run-${runPlace + 1}/states-${part + 1}`;
}

export interface ArchivedState extends StateInfo {
  readonly raw: boolean;
}

export interface ArchivedRun extends Run {
  readonly layout: Layout | null;
  readonly parts: number;
  readonly events: readonly RunEvent[];
  readonly checks: readonly Check[];
  readonly steps: readonly Step[];
}

interface Origin {
  readonly uuid: string;
  readonly createdAt: string;
}

export interface ArchiveIndex {
  readonly version: typeof ARCHIVE_VERSION;
  /** The run that was exported comes first. The other lists are oldest first. */
  readonly runs: readonly ArchivedRun[];
  readonly models: readonly (Origin & { readonly run: string; readonly model: FittedModel })[];
  readonly tables: readonly (Origin & {
    readonly model: string;
    readonly table: LookupTable;
    readonly verification: { readonly run: string; readonly passed: boolean } | null;
    readonly active: boolean;
  })[];
  readonly calibrations: readonly (Origin & {
    readonly instrument: string;
    readonly calibration: Calibration;
  })[];
}
