import { join } from "node:path";
import { onTestFinished } from "vitest";
import { loadBoard } from "../../boards/load.js";
import { startSimBench } from "../../sim/bench.js";
import { tunablesOf } from "../../src/board/tunables.js";
import { scratchFolder } from "./scratch.js";

/**
 * A running simulated bench that lasts for the current test. `board` is a name or an absolute path; the other options
 * are those of `startSimBench`. It adds `path` (the bench file), `folder`, `board`, `changes` (every true voltage so
 * far) and `worstExcursion()`: the volts by which any tunable part has ever been out of its range.
 */
export async function simBench({ board: boardName = "pi-tuner", onChange = undefined, ...options } = {}) {
  const board = loadBoard(boardName);
  const changes = [];
  const sim = await startSimBench({
    ...options,
    board,
    boardName,
    onChange(change) {
      changes.push(change);
      onChange?.(change);
    },
  });
  onTestFinished(() => sim.close());
  const folder = scratchFolder();
  const path = join(folder, "bench.yaml");
  sim.writeBench(path);
  const excursion = ({ across }) =>
    Math.max(
      0,
      ...tunablesOf(board).map(({ name, minVolts, maxVolts }) =>
        Math.max(Math.min(0, minVolts) - across[name], across[name] - maxVolts),
      ),
    );
  const worstExcursion = () => changes.reduce((worst, change) => Math.max(worst, excursion(change)), 0);
  return { ...sim, path, folder, board, changes, worstExcursion };
}
