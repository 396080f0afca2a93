import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { Layout } from "../records/records.js";
import type { Store } from "../records/store.js";

/** The board and layout of a run that a model can be fitted to or compared with. */
export function measuredRun(store: Store, run: number): { board: Board; layout: Layout } {
  const { board } = store.run(run);
  const layout = store.layout(run);
  if (!layout) throw new InputError(`Run ${run} has no measured states.`);
  if (!board) throw new InputError(finding("no-board", { run }));
  const [{ set }] = store.states(run);
  const missing = board.controls.filter((control) => set[control] === undefined);
  if (missing.length > 0) {
    throw new InputError(finding("no-control", { run, controls: missing }));
  }
  return { board, layout };
}
