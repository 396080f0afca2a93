/** Who wants a table to become active: the run that made it, the user, or an archive in which it was active. */
export type Applicant = "run" | "user" | "archive";

/** What the decision rests on. */
export interface Candidate {
  readonly id: number;
  /** The run that measured the table's entries, and whether they held; null for a table that was only computed. */
  readonly verification: { readonly run: number; readonly passed: boolean } | null;
  /** Why the verification failed, where that is on record. */
  readonly objections?: readonly string[];
  /** Why the traces behind the table cannot be trusted: they were uncorrected, or the calibration was stretched. */
  readonly correctionFault?: string;
  /** The table that became active after the candidate's run began, as can happen before a run is resumed. */
  readonly overtakenBy?: number;
  /** The table of another serial that it kept entries from, as can happen if a run's serial is corrected before it is resumed. */
  readonly keptFromOther?: number;
  /** An entry that it lacks, of the table that it would displace. A partial recalibration under a wrong serial leaves that. */
  readonly lacks?: { readonly table: number; readonly entry: string };
}

export interface ActivationDecision {
  readonly allowed: boolean;
  /** What speaks against the table, in whole sentences. A user may overrule these, and is shown them as warnings. */
  readonly reasons: readonly string[];
}

/** Decides whether a table may become the active one of its board. No other code makes this decision. */
export function mayActivate(candidate: Candidate, applicant: Applicant): ActivationDecision {
  const { id, verification, objections = [], correctionFault, overtakenBy, keptFromOther, lacks } = candidate;
  if (applicant === "archive") {
    const reason = `table ${id} was active where it came from, and is not here. Use "tunebench lut activate ${id}".`;
    return { allowed: false, reasons: [reason] };
  }
  const reasons: string[] = [];
  if (!verification) reasons.push(`Table ${id} was computed, but never measured on a bench.`);
  else if (!verification.passed) {
    reasons.push([`Table ${id} failed its verification in run ${verification.run}.`, ...objections].join(" "));
  }
  if (correctionFault) reasons.push(`Table ${id} rests on traces that cannot be trusted. ${correctionFault}`);
  if (keptFromOther !== undefined)
    reasons.push(`Table ${id} holds entries of table ${keptFromOther}, which is of another serial.`);
  if (lacks) reasons.push(`Table ${id} lacks entries of table ${lacks.table}, such as ${lacks.entry}.`);
  if (applicant === "run" && overtakenBy !== undefined) {
    reasons.push(`Table ${overtakenBy} became active after the run of table ${id} began, so it is not displaced.`);
  }
  return { allowed: applicant === "user" || reasons.length === 0, reasons };
}
