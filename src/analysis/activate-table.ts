import { correctionFault } from "../records/correction.js";
import type { StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import { type ActivationDecision, type Applicant, type Candidate, mayActivate } from "../tuning/activation.js";

export interface Activation extends ActivationDecision {
  /** The table that was active before the call. */
  readonly previous: number | null;
}

/**
 * Makes a stored table the active one of its board if `mayActivate` allows it, and returns that decision with its
 * reasons. Throws `NotFoundError` if there is no such table.
 */
export function activateIfAllowed(store: Store, id: number, applicant: Applicant): Activation {
  const stored = store.table(id);
  const active = store.activeTable(stored);
  const overtakenBy = active && hasOvertaken(store, active, stored) ? active.id : undefined;
  const seen = tableSeenBy(store, stored);
  const isMixed = seen && stored.table.entries.some(({ keptFrom }) => keptFrom) && applicant === "run";
  const keptFromOther = isMixed && store.table(seen).serial !== stored.serial ? seen : undefined;
  const decision = mayActivate({ ...candidateOf(store, stored), overtakenBy, keptFromOther }, applicant);
  if (decision.allowed) store.activateTable(id);
  return { ...decision, previous: active?.id ?? null };
}

/** What is on record about a table, apart from the other tables of its board. */
export function candidateOf(store: Store, { id, run, verification, table }: StoredTable): Candidate {
  const faults = [run, verification?.run ?? run].map((each) => correctionFault(store.run(each).provenance));
  return { id, verification, objections: table.objections, correctionFault: faults.find(Boolean) };
}

function hasOvertaken(store: Store, active: StoredTable, stored: StoredTable): boolean {
  const { verification } = stored;
  if (!verification || active.verification?.run === verification.run) return false;
  // What the run saw also shows a return to an older table, which the dates do not.
  const seen = tableSeenBy(store, stored);
  return seen === undefined ? active.createdAt > store.run(verification.run).startedAt : seen !== active.id;
}

/** The table that the verifying run found active: null for none, and undefined if the run did not ask. */
function tableSeenBy(store: Store, { verification }: StoredTable): number | null | undefined {
  const step = verification && store.steps(verification.run).find(({ kind }) => kind === "active table");
  return step?.answer as number | null | undefined;
}
