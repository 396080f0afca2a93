import { type Conditions, sameConditions } from "../base/conditions.js";
import { encodeJson } from "../base/json.js";
import type { Board } from "../board/board.js";
import type { Provenance } from "../records/records.js";
import type { Store } from "../records/store.js";

/** The latest boards stand for the lot, so that it can follow a slow change of its parts or its bench. */
const MOST_BOARDS = 8;
const MOST_RUNS = 64;
/** So many boards in a row that were unlike the others mean a new reel or a changed bench, and the lot starts afresh. */
const NEW_LOT = 3;

/** A board, and how it is being measured. */
export interface Measuring extends Provenance {
  readonly board: Board;
  readonly serial: string | null;
  readonly conditions?: Conditions;
}

/**
 * The ids of the models that a board can learn from, the newest first. Each other serial is judged by its latest
 * recalibration, which must have been made in the same way, and have passed with nothing accepted and nothing unlike.
 */
export function modelsOfLot(store: Store, now: Measuring): number[] {
  const runs = store.runs({ board: now.board.name, procedure: "recalibrate", limit: MOST_RUNS });
  const [way, seen] = [wayOf(now.board, now), new Set([null, now.serial])];
  const ids: number[] = [];
  let unlikeInARow = 0;
  for (const { run, serial, status } of runs.toSorted((a, b) => b.run - a.run)) {
    if (ids.length === MOST_BOARDS || unlikeInARow === NEW_LOT) break;
    if (seen.has(serial)) continue;
    seen.add(serial);
    if (status !== "done") continue;
    const { board, provenance } = store.run(run);
    const { findings, foreign } = provenance;
    if (foreign || wayOf(board, provenance) !== way || findings.some(({ effect }) => effect !== "notes")) continue;
    unlikeInARow = findings.some(({ code }) => code === "unlike-lot") ? unlikeInARow + 1 : 0;
    // A later `fit` may have added models to the run.
    const own = store.models(run).findLast(({ conditions }) => sameConditions(conditions, now.conditions));
    if (own && unlikeInARow === 0) ids.push(own.id);
  }
  return ids;
}

/** Equal for two runs whose traces differ only as their boards do. A new calibration of the same bench changes nothing. */
function wayOf(board: Board | null, { instruments, settings, setup, fixtures = [], scales }: Provenance): string {
  const analyser = instruments?.find(({ name }) => name === "vna")?.identity;
  return encodeJson([board, analyser, settings?.segments, setup?.parameters, setup?.processing, fixtures, scales]);
}
