import type { Bench, BenchDescription } from "../bench/bench.js";
import { nextStep } from "../bench/staircase.js";
import { type Bias, zeroBias } from "../model/board.js";
import type { Estimate } from "./control.js";
import type { Operator, RunJob } from "./job.js";
import { modelBench } from "./model-bench.js";
import { runProcedure } from "./runner.js";
import { createSteering } from "./steering.js";
import type { Store } from "./store.js";

/** Runs a procedure with the board's nominal model in place of the bench. Touches no instrument and writes nothing. */
export async function dryRun(
  job: RunJob,
  description: BenchDescription,
  store: Store,
  readFile: Operator["readFile"],
): Promise<Estimate> {
  const messages: string[] = [];
  const clock = { seconds: 0 };
  const outcome = await runProcedure(job, {
    store: withoutWrites(store),
    bench: timed(modelBench(description), clock),
    steering: createSteering(),
    dryRun: true,
    operator: {
      progress() {},
      event: ({ message }) => void messages.push(message),
      ask: async ({ message }) => void messages.push(`Will ask: ${message}`),
      readFile,
    },
  });
  if (outcome.status === "failed") throw outcome.error;
  return { states: outcome.states, seconds: clock.seconds, messages };
}

/** Adds up the time that the bench's steps and sweeps would take. */
function timed(bench: Bench, clock: { seconds: number }): Bench {
  const { board, settleMs } = bench.description;
  let present = zeroBias(board);
  let sweepSeconds = 0;
  return {
    ...bench,
    vna: {
      ...bench.vna,
      async configure(settings) {
        const setup = await bench.vna.configure(settings);
        sweepSeconds = setup.sweepSeconds;
        return setup;
      },
      sweep() {
        clock.seconds += sweepSeconds;
        return bench.vna.sweep();
      },
    },
    bias: {
      ...bench.bias,
      async moveTo(bias) {
        const applied = await bench.bias.moveTo(bias);
        clock.seconds += (countSteps(bench, present, applied.set) * settleMs) / 1000;
        present = applied.set;
        return applied;
      },
    },
  };
}

function countSteps({ description: { board }, scales }: Bench, from: Bias, to: Bias): number {
  for (let steps = 0, bias = from; ; steps++) {
    const positions = board.controls.map((control) => {
      const volts = bias[control];
      return [control, { volts, minVolts: volts, maxVolts: volts, scale: scales[control] }];
    });
    const step = nextStep(board, Object.fromEntries(positions), to);
    if (Object.keys(step).length === 0) return steps;
    bias = { ...bias, ...step };
  }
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
