import { resolve } from "node:path";
import type { BenchFile } from "../../drivers/bench-file.js";
import { type Finding, finding } from "../../src/findings/finding.js";
import { readState, removeState, statePath, statePaths, writeState } from "../state-files.js";
import { askHolders } from "./lock.js";

// Before a run sets its first voltage it writes a small file, and whoever makes the bench safe removes it. A file whose
// bench nobody holds therefore marks a bench that was left live. It is kept in the user's state folder, because it must
// outlast a restart of the computer, and `off` must be able to remove it without a database.

export interface LiveMark {
  /** Such as "run 7 (sweep)". */
  readonly name: string;
  readonly db: string;
  /** The process that sets the voltages, as db/owner.ts describes it. */
  readonly owner: string;
}

interface StoredMark extends LiveMark {
  readonly bench: string;
  readonly addresses: readonly string[];
}

const read = readState<StoredMark>;

/** Notes that a bench is about to be under voltage. */
export function markLive(file: BenchFile, mark: LiveMark): void {
  const stored: StoredMark = { ...mark, bench: file.path, addresses: file.biasAddresses };
  writeState(pathOf(file), stored);
}

/** Notes that a bench is known to be safe. */
export function forgetLive(file: BenchFile): void {
  removeState(pathOf(file));
}

/** The mark of whoever has the bench under voltage now, or left it so. */
export function liveMark(file: BenchFile): StoredMark | undefined {
  return read(pathOf(file));
}

/** Says so, with the remedy, if the last run on this bench ended without making it safe. */
export function leftLive(file: BenchFile): Promise<Finding | undefined> {
  return findingFor(pathOf(file));
}

/** The same finding for every bench that a run of this database has left live. */
export async function leftLiveIn(db: string): Promise<Finding[]> {
  const paths = statePaths("live").filter((path) => read(path)?.db === resolve(db));
  const findings = await Promise.all(paths.map(findingFor));
  return findings.filter((found) => found !== undefined);
}

async function findingFor(path: string): Promise<Finding | undefined> {
  const mark = read(path);
  if (!mark) return undefined;
  const inUse = (await askHolders(mark.addresses, { type: "status" })).some(({ db }) => db !== null);
  // The run may have ended properly while its lock was being asked.
  if (inUse || !read(path)) return undefined;
  return finding("left-live", { by: mark.name, bench: mark.bench });
}

function pathOf(file: BenchFile): string {
  return statePath("live", file.biasAddresses.toSorted().join());
}
