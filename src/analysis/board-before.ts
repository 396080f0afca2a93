import { objects } from "../findings/finding.js";
import type { Store, Unit } from "../records/store.js";
import type { BoardBefore } from "../tuning/connection/same-board.js";

/** How many of the latest runs are looked through, and how many states of the one that is found are compared. */
const MOST = 32;

/**
 * A run of the board of this kind that was last measured here under another serial, on so many `ports`: its latest with a
 * model, which answers for any state, or else its latest. A run that was found to have the wrong board on says nothing
 * of its serial's board. Undefined if there is none, or if this board has no serial.
 */
export function runOfBoardBefore(store: Store, { board, serial }: Unit, ports: number): number | undefined {
  if (serial === null) return undefined;
  const others = store
    .runs({ board, limit: MOST })
    .toSorted((a, b) => b.run - a.run)
    .filter((run) => {
      if (run.serial === null || run.serial === serial || store.layout(run.run)?.z0.length !== ports) return false;
      const { source, foreign, findings } = store.provenance(run.run);
      const wasWrong = findings.some((found) => objects(found) && ["same-board", "other-board"].includes(found.code));
      return source && !foreign && !wasWrong;
    });
  const ofLast = others.filter((run) => run.serial === others[0].serial);
  return (ofLast.find(({ run }) => store.models(run).length > 0) ?? ofLast.at(0))?.run;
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
