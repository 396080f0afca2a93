import { type Conditions, sameConditions } from "../base/conditions.js";
import { objects } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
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

/** What that run knows of its board. Where it has states under these `conditions`, only those count. */
export function boardBefore(store: Store, run: number, conditions?: Conditions): BoardBefore {
  const { serial, board } = store.run(run);
  const likeToday = <T extends { conditions?: Conditions }>(all: readonly T[]): readonly T[] => {
    const alike = all.filter((each) => sameConditions(each.conditions, conditions));
    return alike.length > 0 ? alike : all;
  };
  const modelOfRun = (id: number): FittedModel | undefined => {
    const [summary] = likeToday(store.models(id));
    return summary && store.model(summary.id).model;
  };
  const neighbour = store
    .runs({ board: board?.name, before: run, limit: MOST })
    .find((other) => other.serial !== null && other.serial !== serial && store.models(other.run).length > 0);
  return {
    ...{ run, serial: serial ?? "" },
    samples: likeToday(store.stateInfos(run))
      .slice(0, MOST)
      .map(({ index, set }) => ({ bias: set, network: store.state(run, index).network })),
    model: modelOfRun(run),
    neighbour: neighbour && modelOfRun(neighbour.run),
  };
}
