import type { Bench, BenchDescription } from "../bench/bench.js";
import { timedBias } from "../bench/timed-bias.js";
import { objects } from "../findings/finding.js";
import type { Store } from "../records/store.js";
import { type Clock, virtualClock } from "./clock.js";
import type { Estimate } from "./control.js";
import { type ExpectedSetup, modelBench } from "./model-bench.js";
import type { Operator } from "./operator.js";
import type { PreparedRun } from "./prepare.js";
import { runProcedure } from "./runner.js";
import { createSteering } from "./steering.js";

/** Runs a procedure with the board's nominal model in place of the bench. Touches no instrument and writes nothing. */
export async function dryRun(
  prepared: PreparedRun,
  description: BenchDescription,
  store: Store,
  readFile: Operator["readFile"],
  expectedSetup: ExpectedSetup,
): Promise<Estimate> {
  const messages: string[] = [];
  const { bench, clock } = timedBench(description, expectedSetup);
  const outcome = await runProcedure(prepared, {
    store: withoutWrites(store),
    bench,
    steering: createSteering(),
    dryRun: true,
    clock,
    operator: {
      progress() {},
      say: (message) => void messages.push(message),
      report() {},
      ask: async ({ message }) => void messages.push(`Will ask: ${message}`),
      readFile,
    },
  });
  if (outcome.status === "failed") throw outcome.error;
  // The nominal model says nothing of whether the real board will pass its checks.
  return {
    states: outcome.states,
    seconds: clock.now() / 1000,
    messages,
    findings: outcome.findings.filter((found) => !objects(found)),
  };
}

/** The model bench, with a clock that adds up the time that a real one's moves, sweeps and waits would take. */
function timedBench(description: BenchDescription, expectedSetup: ExpectedSetup): { bench: Bench; clock: Clock } {
  const model = modelBench(description, undefined, expectedSetup);
  const bias = timedBias(description);
  const waits = virtualClock();
  let sweepMs = 0;
  const bench: Bench = {
    ...model,
    vna: {
      ...model.vna,
      async configure(settings, report) {
        const setup = await model.vna.configure(settings, report);
        sweepMs = 1000 * setup.sweepSeconds;
        return setup;
      },
      sweep: () => waits.sleep(sweepMs).then(() => model.vna.sweep()),
    },
    bias: { ...bias, moveTo: (state) => bias.moveTo(state).then(({ set }) => model.bias.moveTo(set)) },
  };
  return { bench, clock: { now: () => waits.now() + bias.elapsedMs, sleep: waits.sleep } };
}

function withoutWrites(store: Store): Store {
  const nothing = (): number => 0;
  return {
    ...store,
    transaction: (work) => work(),
    createRun: nothing,
    updateRun: nothing,
    addEvent: nothing,
    putCheck: nothing,
    addStep: nothing,
    addState: nothing,
    addModel: nothing,
    addTable: nothing,
    activateTable: nothing,
    addCalibration: nothing,
  };
}
