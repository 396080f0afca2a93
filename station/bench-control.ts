import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { openStoreOrEmpty } from "../db/open.js";
import { readBenchFile } from "../drivers/bench-file.js";
import { LOT_PROCEDURE } from "../src/analysis/report/lot.js";
import { suggest } from "../src/base/suggest.js";
import { parseAccepted } from "../src/findings/acceptance.js";
import { InputError } from "../src/findings/errors.js";
import type { BenchControl, ResumeRequest, RunRequest } from "../src/run/control.js";
import { fieldsOf, parseParameters } from "../src/run/parameters.js";
import { assertResumable, bindProcedure, type LoadedProcedure, prepareResume } from "../src/run/prepare.js";
import { benchState } from "./bench-state.js";
import { watchInstruments } from "./instrument-watch.js";
import { readSerial } from "./lot/serial.js";
import { askHolders } from "./ownership/lock.js";
import { forceOff } from "./ownership/make-safe.js";
import { steer } from "./ownership/steer.js";
import { createHoldControl } from "./running/hold-control.js";
import { type JobSetting, type StartedJob, startJob } from "./running/job.js";
import { builtInProcedures, loadProcedure } from "./running/procedures.js";
import { createQueue, type Order } from "./running/queue.js";

const DRY_RUN_PATIENCE_MS = 120_000;

/** Lets the dashboard use a bench. It offers the built-in procedures, and users' own by the paths in `procedures`. */
export async function createBenchControl(options: {
  bench: string;
  db: string;
  procedures: readonly string[];
  /** The command for each board of a lot that passes. */
  after?: string;
  onBoard?: JobSetting["onBoard"];
}): Promise<BenchControl & { close(): Promise<void> }> {
  const db = resolve(options.db);
  const files = { bench: resolve(options.bench), db, after: options.after };
  const file = readBenchFile(options.bench);
  const offered = await loadAll(options.procedures);
  const watch = watchInstruments(file);
  const setting: JobSetting = {
    files,
    otherOwner: async () => (await askHolders(file.addresses, { type: "status" })).find(({ brief }) => !brief),
    onBoard: options.onBoard,
    onEnd: watch.expire,
  };
  const queue = createQueue(setting);
  const { now: hold, ...holding } = createHoldControl(file, setting);
  let dryRun: StartedJob<unknown> | undefined;

  function named(name: string): LoadedProcedure {
    const found = offered.get(name);
    if (!found)
      throw new InputError(`This dashboard offers no procedure "${name}". ${suggest(name, [...offered.keys()])}`);
    return found;
  }

  function checkedRun(asked: RunRequest): Order & { request: RunRequest } {
    const { procedure: title, parameters, serial, tags, notes, accept = [] } = asked;
    const { procedure, source } = named(title);
    parseParameters(procedure, file.board, parameters, file.conditions);
    const fields = fieldsOf(procedure, file.board, false, file.conditions).map((field) => field.name);
    const barred = Object.keys(parameters).find((key) => !fields.includes(key));
    if (barred) throw new InputError(`"${barred}" names a file, so it can only be given on the command line.`);
    const request = { procedure: source.path ?? title, parameters, serial, tags, notes, accept: parseAccepted(accept) };
    const needsBoard = procedure.subject !== "bench";
    return { title, resume: null, serial: serial ?? file.serial, parameters, needsBoard, request };
  }

  function checkedResume({ resume, accept = [] }: ResumeRequest): Order {
    const store = openStoreOrEmpty(db);
    try {
      const run = store.run(resume);
      assertResumable(run);
      // The dashboard runs only the procedures that it offers, so the path in the run's record is not used.
      const { procedure, source } = named(run.procedure);
      const { parameters = {} } = run.provenance;
      // The job will read both files as they are now.
      const text = source.path === null ? source.text : readFileSync(source.path, "utf8");
      const bound = bindProcedure({ procedure, source: { ...source, text } }, file.board, parameters, file.conditions);
      prepareResume(bound, readBenchFile(files.bench), run, accept);
      const request = { resume, procedure: source.path ?? run.procedure, accept: parseAccepted(accept) };
      const needsBoard = procedure.subject !== "bench";
      return { title: `resume run ${resume}`, resume, serial: run.serial, parameters, needsBoard, request };
    } finally {
      store.close();
    }
  }

  return {
    ...holding,
    procedures: [...offered.values()].map(({ procedure }) => ({
      name: procedure.name,
      description: procedure.description ?? "",
      fields: fieldsOf(procedure, file.board, false, file.conditions),
    })),
    status: () => benchState({ file, db, watch, jobs: queue.jobs, hold }),
    async estimate(request) {
      const checked = checkedRun(request).request;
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
    enqueue({ seen, ...request }) {
      const resume = "resume" in request ? request.resume : undefined;
      const underWay = queue.jobs().find((job) => job.resume === resume && job.state !== "ended");
      if (underWay) return underWay;
      const order = "resume" in request ? checkedResume(request) : checkedRun(request);
      return (seen === undefined ? undefined : queue.repeated(order.request, seen)) ?? queue.add(order);
    },
    scan({ seen, tag, serial: line, ...asked }) {
      const checked = checkedRun({ procedure: LOT_PROCEDURE, parameters: asked.parameters, accept: asked.accept });
      const { parameters, accept = [] } = checked.request;
      const { serial } = readSerial(line, [...file.accept, ...accept]);
      const order = { ...checked, title: `lot ${tag}`, serial, request: { tag, serial: line, parameters, accept } };
      return (seen === undefined ? undefined : queue.repeated(order.request, seen)) ?? queue.add(order);
    },
    checkResume: checkedResume,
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

async function loadAll(paths: readonly string[]): Promise<Map<string, LoadedProcedure>> {
  const offered = new Map<string, LoadedProcedure>();
  for (const name of new Set(["sweep", "recalibrate", ...builtInProcedures(), ...paths])) {
    const loaded = await loadProcedure(name);
    if (offered.has(loaded.procedure.name))
      throw new InputError(`${name}: there already is a procedure named "${loaded.procedure.name}".`);
    offered.set(loaded.procedure.name, loaded);
  }
  return offered;
}
