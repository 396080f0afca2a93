import type { Bias } from "../base/bias.js";
import type { BenchDescription } from "../bench/bench.js";
import { orderStates } from "../bench/order.js";
import { legalBias } from "../board/limits.js";
import { isReachable, roundBias } from "../board/scale.js";

type Limits = Pick<BenchDescription, "board" | "scales">;

/** Returns the bias if it is legal and the bench's sources can make it. Otherwise throws an `InputError`. */
export function settableBias({ board, scales }: Limits, bias: Bias): Bias {
  const legal = legalBias(board, bias);
  // `roundBias` words the refusal. It is slower than the test, so it is called only where the test fails.
  if (!board.controls.every((control) => isReachable(scales[control], legal[control]))) roundBias(board, scales, legal);
  return legal;
}

/** Checks every state of a list, and returns them in an order that keeps travel low. */
export function orderedPlan(limits: Limits, states: readonly Bias[]): Bias[] {
  const settable = states.map((bias) => settableBias(limits, bias));
  return orderStates(limits.board, settable);
}
