import type { BiasScales } from "../bench/scale.js";
import type { Bias } from "../model/board.js";
import { biasSpace, type Modelled } from "./space.js";
import { nearestStep } from "./steps.js";

/** Each state moved to the nearest steps that the bench can reach and, where there is a model, that it can predict. */
export function nearestStates(model: Modelled, scales: BiasScales, states: readonly Bias[]): Bias[] {
  const { controls } = model.board;
  const space = biasSpace(model, scales);
  const anywhere = controls.map(() => 0);
  return states.map((bias) => {
    const volts = space.voltsAt(anywhere, (index, _, range) => {
      const wanted = Math.min(range.maxVolts, Math.max(range.minVolts, bias[controls[index]]));
      return nearestStep(scales[controls[index]], wanted, range);
    });
    return Object.fromEntries(controls.map((control, index) => [control, volts[index]]));
  });
}
