import { loadBoard } from "../../boards/load.js";
import { controlRanges } from "../../src/board/limits.js";
import { objects } from "../../src/findings/finding.js";
import type { Store } from "../../src/records/store.js";
import { virtualClock } from "../../src/run/clock.js";
import { modelBench } from "../../src/run/model-bench.js";
import { bindProcedure, prepareRun } from "../../src/run/prepare.js";
import type { Procedure } from "../../src/run/procedure.js";
import { type Outcome, runProcedure } from "../../src/run/runner.js";
import { createSteering } from "../../src/run/steering.js";
import { ANTENNAS, connect, type Surroundings } from "../independent/bench.js";
import { type Build, independentBoard } from "../independent/board.js";

export const PI_TUNER = loadBoard("pi-tuner");
export const UNIT = { board: PI_TUNER.name, serial: "T-1" };

/** A board, the bench around it, and what the user typed. */
export interface Setup extends Surroundings {
  readonly build: Build;
  readonly serial?: string;
  readonly set?: Readonly<Record<string, string>>;
}

const scales = Object.fromEntries(
  Object.entries(controlRanges(PI_TUNER)).map(([name, range]) => [name, { ...range, stepVolts: 1e-3, offsetVolts: 0 }]),
);

function unattended(): never {
  throw new Error("The scorecard's benches have no operator and no files.");
}

/** Runs a procedure through the real runner, in virtual time. Adds the states that it stored, and all that was swept. */
export async function runOn(procedure: Procedure, setup: Setup, store: Store) {
  const { build, serial = UNIT.serial, set = {}, settleMs = 0 } = setup;
  const file = { path: "bench.yaml", text: "", accept: [], sweep: {}, fixtures: [], addresses: [], antennas: ANTENNAS };
  const description = { ...file, board: PI_TUNER, serial, scales, settleMs };
  const [bench, clock] = [modelBench(description), virtualClock()];
  const swept = connect(bench, clock, independentBoard(build), setup);
  const bound = bindProcedure({ procedure, source: { path: null, text: "" } }, PI_TUNER, set);
  const prepared = prepareRun(bound, description, store, { parameters: set, seed: 1 });
  const operator = { progress() {}, say() {}, report() {}, ask: unattended, readFile: unattended };
  const steering = createSteering();
  const outcome = await runProcedure(prepared, { store, bench, operator, steering, clock, dryRun: false });
  // A crash must not pass for a fault that was caught.
  const thrown = outcome.error instanceof Error ? (outcome.error.cause ?? outcome.error) : undefined;
  if ([TypeError, RangeError, ReferenceError].some((kind) => thrown instanceof kind)) throw outcome.error;
  return { outcome, swept, states: outcome.run === null ? [] : [...store.states(outcome.run)] };
}

/** How a run ended, for people to read. */
export function ending({ status, findings }: Outcome): { status: string; said?: string } {
  return { status, said: findings.find(objects)?.message };
}
