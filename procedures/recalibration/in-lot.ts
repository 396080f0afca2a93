import { orderStates } from "../../src/bench/order.js";
import { type Board, zeroBias } from "../../src/board/board.js";
import { acrossTunables, fractionOf, tunablesOf } from "../../src/board/tunables.js";
import { hasCode } from "../../src/findings/errors.js";
import type { Finding } from "../../src/findings/finding.js";
import type { Bias } from "../../src/index.js";
import type { Lot } from "../../src/model/circuit/lot.js";
import { stateAt } from "../../src/model/state-space.js";
import type { Diagnosis } from "./diagnosis.js";
import { isOff, isUnsure } from "./draft.js";
import { measureFitVerify, type Verified } from "./loop.js";
import type { Measurements } from "./measurements.js";
import type { Context, Task } from "./settings.js";

/**
 * The order of the `planned` states for a board of a lot, which can spare only one check of the settling time. A lag shows
 * most after a long fall, so the run comes `from` the top of every part's range to the lowest of the lot's states.
 */
export function routeInLot(board: Board, planned: readonly Bias[], { states }: Lot): { from: Bias; first: Bias[] } {
  const tunables = tunablesOf(board);
  const height = (bias: Bias): number =>
    Math.max(...acrossTunables(board, bias).map((value, at) => fractionOf(tunables[at], value)));
  const [lowest, ...others] = planned.slice(0, states).sort((a, b) => height(a) - height(b));
  return {
    from: stateAt(
      board,
      tunables.map(() => 1),
    ),
    first: [lowest, ...orderStates(board, others, lowest), ...planned.slice(states)],
  };
}

/** A board that is like the earlier ones of its lot needs only a few planned states, and those of its entries. */
export async function tryAsOneOf(
  lot: Lot,
  context: Context,
  task: Task,
  measured: Measurements,
  diagnosis: Diagnosis,
  first: readonly Bias[],
): Promise<{ isDone: boolean; verified?: Verified; unlike?: Finding }> {
  await measured.take(first.slice(measured.counts.plan, lot.states - 1), "plan", 1 + task.entries);
  const planned = measured.start(first.slice(measured.counts.plan, lot.states), "plan", task.entries);
  const before = diagnosis.connection({ lot });
  await planned();
  if (before.unlike || before.finding) return { isDone: false, unlike: before.unlike };
  const verified = await measureFitVerify(context, { ...task, checks: 0 }, measured, before.netlist).catch((error) => {
    // Entries' sweeps that are wrong can bend so short a fit beyond physics. The whole run then names their fault.
    if (!hasCode(error, "gain-above-unity")) throw error;
  });
  if (!verified) return { isDone: false };
  const atZero = measured.startMove(zeroBias(context.board));
  const { unlike, finding: fault, remark } = diagnosis.connection({ lot });
  await atZero();
  const isSure = !unlike && !fault && !verified.judged.some((each) => isUnsure(each) || isOff(each));
  if (isSure && remark) context.warn(remark);
  // More states do not help against a bench that has not repeated.
  return { isDone: isSure || !verified.isSound, verified, unlike };
}
