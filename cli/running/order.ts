import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import type { BenchFile } from "../../drivers/bench-file.js";
import { InputError } from "../../src/errors.js";
import type { RunJob } from "../../src/run/job.js";
import { assertResumable, prepareResume, prepareRun, type RunOptions } from "../../src/run/prepare.js";
import type { Store } from "../../src/run/store.js";
import { version } from "../version.js";
import { loadProcedure } from "./procedures.js";

/** What to run, and where. Plain data, so that the dashboard can hand it to another process. */
export interface Order {
  readonly bench: string;
  readonly db: string;
  readonly trace?: string;
  readonly work: NewWork | ResumedWork;
}

export interface NewWork extends RunOptions {
  /** A built-in procedure's name, or a file's path. */
  readonly procedure: string;
}

export interface ResumedWork {
  readonly resume: number;
  /** Where a user's procedure file is now, if it has moved. */
  readonly procedure?: string;
}

/** Loads the procedure and checks all that needs no instrument. */
export async function prepare(work: Order["work"], file: BenchFile, store: Store): Promise<RunJob> {
  if (!("resume" in work)) {
    return prepareRun(await loadProcedure(work.procedure), file, store, {
      ...work,
      operator: work.operator ?? userName(),
      version: version(),
    });
  }
  const run = store.run(work.resume);
  assertResumable(run);
  const path = run.provenance.source?.path;
  if (!work.procedure && path && !existsSync(path)) {
    throw new InputError(
      `Cannot resume run ${run.run}: its procedure ${path} is gone. Give its new path with --procedure.`,
    );
  }
  return prepareResume(await loadProcedure(work.procedure ?? path ?? run.procedure), file, run);
}

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return "unknown"; // an account with no entry in the system's user list
  }
}
