import type { Bias } from "../../base/bias.js";
import { InputError } from "../../findings/errors.js";
import { type Finding, finding } from "../../findings/finding.js";
import { type Residual, residual } from "../../model/residual.js";
import type { Dated } from "../../records/dates.js";
import type { RunSummary } from "../../records/records.js";
import type { Store } from "../../records/store.js";
import { align } from "../../rf/align.js";
import { type Network, selectPoints } from "../../rf/network.js";
import { evenSample } from "./axes.js";
import { expectationOf } from "./expectation.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { gapsOf, indexOfRun, layoutOf } from "./run-index.js";

interface Change extends Residual {
  /** How many states the figures rest on. */
  readonly states: number;
  /** Null where both runs measured the same states. Else the reference run's best model stood in for it. */
  readonly model: number | null;
}

export interface Drift {
  readonly board: string;
  readonly serial: string | null;
  /** The board's other runs, oldest first. */
  readonly runs: readonly (Outcome<Change> & Dated & Pick<RunSummary, "run" | "procedure">)[];
  readonly findings: readonly Finding[];
}

type Pair = readonly [Network, Network];

const MOST_RUNS = 200;
const MOST_STATES = 32;

/**
 * How far each run of one board and serial lies from a reference run of it. With no serial, only the runs of a bench
 * are taken for one board, as its tables take them: imported files may be of anything.
 */
export function driftOf(store: Store, reference: number): Drift {
  const { board, serial, procedure } = store.run(reference);
  if (!board) throw new InputError(`Run ${reference} names no board, so there is none to follow over time.`);
  if (serial === null && procedure === "import") {
    throw new InputError(
      `Run ${reference} has no serial, so no other run is known to be of the same device. Give it one under "Edit".`,
    );
  }
  layoutOf(store, reference);
  const states = new Map(indexOfRun(store, reference).biases.map((bias, state) => [keyOf(bias), state]));
  const runs = store
    .runs({ board: board.name, ...(serial === null ? {} : { serial, limit: MOST_RUNS }) })
    .filter((run) => run.serial === serial && run.states > 0 && run.run !== reference)
    .filter((run) => serial !== null || run.procedure !== "import")
    .slice(0, MOST_RUNS)
    .sort((a, b) => a.startedAt.localeCompare(b.startedAt) || a.run - b.run);
  const changes = runs.map(({ run, procedure, startedAt }) => {
    const { undated } = store.provenance(run);
    return { run, procedure, startedAt, undated, ...outcomeOf(() => changeOf(store, run, reference, states)) };
  });
  const unnamed = serial === null && runs.length > 0;
  const findings = unnamed ? [finding("no-serial", { runs: runs.length + 1, board: board.name })] : [];
  return { board: board.name, serial, runs: changes, findings };
}

function changeOf(store: Store, run: number, reference: number, states: ReadonlyMap<string, number>): Change {
  const infos = store.stateInfos(run);
  const shared = infos.flatMap(({ index, bias }) => {
    const twin = states.get(keyOf(bias));
    return twin === undefined ? [] : [{ index, twin }];
  });
  const model: number | undefined = store
    .models(reference)
    .sort((a, b) => a.crossValidatedDb - b.crossValidatedDb)[0]?.id;
  // Fewer than four shared states, often only 0 V, say little. The reference run's model then predicts the others.
  if (model !== undefined && shared.length < Math.min(4, infos.length)) {
    const { at, points } = expectationOf(store, run, { model });
    const pairs = evenSample(infos, MOST_STATES).flatMap(({ index, set }): Pair[] => {
      const expected = outcomeOf(() => structuredClone(at(set)));
      return expected.problem === null ? [[selectPoints(store.state(run, index).network, points), expected]] : [];
    });
    if (pairs.length > 0) return { ...residual(pairs), states: pairs.length, model };
  }
  if (shared.length === 0) {
    throw new InputError(`It shares no state with run ${reference}. Fit that run, and its model can stand in.`);
  }
  const gaps = gapsOf(store.run(run), layoutOf(store, run).frequencies);
  const pairs = evenSample(shared, MOST_STATES).map(({ index, twin }): Pair => {
    const before = store.state(reference, twin).network;
    return [align(store.state(run, index).network, gaps, before), before];
  });
  return { ...residual(pairs), states: pairs.length, model: null };
}

function keyOf(bias: Bias): string {
  const millivolts = Object.entries(bias).map(([name, volts]) => `${name}=${Math.round(volts * 1e3)}`);
  return millivolts.sort().join();
}
