import { withAcceptance } from "../findings/acceptance.js";
import { InputError } from "../findings/errors.js";
import { type Finding, objects } from "../findings/finding.js";
import type { StoredTable } from "../records/records.js";
import type { Store } from "../records/store.js";
import { type Candidate, objectionsTo } from "../tuning/activation.js";
import { missedLimits } from "../tuning/limits.js";
import { requireAccepted, withDoubtsOfRuns } from "./doubts.js";

/** What is on record about a table and the traces behind it. A table of an older release has the latter only in its runs. */
export function candidateOf(store: Store, stored: StoredTable, active = store.activeTable(stored)): Candidate {
  const { id, run, verification, table } = stored;
  const findings = withDoubtsOfRuns(
    store,
    [run, verification?.run ?? run],
    [...table.findings, ...missedLimits(table)],
  );
  const displaces = active && !table.lot ? { own: table, active: active.table, id: active.id } : undefined;
  return { id, verification, findings, displaces };
}

/**
 * Makes a table active at the user's word. Returns the table that was active before, and the objections that the user
 * has overruled. Throws `NotFoundError` if there is no such table, and `InputError` if it is that of a lot, or
 * if its traces are known to be wrong and that is not `accepted`.
 */
export function activate(
  store: Store,
  id: number,
  accepted?: readonly string[],
): { previous: number | null; findings: Finding[] } {
  const stored = store.table(id);
  if (stored.table.lot) {
    throw new InputError(
      `Table ${id} is for all boards with the tag "${stored.table.lot.tag}", so it cannot take the place of one board's own. It can be exported as it is.`,
    );
  }
  const candidate = candidateOf(store, stored);
  requireAccepted(candidate.findings, accepted, `Table ${id} was not made active.`);
  const previous = store.activeTable(stored)?.id ?? null;
  store.activateTable(id);
  return { previous, findings: objectionsTo(candidate).map((found) => withAcceptance(found, accepted)) };
}

/** What keeps the table that a run has just verified from becoming active, given the codes that the run accepts. */
export function objectionsInRun(store: Store, id: number, accepted: readonly string[] | undefined): Finding[] {
  const stored = store.table(id);
  const active = store.activeTable(stored);
  const seen = tableSeenBy(store, stored);
  const overtakenBy = active && hasOvertaken(store, active, stored, seen) ? active.id : undefined;
  const isMixed = seen && stored.table.entries.some(({ keptFrom }) => keptFrom);
  const keptFromOther = isMixed && store.table(seen).serial !== stored.serial ? seen : undefined;
  return objectionsTo({ ...candidateOf(store, stored, active), overtakenBy, keptFromOther })
    .map((found) => withAcceptance(found, accepted))
    .filter(objects);
}

function hasOvertaken(
  store: Store,
  active: StoredTable,
  stored: StoredTable,
  seen: number | null | undefined,
): boolean {
  const { verification } = stored;
  if (!verification || active.verification?.run === verification.run) return false;
  // What the run saw also shows a return to an older table, which the dates do not.
  return seen === undefined ? active.createdAt > store.run(verification.run).startedAt : seen !== active.id;
}

/** The table that the verifying run found active: null for none, and undefined if the run did not ask. */
function tableSeenBy(store: Store, { verification }: StoredTable): number | null | undefined {
  const step = verification && store.steps(verification.run).find(({ kind }) => kind === "active table");
  return step?.answer as number | null | undefined;
}
