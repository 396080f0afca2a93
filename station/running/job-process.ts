import { readBenchFile } from "../../drivers/bench-file.js";
import type { Bias } from "../../src/base/bias.js";
import { findingOf, InputError } from "../../src/findings/errors.js";
import { worded } from "../../src/findings/finding.js";
import { PAGE } from "../../src/findings/kind.js";
import {
  type Estimate,
  type Held,
  type HoldRequest,
  type Job,
  PASSING,
  type ResumeRequest,
  type RunRequest,
  type Scan,
} from "../../src/run/control.js";
import { createHold, type Hold } from "../../src/run/hold.js";
import type { Operator } from "../../src/run/operator.js";
import type { Outcome } from "../../src/run/runner.js";
import { createSteering } from "../../src/run/steering.js";
import { createTester, type Tester } from "../lot/tester.js";
import { connectToParent } from "../rpc.js";
import { stopOnSignals } from "../signals.js";
import { estimate } from "./dry-run.js";
import { execute, executeHold } from "./execute.js";
import { adviceOnPage } from "./page-message.js";
import type { LotFiles, RunFiles } from "./request.js";

// One of the dashboard's runs, dry runs or holds, in a process of its own, so that no fit can stall the server.

export interface JobWatcher {
  /** The run's number, once it has one. */
  began(run: number): void;
  held(changes: Partial<Held>): void;
}

export type JobProcess = typeof offered;
export type JobEnd = Pick<Job, "run" | "status" | "error" | "findings">;

let holding: Hold | undefined;
let tester: Tester | undefined;
let working: Promise<unknown> | undefined;
let known: number | null = null;

const operator: Operator = {
  readFile(path) {
    throw new InputError(`A run started from the dashboard cannot read files, and this one asks for ${path}.`);
  },
  say() {}, // the pages read messages and findings from the run
  report() {},
  ask: () => new Promise(() => {}), // answers come through the bench's lock
  progress({ run }) {
    if (run !== null && run !== known) server.tell("began", run);
    known = run;
  },
};

const offered = {
  estimate: (request: RunRequest, files: RunFiles): Promise<Estimate> => estimate(request, files, operator.readFile),
  execute(request: RunRequest | ResumeRequest, files: RunFiles, changeBoard: boolean): Promise<JobEnd> {
    return endOf(execute(request, files, operator, changeBoard));
  },
  /** One process tests board after board of the dashboard's lots. */
  scan(request: Scan, files: LotFiles, changeBoard: boolean): Promise<JobEnd> {
    known = null;
    tester ??= createTester(files);
    const steering = createSteering();
    const restoreSignals = stopOnSignals(steering, operator.say);
    const tested = tester.test(request, { operator, stopped: steering.stopped, changeBoard });
    return endOf(tested.then(({ outcome }) => outcome)).finally(restoreSignals);
  },
  hold(request: HoldRequest, files: RunFiles): Promise<JobEnd> {
    const file = readBenchFile(files.bench);
    let paused = false;
    const report = (changes: Partial<Held>): void => server.tell("held", changes);
    holding = createHold(file, request, { sweeps: true, report });
    return endOf(
      executeHold(holding, request, file, files, {
        ...operator,
        report(found) {
          if (!PASSING.includes(found.code)) report({ message: adviceOnPage(found) });
        },
        progress(now) {
          known = now.run;
          if (now.phase === "paused" && !paused) report({ phase: "paused" });
          paused = now.phase === "paused";
        },
      }),
    );
  },
  move: (bias: Bias): void => holding?.move(bias),
  async keep(label: string): Promise<{ run: number; states: number }> {
    const states = await holding?.keep(label);
    return { run: known ?? 0, states: states ?? 0 };
  },
  /** Ends the process as SIGTERM does: through the ramp down if a run is under way. */
  stop(): void {
    if (!process.emit("SIGTERM", "SIGTERM")) process.exit();
  },
};
const server = connectToParent<JobWatcher>(offered);

async function endOf(outcome: Promise<Outcome>): Promise<JobEnd> {
  working = outcome;
  const { run, status, error, findings, safety } = await outcome;
  return {
    run,
    status: known !== null && safety ? status : null,
    findings: findings.map((found) => worded(found, PAGE)),
    error: error === null ? null : adviceOnPage(findingOf(error), findings),
  };
}

// The server disconnects once it has its answer. If it has died instead, a run goes on to its end, but nobody would
// ever end a hold.
await server.gone;
if (holding) offered.stop();
await Promise.allSettled([working]);
process.exit();
