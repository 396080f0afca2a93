import type { Bias } from "../base/bias.js";
import { acrossTunables } from "../board/tunables.js";
import { type FittedModel, fittedRanges } from "../model/fitted.js";
import { predictedPerformance, type Target } from "./entry.js";
import { deliveredDb, worstOf } from "./performance.js";
import type { EntryKey, Performance, TableEntry } from "./table.js";

export interface EntryDiff extends EntryKey {
  readonly oldBias: Bias;
  readonly newBias: Bias;
  /** New minus old. */
  readonly movedVolts: Bias;
  /** The old voltages on today's board; null where today's model does not know them. */
  readonly oldToday: Performance | null;
  /** What keeping the old voltages would cost. Where the gain is unknown, the added mismatch and coupling loss. */
  readonly lostDb: number | null;
}

/** An old entry may lie this far outside the new model's range, since two benches round a limit to different steps. */
const SLACK_VOLTS = 0.05;

/** Compares an entry with the voltages that an older table had for it, on the board that `model` describes. */
export function diffEntry(model: FittedModel, target: Target, oldBias: Bias, entry: TableEntry): EntryDiff {
  const { band, scenario, conditions, bias, keptFrom, gainDb, reflectionDb } = entry;
  const moved = model.board.controls.map((control) => [control, Number((bias[control] - oldBias[control]).toFixed(9))]);
  const change = { band, scenario, conditions, oldBias, newBias: bias, movedVolts: Object.fromEntries(moved) };
  if (keptFrom) {
    // Today's model was not made for this entry, so it can only be compared with itself.
    const same = moved.every(([, volts]) => volts === 0);
    return { ...change, oldToday: same ? { gainDb, reflectionDb } : null, lostDb: same ? 0 : null };
  }
  const ranges = fittedRanges(model);
  const known = acrossTunables(model.board, oldBias).every(
    (volts, v) => volts >= ranges[v].minVolts - SLACK_VOLTS && volts <= ranges[v].maxVolts + SLACK_VOLTS,
  );
  if (!known) return { ...change, oldToday: null, lostDb: null };
  const [oldToday, newToday] = [oldBias, bias].map((state) => predictedPerformance(model, target, state));
  const figure = entry.efficiencyDb === undefined ? "gain" : "efficiency";
  return { ...change, oldToday, lostDb: deliveredDb(newToday, figure) - deliveredDb(oldToday, figure) };
}

/** The same for an entry that serves several models: the old state's worst case against the new one's. */
export function worstDiff(onEach: readonly EntryDiff[]): EntryDiff {
  const known = onEach.flatMap(({ oldToday, lostDb }) => (oldToday && lostDb !== null ? { oldToday, lostDb } : []));
  if (onEach.length === 1) return onEach[0];
  if (known.length < onEach.length) return { ...onEach[0], oldToday: null, lostDb: null };
  const oldToday = worstOf(known.map((each) => each.oldToday));
  const figure = oldToday.efficiencyDb === undefined ? "gain" : "efficiency";
  const newDb = Math.min(...known.map((each) => deliveredDb(each.oldToday, figure) + each.lostDb));
  return { ...onEach[0], oldToday, lostDb: newDb - deliveredDb(oldToday, figure) };
}
