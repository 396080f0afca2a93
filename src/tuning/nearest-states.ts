import type { Bias } from "../base/bias.js";
import type { BiasScales } from "../board/scale.js";
import { biasOf } from "./cases.js";
import { biasSpace, type Modelled } from "./space.js";
import { nearestStep } from "./steps.js";

/**
 * Returns each of `states` moved to the nearest steps of the bench's `scales`, within what `model` was fitted to.
 * `model` may be just `{ board }`. Throws `InputError` if the sources reach no such state.
 */
export function nearestStates(model: Modelled, scales: BiasScales, states: readonly Bias[]): Bias[] {
  const { controls } = model.board;
  const space = biasSpace(model, scales);
  const anywhere = controls.map(() => 0);
  return states.map((bias) => {
    const volts = space.voltsAt(anywhere, (index, _, range) => {
      const wanted = Math.min(range.maxVolts, Math.max(range.minVolts, bias[controls[index]]));
      return nearestStep(scales[controls[index]], wanted, range);
    });
    return biasOf(model.board, volts);
  });
}
