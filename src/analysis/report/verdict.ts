import type { RunSummary, StoredTable } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { checkFigures, counted, isFinding, resultSentences } from "../history/wording.js";

/** Whether one built board passed, and what that rests on. */
export interface Verdict {
  /** "untested" where none of its runs came to a check. */
  readonly verdict: "passed" | "failed" | "untested";
  /** Why it did not pass, in sentences. */
  readonly reasons: readonly string[];
  /** The runs that decided it, newest first. */
  readonly tests: readonly RunSummary[];
  /** The table that shows how well it tunes. */
  readonly table: StoredTable | undefined;
}

const CHECKS_NAMED = 3;
/** These procedures have checks, but they test the bench or the antenna and not the board. */
const NOT_BOARD_TESTS = ["calibrate-vna", "calibrate-bias", "tune", "hold"];

/**
 * Judges one built board by its `runs`, which come newest first. It passes if its last recalibration passed, and so did
 * the last run of every other procedure that has checked it since. Limits that the user gave the table must be met too.
 * The default limits fail no board, because even a perfect one misses them with some antennas.
 */
export function verdictOn(store: Store, runs: readonly RunSummary[]): Verdict {
  const tables = store
    .tables({ board: runs[0].board ?? "", serial: runs[0].serial })
    .filter((table) => runs.some(({ run }) => run === table.run));
  const tests: RunSummary[] = [];
  let shown = tables.find(({ active }) => active) ?? tables.at(0);
  for (const run of runs) {
    if (tests.some(({ procedure }) => procedure === run.procedure) || !isTest(store, run)) continue;
    tests.push(run);
    const verified = tables.find(({ verification }) => verification?.run === run.run);
    if (!verified && run.procedure !== "recalibrate") continue;
    // If the recalibration failed before it had a table, an older table's figures would not describe the board now.
    shown = verified;
    break;
  }
  const table = shown && store.table(shown.id);
  if (tests.length === 0) {
    const [{ run, procedure, status }] = runs;
    const why = status === "done" ? "made no check of the board" : `did not finish (${status})`;
    return { verdict: "untested", reasons: [`Its last run, ${run} (${procedure}), ${why}.`], tests, table };
  }
  const reasons = [...tests.flatMap((run) => faultsOf(store, run)), ...(table ? faultsOfTable(table) : [])];
  return { verdict: reasons.length > 0 ? "failed" : "passed", reasons: [...new Set(reasons)], tests, table };
}

function isTest(store: Store, { run, procedure, status }: RunSummary): boolean {
  if (NOT_BOARD_TESTS.includes(procedure) || !["done", "missed", "failed"].includes(status)) return false;
  return procedure === "recalibrate" || status === "missed" || store.checks(run).length > 0;
}

function faultsOf(store: Store, { run, status }: RunSummary): string[] {
  if (status === "done") return [];
  const { error, ...ended } = store.run(run);
  const checks = store.checks(run).filter(({ passed }) => !passed);
  const missed = checks.filter((check) => !isFinding(check));
  const faults = missed.slice(0, CHECKS_NAMED).map((check) => {
    const { value, limits } = checkFigures(check);
    return `The check "${check.name}" gave ${value} in run ${run}, but must be ${limits}.`;
  });
  if (missed.length > faults.length) faults.push(`${counted(missed.length - faults.length, "more check")} failed.`);
  const finding = checks.find(isFinding);
  if (finding) faults.push(`Run ${run} found ${finding.name}.`);
  // A recalibration that stopped without a table gives its cause only in the first line of its summary.
  if (finding && ended.result?.table === null) faults.push(resultSentences(ended)[0]);
  if (status === "failed" || faults.length === 0) faults.push(`Run ${run} failed. ${error ?? ""}`.trim());
  return faults;
}

function faultsOfTable({ id, table, verification }: StoredTable): string[] {
  const faults =
    verification?.passed === false ? [...(table.objections ?? [`Table ${id} failed its verification.`])] : [];
  const misses = table.entries.filter(({ meetsMatch, meetsGain }) => !meetsMatch || meetsGain === false);
  if (table.limits && misses.length > 0) {
    const bands = [...new Set(misses.map(({ band }) => band))].join(", ");
    const { reflectionDb, gainDb } = table.limits;
    faults.push(`Table ${id} misses its limits (${reflectionDb} dB reflection, ${gainDb} dB gain) in ${bands}.`);
  }
  return faults;
}
