import { type Finding, finding, objects } from "../findings/finding.js";
import { describeSets, sameSets } from "./condition-sets.js";
import type { LookupTable } from "./table.js";

/** What the decision on a table rests on. */
export interface Candidate {
  readonly id: number;
  /** The run that measured the table's entries, and whether they held; null for a table that was only computed. */
  readonly verification: { readonly run: number; readonly passed: boolean } | null;
  /** What is on record about the table and the traces behind it. */
  readonly findings: readonly Finding[];
  /** The table that became active after the candidate's run began, as can happen before a run is resumed. */
  readonly overtakenBy?: number;
  /** The table of another serial that it kept entries from, as can happen if a run's serial is corrected before it is resumed. */
  readonly keptFromOther?: number;
  /** An entry that it lacks, of the table that it would displace. A partial recalibration under a wrong serial leaves that. */
  readonly lacks?: { readonly of: number; readonly entry: string };
  /** What it was made under, and the active table that it would displace. */
  readonly displaces?: { readonly own: MadeUnder; readonly active: MadeUnder; readonly id: number };
}

type MadeUnder = Pick<LookupTable, "conditions" | "units">;

/**
 * What speaks against making a table the active one of its board. A table with no objection may become active by
 * itself, and any other only at the user's word. No other code makes this decision.
 */
export function objectionsTo(candidate: Candidate): Finding[] {
  const { id: table, verification, findings, overtakenBy, keptFromOther, lacks, displaces } = candidate;
  return [
    !verification && finding("unverified", { table }),
    verification?.passed === false && finding("verification-failed", { table, run: verification.run }),
    ...findings.filter(objects),
    keptFromOther !== undefined && finding("entries-of-other-serial", { table, from: keptFromOther }),
    lacks !== undefined && finding("lacks-entries", { table, ...lacks }),
    ...(displaces ? changeOfConditions(table, displaces).filter(objects) : []),
    overtakenBy !== undefined && finding("overtaken", { table, by: overtakenBy }),
  ].filter((found) => found !== false);
}

/**
 * Says so if a table was made under other conditions than the active one. That is an objection unless its range holds
 * all of the active table's conditions. Those of a table that states none are unknown, and only a range can hold them.
 */
export function changeOfConditions(table: number, { own, active, id }: NonNullable<Candidate["displaces"]>): Finding[] {
  if (sameSets(own.conditions, active.conditions)) return [];
  const sets = own.conditions ?? [];
  const isHeld = ([name, value]: [string, number]): boolean =>
    sets.some((set) => set[name] <= value) && sets.some((set) => set[name] >= value);
  const isWider = active.conditions?.every((set) => Object.entries(set).every(isHeld)) ?? sets.length > 1;
  const values = { table, under: describeSets(own), of: id, ofUnder: describeSets(active) };
  return [finding(isWider ? "wider-conditions" : "other-conditions", values)];
}
