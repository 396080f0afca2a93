import { conditionsKey, sameConditions } from "../../base/conditions.js";
import { InputError } from "../../findings/errors.js";
import { type Finding, finding } from "../../findings/finding.js";
import { type Residual, residual } from "../../model/residual.js";
import type { Dated } from "../../records/dates.js";
import type { RunSummary, StateValues } from "../../records/records.js";
import { conditionSets } from "../../records/state-values.js";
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
  /** Empty where both runs measured the same states. Else the reference run's best model for each set of conditions. */
  readonly models: readonly number[];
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
  const states = new Map(indexOfRun(store, reference).states.map((values, state) => [keyOf(values), state]));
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
  const shared = infos.flatMap((info) => {
    const twin = states.get(keyOf(info));
    return twin === undefined ? [] : [{ index: info.index, twin }];
  });
  // Fewer than four shared states, often only 0 V, say little. The reference run's models then predict the others.
  if (shared.length < Math.min(4, infos.length)) {
    const best = store.models(reference).sort((a, b) => a.crossValidatedDb - b.crossValidatedDb);
    const covered = infos.flatMap((info) => {
      const model = best.find(({ conditions }) => sameConditions(conditions, info.conditions))?.id;
      return model === undefined ? [] : { info, model };
    });
    const models = new Set<number>();
    const pairs = evenSample(covered, MOST_STATES).flatMap(({ info, model }): Pair[] => {
      const { at, points } = expectationOf(store, run, { model });
      const expected = outcomeOf(() => structuredClone(at(info)));
      if (expected.problem !== null) return [];
      models.add(model);
      return [[selectPoints(store.state(run, info.index).network, points), expected]];
    });
    if (pairs.length > 0) return { ...residual(pairs), states: pairs.length, models: [...models] };
  }
  if (shared.length === 0) {
    const [own, theirs] = [infos, indexOfRun(store, reference).states].map(conditionSets);
    throw new InputError(
      own.some((set) => theirs.some((other) => sameConditions(set, other)))
        ? `It shares no state with run ${reference}. Fit that run, and its model can stand in.`
        : `It was measured under other conditions than run ${reference}, so a difference would not be drift.`,
    );
  }
  const gaps = gapsOf(store.run(run), layoutOf(store, run).frequencies);
  const pairs = evenSample(shared, MOST_STATES).map(({ index, twin }): Pair => {
    const before = store.state(reference, twin).network;
    return [align(store.state(run, index).network, gaps, before), before];
  });
  return { ...residual(pairs), states: pairs.length, models: [] };
}

function keyOf({ bias, conditions }: StateValues): string {
  const millivolts = Object.entries(bias).map(([name, volts]) => `${name}=${Math.round(volts * 1e3)}`);
  return millivolts.sort().join() + conditionsKey(conditions);
}
