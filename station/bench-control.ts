import { resolve } from "node:path";
import { openStoreOrEmpty } from "../db/open.js";
import { readBenchFile } from "../drivers/bench-file.js";
import { suggest } from "../src/base/suggest.js";
import { controlRanges } from "../src/board/limits.js";
import { parseAccepted } from "../src/findings/acceptance.js";
import { InputError } from "../src/findings/errors.js";
import { worded } from "../src/findings/finding.js";
import { PAGE } from "../src/findings/kind.js";
import type { BenchControl, ResumeRequest, RunRequest } from "../src/run/control.js";
import { fieldsOf, parseParameters } from "../src/run/parameters.js";
import { assertResumable } from "../src/run/prepare.js";
import type { Procedure } from "../src/run/procedure.js";
import { watchInstruments } from "./instrument-watch.js";
import { leftLive } from "./ownership/left-live.js";
import { askHolders } from "./ownership/lock.js";
import { forceOff } from "./ownership/make-safe.js";
import { steer } from "./ownership/steer.js";
import { createHoldControl } from "./running/hold-control.js";
import { type StartedJob, startJob } from "./running/job.js";
import { builtInProcedures, loadProcedure } from "./running/procedures.js";
import { createQueue } from "./running/queue.js";

const DRY_RUN_PATIENCE_MS = 120_000;

/** Lets the dashboard use a bench. It offers the built-in procedures, and users' own by the paths in `procedures`. */
export async function createBenchControl(options: {
  bench: string;
  db: string;
  procedures: readonly string[];
}): Promise<BenchControl & { close(): Promise<void> }> {
  const db = resolve(options.db);
  const files = { bench: resolve(options.bench), db };
  const file = readBenchFile(options.bench);
  const offered = await loadAll(options.procedures);
  const watch = watchInstruments(file);
  const holders = (): ReturnType<typeof askHolders> => askHolders(file.addresses, { type: "status" });
  const queue = createQueue(files, async () => (await holders()).every(({ brief }) => brief), watch.expire);
  const holding = createHoldControl(file, files, watch.expire);
  const ranges = Object.entries(controlRanges(file.board)).map(([control, { minVolts, maxVolts }]) => {
    const scale = file.scales[control];
    return [control, { min: Math.max(minVolts, scale.minVolts), max: Math.min(maxVolts, scale.maxVolts) }];
  });
  let dryRun: StartedJob<unknown> | undefined;

  function named(name: string): { procedure: Procedure; from: string } {
    const found = offered.get(name);
    if (!found)
      throw new InputError(`This dashboard offers no procedure "${name}". ${suggest(name, [...offered.keys()])}`);
    return found;
  }

  function checkedRun({ procedure: name, parameters, serial, tags, notes, accept = [] }: RunRequest): RunRequest {
    const { procedure, from } = named(name);
    parseParameters(procedure, file.board, parameters);
    const fields = fieldsOf(procedure, file.board).map((field) => field.name);
    const barred = Object.keys(parameters).find((key) => !fields.includes(key));
    if (barred) throw new InputError(`"${barred}" names a file, so it can only be given on the command line.`);
    return { procedure: from, parameters, serial, tags, notes, accept: parseAccepted(accept) };
  }

  function checkedResume({ resume, accept = [] }: ResumeRequest): ResumeRequest {
    const store = openStoreOrEmpty(db);
    try {
      const run = store.run(resume);
      assertResumable(run);
      // The dashboard runs only the procedures that it offers, so the path in the run's record is not used.
      return { resume, procedure: named(run.procedure).from, accept: parseAccepted(accept) };
    } finally {
      store.close();
    }
  }

  return {
    ...holding,
    procedures: [...offered.values()].map(({ procedure }) => ({
      name: procedure.name,
      description: procedure.description ?? "",
      fields: fieldsOf(procedure, file.board),
    })),
    async status() {
      const owner = (await holders()).find((holder) => holder.db !== null || !holder.brief);
      const busy = owner !== undefined || queue.jobs().some(({ state }) => state !== "ended");
      const { instruments, voltages } = await watch.look(busy);
      const live = await leftLive(file);
      return {
        board: file.board,
        serial: file.serial,
        instruments,
        ranges: Object.fromEntries(ranges),
        leftLive: live ? worded(live, PAGE).message : null,
        voltages: owner ? (owner.progress?.bias ?? null) : voltages,
        owner: owner ? { name: owner.name, here: owner.db === db, progress: owner.progress } : null,
        jobs: queue.jobs(),
      };
    },
    async estimate(request) {
      const checked = checkedRun(request);
      dryRun?.process.kill();
      const job = startJob({}, ({ call }) => call("estimate", checked, files));
      dryRun = job;
      const timer = setTimeout(() => job.process.kill(), DRY_RUN_PATIENCE_MS);
      try {
        return await job.ended;
      } catch (error) {
        if (!job.process.killed) throw error;
        throw new InputError(
          dryRun === job ? "The estimate took too long." : "A newer estimate has replaced this one.",
        );
      } finally {
        clearTimeout(timer);
      }
    },
    enqueue: (request) =>
      "resume" in request
        ? queue.add(`resume run ${request.resume}`, checkedResume(request))
        : queue.add(request.procedure, checkedRun(request)),
    dequeue: queue.remove,
    command: async (type) => void (await steer(file, { type })),
    answer: async (prompt, value) => void (await steer(file, { type: "answer", prompt, value })),
    async off() {
      queue.clear();
      const released = holding.release();
      const report = await forceOff(file);
      await Promise.all([queue.stop(), released]);
      watch.expire();
      return report;
    },
    async close() {
      dryRun?.process.kill();
      await Promise.all([queue.stop(), holding.release(), watch.settled()]);
    },
  };
}

async function loadAll(paths: readonly string[]): Promise<Map<string, { procedure: Procedure; from: string }>> {
  const offered = new Map<string, { procedure: Procedure; from: string }>();
  for (const name of new Set(["sweep", "recalibrate", ...builtInProcedures(), ...paths])) {
    const { procedure, source } = await loadProcedure(name);
    if (offered.has(procedure.name))
      throw new InputError(`${name}: there already is a procedure named "${procedure.name}".`);
    offered.set(procedure.name, { procedure, from: source.path ?? name });
  }
  return offered;
}
