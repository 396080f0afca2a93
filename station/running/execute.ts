import { openStore, openStoreOrEmpty } from "../../db/open.js";
import { openBench, openBias } from "../../drivers/bench.js";
import { type BenchFile, readBenchFile } from "../../drivers/bench-file.js";
import type { HoldRequest, ResumeRequest, RunRequest } from "../../src/run/control.js";
import type { Hold } from "../../src/run/hold.js";
import { modelBench } from "../../src/run/model-bench.js";
import type { Operator } from "../../src/run/operator.js";
import { type PreparedRun, prepareRun } from "../../src/run/prepare.js";
import type { Outcome } from "../../src/run/runner.js";
import { withGuardian } from "./guarded-run.js";
import { bindInThread } from "./procedure-thread.js";
import { prepare, type RunFiles, signed } from "./request.js";

/** Starts or resumes a run under a guardian. Throws if the request is refused before any instrument is touched. */
export async function execute(
  request: RunRequest | ResumeRequest,
  files: RunFiles,
  operator: Operator,
  changeBoard = false,
  bind = bindInThread,
): Promise<Outcome> {
  const file = readBenchFile(files.bench);
  const resuming = "resume" in request;
  let store = resuming ? openStore(files.db) : openStoreOrEmpty(files.db);
  const bindOnBench: typeof bind = (path, board, typed) => bind(path, board, typed, file.conditions);
  let prepared: PreparedRun | undefined;
  try {
    return await withGuardian(file, files, operator, async ({ lock, run, unlessStopped }) => {
      // A resume locks first, because the guardian of the crashed run may still be writing its status. A new run is
      // checked first, so that a mistake in it is reported even while the bench is busy.
      if (resuming) await lock(store.run(request.resume));
      prepared = await unlessStopped(prepare(request, file, store, bindOnBench));
      if (!resuming) await lock(prepared.record);
      // A missing database is only created now, so that a refused run leaves none behind.
      store.close();
      store = openStore(files.db, { create: true });
      return run(prepared, store, openBench, changeBoard);
    });
  } finally {
    store.close();
    await prepared?.procedure.close?.();
  }
}

/**
 * Holds a state under a guardian until it is stopped. With `biasOnly` it opens neither the analyser nor the database,
 * so the analyser stays free for its user.
 */
export async function executeHold(
  hold: Hold,
  { parameters = {}, serial, accept, biasOnly = false }: HoldRequest & { readonly biasOnly?: boolean },
  file: BenchFile,
  files: RunFiles,
  operator: Operator,
): Promise<Outcome> {
  const store = openStore(biasOnly ? ":memory:" : files.db, { create: true });
  try {
    const prepared = prepareRun(hold, file, store, signed({ parameters, serial, accept }));
    return await withGuardian(file, files, operator, async ({ lock, run }) => {
      await lock(prepared.record);
      if (!biasOnly) return run(prepared, store, openBench);
      return run(prepared, store, async (_, options) => ({
        ...modelBench(file),
        ...(await openBias(file, options)),
        biasOnly,
      }));
    });
  } finally {
    store.close();
  }
}
