import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { openStore } from "../../db/open.js";
import { openBench } from "../../drivers/bench.js";
import { readBenchFile } from "../../drivers/bench-file.js";
import { bindProcedure, prepareResume, prepareRun } from "../../src/run/prepare.js";
import { runProcedure } from "../../src/run/runner.js";
import { createSteering } from "../../src/run/steering.js";

/**
 * Runs a procedure through the real runner and drivers on a simulated bench, and gives its outcome with the store.
 * `trace` hears the wires; the other options are as for `runOnModel`.
 */
export async function runOnWires(sim, procedure, options = {}) {
  const { store = openStore(":memory:"), resume, accept, trace } = options;
  const set = { points: "51", ...options.set };
  const file = readBenchFile(sim.path);
  const bench = await openBench(file, { trace });
  onTestFinished(bench.close);
  const bound = bindProcedure({ procedure, source: { path: null, text: "" } }, file.board, set, file.conditions);
  const prepared = resume
    ? prepareResume(bound, file, store.run(resume), accept)
    : prepareRun(bound, file, store, { parameters: set, seed: 1, accept });
  const steering = createSteering();
  const operator = {
    progress: (progress) => options.onProgress?.(progress, steering),
    say() {},
    report() {},
    readFile: (path) => readFileSync(path),
    ask: async (prompt) => options.ask?.(prompt),
  };
  const outcome = await runProcedure(prepared, { store, bench, operator, steering, dryRun: false });
  await bench.close();
  return { ...outcome, store };
}

/** A user's procedure with this body. */
export const procedureOf = (run) => ({ name: "own", run });
