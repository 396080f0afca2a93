import { objects } from "../findings/finding.js";
import type { Store, Unit } from "../records/store.js";
import type { BoardBefore } from "../tuning/connection/same-board.js";

/** How many of the latest runs are looked through, and how many states of the one that is found are compared. */
const MOST = 32;

/**
 * The latest run that measured a board of this kind here under another serial. A run that was found to have the wrong
 * board on says nothing of its serial's board. Undefined if there is none, or if this board has no serial.
 */
export function runOfBoardBefore(store: Store, { board, serial }: Unit): number | undefined {
  if (serial === null) return undefined;
  return store
    .runs({ board, limit: MOST })
    .toSorted((a, b) => b.run - a.run)
    .find((run) => {
      if (run.serial === null || run.serial === serial || run.states === 0) return false;
      const { source, foreign, findings } = store.provenance(run.run);
      const wasWrong = findings.some((found) => objects(found) && ["same-board", "other-board"].includes(found.code));
      return source && !foreign && !wasWrong;
    })?.run;
}

export function boardBefore(store: Store, run: number): BoardBefore {
  const { serial, states } = store.run(run);
  const [model] = store.models(run);
  return {
    ...{ run, serial: serial ?? "" },
    samples: Array.from({ length: Math.min(states, MOST) }, (_, index) => {
      const { set, network } = store.state(run, index);
      return { bias: set, network };
    }),
    model: model && store.model(model.id).model,
  };
}
