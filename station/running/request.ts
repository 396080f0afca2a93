import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import type { BenchFile } from "../../drivers/bench-file.js";
import { InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { NewRun, Store } from "../../src/records/store.js";
import type { ResumeRequest, RunRequest } from "../../src/run/control.js";
import { assertResumable, type PreparedRun, prepareResume, prepareRun } from "../../src/run/prepare.js";
import { version } from "../version.js";
import type { bindHere } from "./procedures.js";

/** The paths of a run's bench file and database, and of the log of its wire traffic if one is wanted. */
export interface RunFiles {
  readonly bench: string;
  readonly db: string;
  readonly trace?: string;
}

/** The files of a lot, and the command for each board that passes. That comes from a command line, and never from a page. */
export interface LotFiles extends RunFiles {
  readonly after?: string;
}

/** What a lot adds to the request for a board's run. */
export interface LotRunRequest extends RunRequest {
  /** When the serial was given, so that the run's time includes its start-up. */
  readonly startedAt?: string;
  /** The command that is due if the board passes. It is on record from the start, so that a kill cannot hide it. */
  readonly after?: string;
}

/** Loads the procedure with `bind`, and checks all that needs no instrument. */
export async function prepare(
  request: LotRunRequest | ResumeRequest,
  file: BenchFile,
  store: Store,
  bind: typeof bindHere,
): Promise<PreparedRun> {
  if (!("resume" in request)) {
    const bound = await bind(request.procedure, file.board, request.parameters);
    const { record, ...prepared } = prepareRun(bound, file, store, signed(request));
    const after = request.after === undefined ? undefined : { command: request.after, ended: false };
    const provenance = { ...record.provenance, ...(after && { after }) };
    return { ...prepared, record: { ...record, startedAt: request.startedAt, provenance } as NewRun };
  }
  const run = store.run(request.resume);
  assertResumable(run);
  const { source, parameters = {} } = run.provenance;
  if (!request.procedure && source?.path && !existsSync(source.path)) {
    throw new InputError(finding("procedure-moved", { run: run.run, path: source.path }));
  }
  return prepareResume(
    await bind(request.procedure ?? source?.path ?? run.procedure, file.board, parameters),
    file,
    run,
    request.accept,
  );
}

/** Adds who measures, and with which version of tunebench. */
export function signed<T extends Omit<RunRequest, "procedure">>(request: T): T & { version: string } {
  return { ...request, operator: request.operator ?? userName(), version: version() };
}

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return "unknown"; // an account with no entry in the system's user list
  }
}
