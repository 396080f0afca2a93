import { about, distinct, type Finding, finding, isA, objects } from "../../findings/finding.js";
import type { Provenance, RunSummary, StoredTable } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { missedLimits } from "../../tuning/limits.js";

/** Whether one built board passed, and what that rests on. */
export interface Verdict {
  /** "untested" where no run has checked it on a sound bench, or a lot's command for it has not run to its end. */
  readonly verdict: "passed" | "failed" | "untested";
  /** Why it failed, and what kept its last run from testing it. */
  readonly findings: readonly Finding[];
  /** The runs that decided it, the latest first. */
  readonly tests: readonly RunSummary[];
  /** The table that shows how well it tunes. */
  readonly table: StoredTable | undefined;
}

interface Judged extends RunSummary {
  readonly provenance: Provenance;
}

const FINDINGS_NAMED = 3;

/**
 * Judges one built board by its `runs`. It passes if the last test that verified a table passed, and so did the last
 * test of every other procedure since. Only a finding that blames the board can fail it.
 */
export function verdictOn(store: Store, runs: readonly RunSummary[]): Verdict {
  const tables = store
    .tables({ board: runs[0].board ?? "", serial: runs[0].serial })
    .filter((table) => runs.some(({ run }) => run === table.run));
  const ordered = latestFirst(runs.map((run) => ({ ...run, provenance: store.provenance(run.run) })));
  const tests: Judged[] = [];
  const faults: Finding[] = [];
  let lastVerified: { table?: StoredTable } | undefined;
  for (const run of ordered) {
    const verified = tables.find(({ verification }) => verification?.run === run.run);
    const stored = verified && store.table(verified.id);
    const found = faultsFoundBy(store, run, stored);
    if (!found) continue;
    const isRepeated = tests.some((later) => isSameProcedure(later, run));
    if (!isRepeated) {
      tests.push(run);
      faults.push(...named(run, found));
    }
    if (!stored) continue;
    // Where a later run of this procedure got no table, this one's figures do not describe the board now.
    lastVerified = isRepeated ? {} : { table: stored };
    break;
  }
  const usual = tables.find(({ active }) => active) ?? tables.at(0);
  const { table } = lastVerified ?? { table: usual && store.table(usual.id) };
  const [last] = ordered;
  const doubts = last === tests[0] ? [] : named(last, whyNoTest(last.provenance.findings));
  const due = faults.length > 0 ? [] : tests.flatMap((run) => named(run, unfinishedCommand(run.provenance)));
  const verdict = tests.length === 0 || due.length > 0 ? "untested" : faults.length > 0 ? "failed" : "passed";
  return { verdict, findings: [...faults, ...due, ...doubts], tests, table };
}

/** A run's objections, after the doubts that keep them from counting against the board. */
function whyNoTest(findings: readonly Finding[]): Finding[] {
  return findings.some(objects) ? distinct([...findings.filter(castsDoubt), ...findings.filter(objects)]) : [];
}

/** A process that was killed could not record why its command did not end. */
function unfinishedCommand({ after, findings }: Provenance): Finding[] {
  if (!after || after.ended) return [];
  const { command } = after;
  return [findings.find(isA("after-unfinished")) ?? finding("after-unfinished", { command, cause: null })];
}

function named({ run }: RunSummary, findings: readonly Finding[]): Finding[] {
  return findings.slice(0, FINDINGS_NAMED).map((found) => about(`Run ${run}`, found));
}

/** The faults of the board that a run found. Undefined if the run is no test of the board. */
function faultsFoundBy(store: Store, { run, status, provenance }: Judged, table?: StoredTable): Finding[] | undefined {
  const { subject, findings } = provenance;
  if (subject === "bench" || !["done", "missed", "failed"].includes(status)) return undefined;
  const faults = distinct([...findings, ...(table ? missedLimits(table.table) : [])]).filter(
    (found) => objects(found) && found.blames === "board",
  );
  if (faults.some(isA("after-failed"))) return faults;
  if (faults.length > 0) return findings.some(castsDoubt) ? undefined : faults;
  return status === "done" && (table || store.checks(run).length > 0) ? [] : undefined;
}

/**
 * A faulty bench or a wrong connection makes a sound board look faulty, also where the user has accepted it. But the
 * user's word settles which board it is, as after a rework.
 */
function castsDoubt({ code, effect, blames, accepted }: Finding): boolean {
  if (accepted && (code === "other-board" || code === "same-board")) return false;
  return effect === "stops" ? blames !== "board" : effect !== "notes" && blames === "bench";
}

function isSameProcedure(a: Judged, b: Judged): boolean {
  return a.procedure === b.procedure && !a.provenance.source?.path === !b.provenance.source?.path;
}

/**
 * The runs that were measured into this database follow each other as their numbers do, whatever the clock said. Only
 * those from archives and files are placed among them by their dates.
 */
function latestFirst(runs: readonly Judged[]): Judged[] {
  let latest = 0;
  return runs
    .toSorted((a, b) => a.run - b.run)
    .map((run) => {
      const started = Date.parse(run.startedAt);
      const isLocal = run.provenance.source && !run.provenance.foreign;
      if (isLocal) latest = Math.max(latest, started);
      return { run, at: isLocal ? latest : started };
    })
    .sort((a, b) => b.at - a.at || b.run.run - a.run.run)
    .map(({ run }) => run);
}
