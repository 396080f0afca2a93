import type { BiasScales } from "../bench/scale.js";
import type { Bias } from "../model/board.js";
import type { FittedModel } from "../model/fitted.js";
import { linear } from "../spacing.js";
import { biasSpace } from "./space.js";

/** Clear of the limits, so that rounding to a source's steps cannot leave the voltages that the model knows. */
const MARGIN = 0.05;

/**
 * A few states that a model can predict and a bench can set. Each control takes `count` levels over its whole range,
 * each starting at another level. They are the same every time, so that one check compares with the next.
 */
export function spreadStates(model: FittedModel, scales: BiasScales, count: number): Bias[] {
  const { controls } = model.board;
  const space = biasSpace(model, scales);
  const levels = count === 1 ? [0.5] : linear(MARGIN, 1 - MARGIN, count);
  const shift = Math.max(1, Math.round(count / controls.length));
  return levels.map((_, state) => {
    const volts = space.voltsAt(controls.map((_, axis) => levels[(state + axis * shift) % count]));
    return Object.fromEntries(controls.map((control, index) => [control, Number(volts[index].toFixed(3))]));
  });
}
