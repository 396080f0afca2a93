import type { Bias } from "../base/bias.js";
import { controlOf } from "../board/controls.js";
import { controlRanges } from "../board/limits.js";
import { roundBias } from "../board/scale.js";
import { everyOne } from "./attempts.js";
import { type Move, takeStep } from "./climb.js";
import type { Output } from "./output.js";
import { travel } from "./polarity.js";
import { resent } from "./send-step.js";

/** Takes settled outputs to a legal bias that lies on their steps, or as near to it as their errors allow. */
export async function walk(move: Move, target: Bias): Promise<void> {
  const { outputs } = move;
  const stays = outputs.every(({ control, volts }) => volts === target[control]);
  if (stays && resent(outputs).length > 0) await takeStep(move, {}, false);
  await turnRound(move, target);
  await travel(move, target);
  // Small errors are held back from a limit. One beyond the tolerance would leave the state far from what was asked.
  const isWrong = (output: Output): boolean => !output.isWithinTolerance(output.volts + output.errorAt(output.volts));
  if (outputs.some(({ control, volts }) => volts !== target[control]) && outputs.some(isWrong)) {
    await everyOne(outputs, (output) => output.verify(true));
  }
}

/** A part with hysteresis is repeatable only if it always comes from the same end of its range. */
async function turnRound(move: Move, target: Bias): Promise<void> {
  const { board, scales } = move;
  const sides = new Map<Output, "below" | "above">();
  let turn = target;
  for (const output of move.outputs) {
    const { control, volts, cameFrom } = output;
    const described = controlOf(board, control);
    const side = described.kind === "volts" ? described.approach : undefined;
    if (!side || (cameFrom === side && (side === "below" ? target[control] >= volts : target[control] <= volts)))
      continue;
    const pinned = Object.entries(turn).map(([name, at]) => [name, { minVolts: at, maxVolts: at }]);
    const free = controlRanges(board, { ...Object.fromEntries(pinned), [control]: scales[control] })[control];
    turn = { ...turn, [control]: side === "below" ? free.minVolts : free.maxVolts };
    sides.set(output, side);
  }
  if (sides.size > 0) await travel(move, roundBias(board, scales, turn));
  for (const [output, side] of sides) output.cameFrom = side;
}
