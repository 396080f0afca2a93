import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { builtInBoards, loadBoard } from "../../../boards/load.js";
import { layoutOf } from "../../../src/analysis/views/run-index.js";
import { suggest } from "../../../src/base/suggest.js";
import type { Board } from "../../../src/board/board.js";
import { parseBoard } from "../../../src/board/board-file.js";
import { controlsSchema } from "../../../src/board/control-schema.js";
import { boardFileFor } from "../../../src/exchange/found-board.js";
import { InputError } from "../../../src/findings/errors.js";
import type { Store } from "../../../src/records/store.js";
import { ofRun, shortText } from "../input.js";
import { get, view } from "../route.js";

const value = z.union([z.number(), shortText]).optional();

/** A board that was found from measurements, with the name and the ranges that the user gives it. */
export const newBoard = z.strictObject({
  name: shortText.trim().min(1, "expected a name for the board"),
  controls: z.record(shortText, z.strictObject({ min: value, max: value, bits: value })).default({}),
});

export type NewBoard = z.output<typeof newBoard>;

/** The controls of a board that was found, as a board file gives them. */
export type FoundControls = NewBoard["controls"];

export const boardRoutes = [
  get("/boards", "quick", {}, boardNames),
  view("/runs/:run/controls", "analysis", ofRun, (store, { run }) => ({
    controls: controlsIn(boardFileOf(store, run)),
  })),
];

function boardNames(store: Store): string[] {
  return [...new Set([...builtInBoards(), ...store.facets().boards])];
}

/** A built-in board, or a user's as the newest of its runs holds it. The name is never taken for a path. */
export function boardNamed(store: Store, name: string): Board {
  if (builtInBoards().includes(name)) return loadBoard(name);
  const [newest] = store.runs({ board: name, archived: "any", limit: 1 });
  const board = newest && store.run(newest.run).board;
  if (!board) throw new InputError(`There is no board "${name}" here. ${suggest(name, boardNames(store))}`);
  return board;
}

/** The board file that a stored run's states suggest. */
export function boardFileOf(store: Store, run: number): string {
  return boardFileFor([{ layout: layoutOf(store, run), states: store.stateInfos(run) }]).text;
}

export function controlsIn(boardFile: string): FoundControls {
  const ranges = parsed(boardFile).declared?.filter(({ minus }) => minus === null) ?? [];
  return Object.fromEntries(
    ranges.map(({ plus, minVolts: min, maxVolts: max, bits }) => [plus, bits === undefined ? { min, max } : { bits }]),
  );
}

/**
 * The board of `boardFile`, as the user has confirmed it for new runs or for `run`. Throws `InputError` if a range leaves
 * out what was measured, or the name is that of another board.
 */
export function confirmedBoard(store: Store, boardFile: string, { name, controls }: NewBoard, run?: number): Board {
  const found = parsed(boardFile);
  const unknown = Object.keys(controls).find((control) => !found.controls.includes(control));
  if (unknown) throw new InputError(`There is no control "${unknown}" here. ${suggest(unknown, found.controls)}`);
  const { data: ranges, error } = controlsSchema.safeParse(controls);
  if (error) throw new InputError(`${error.issues[0].path.join(", ")}: ${error.issues[0].message}.`);
  const declared = found.declared?.map((measured) => {
    const { plus, minus, minVolts, maxVolts } = measured;
    if (minus !== null || !Object.hasOwn(ranges, plus)) return measured;
    if (ranges[plus].minVolts <= minVolts && ranges[plus].maxVolts >= maxVolts) return { plus, minus, ...ranges[plus] };
    throw new InputError(`The range of ${plus} must hold all that was measured, from ${minVolts} to ${maxVolts}.`);
  });
  const board = { ...found, name, declared };
  const isTaken =
    builtInBoards().includes(name) ||
    store.runs({ board: name, archived: "any", limit: 2 }).some((other) => other.run !== run);
  if (isTaken && !isDeepStrictEqual(boardNamed(store, name), board)) {
    throw new InputError(
      `Another board is named "${name}". Choose it under "Measured board", or give this one another name.`,
    );
  }
  return board;
}

function parsed(boardFile: string): Board {
  return parseBoard(Buffer.from(boardFile), "The board");
}
