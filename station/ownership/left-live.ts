import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { BenchFile } from "../../drivers/bench-file.js";
import { type Finding, finding } from "../../src/findings/finding.js";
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

/** Notes that a bench is about to be under voltage. A folder that cannot be written must not stop a run. */
export function markLive(file: BenchFile, mark: LiveMark): void {
  const stored: StoredMark = { ...mark, bench: file.path, addresses: file.biasAddresses };
  attempt(() => {
    mkdirSync(folder(), { recursive: true });
    writeFileSync(pathOf(file), JSON.stringify(stored), { flush: true });
  });
}

/** Notes that a bench is known to be safe. */
export function forgetLive(file: BenchFile): void {
  attempt(() => rmSync(pathOf(file), { force: true }));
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
  const paths = (attempt(() => readdirSync(folder())) ?? []).map((name) => join(folder(), name));
  const findings = await Promise.all(paths.filter((path) => read(path)?.db === resolve(db)).map(findingFor));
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

function folder(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), ".local", "state"), "tunebench", "live");
}

function pathOf(file: BenchFile): string {
  return join(folder(), `${createHash("sha256").update(file.biasAddresses.toSorted().join()).digest("hex")}.json`);
}

function read(path: string): StoredMark | undefined {
  return attempt(() => JSON.parse(readFileSync(path, "utf8")));
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
