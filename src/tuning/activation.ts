import { type Finding, finding, objects } from "../findings/finding.js";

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
}

/**
 * What speaks against making a table the active one of its board. A table with no objection may become active by
 * itself, and any other only at the user's word. No other code makes this decision.
 */
export function objectionsTo(candidate: Candidate): Finding[] {
  const { id: table, verification, findings, overtakenBy, keptFromOther, lacks } = candidate;
  return [
    !verification && finding("unverified", { table }),
    verification?.passed === false && finding("verification-failed", { table, run: verification.run }),
    ...findings.filter(objects),
    keptFromOther !== undefined && finding("entries-of-other-serial", { table, from: keptFromOther }),
    lacks !== undefined && finding("lacks-entries", { table, ...lacks }),
    overtakenBy !== undefined && finding("overtaken", { table, by: overtakenBy }),
  ].filter((found) => found !== false);
}
