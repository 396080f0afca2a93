import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import type { Layout } from "../records/records.js";
import type { Store } from "../records/store.js";

/** The board and layout of a run that a model can be fitted to or compared with. */
export function measuredRun(store: Store, run: number): { board: Board; layout: Layout } {
  const { board } = store.run(run);
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no measured states.`);
  if (!board) throw new InputError(`Run ${run} names no board, so it has no model. Import its files with --board.`);
  const [{ set }] = store.states(run);
  const missing = board.controls.filter((control) => set[control] === undefined);
  if (missing.length > 0) {
    throw new InputError(`Run ${run} does not record ${missing.join(", ")}. Import its files with --pattern.`);
  }
  return { board, layout };
}
