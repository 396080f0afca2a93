import type { Conditions, Units } from "../../base/conditions.js";
import { PLANES_COMMENT } from "./planes.js";

// An export says in JSON how its traces were corrected and what was found about them, so that import can bring that
// back. Touchstone and MDIF hold these records as comments, and the other readers pass theirs on as the same comments.

export const CORRECTION_RECORD = "Correction record: ";
export const FINDING_RECORD = "Finding record: ";
export const LONGEST_RECORD = 30_000;

export interface Records {
  readonly correction?: unknown;
  readonly findings?: unknown;
  readonly units?: unknown;
  readonly planes?: unknown;
}

/** What one of our exports says of a state beside its bias. */
export interface Circumstances {
  readonly conditions?: Conditions;
  readonly readings?: Conditions;
  readonly units?: Units;
}

/** The units among a record's values. */
export function unitsIn(record: unknown): Units {
  return Object.fromEntries(
    Object.entries(Object(record)).flatMap(([name, unit]) => (typeof unit === "string" ? [[name, unit]] : [])),
  );
}

export function recordComments({ correction, findings = [], planes }: Records): string[] {
  return [
    ...(typeof planes === "string" ? [`${PLANES_COMMENT}: ${planes.slice(0, 1000)}`] : []),
    ...(correction ? [CORRECTION_RECORD + JSON.stringify(correction)] : []),
    ...[findings].flat().map((found) => FINDING_RECORD + JSON.stringify(found)),
  ];
}
