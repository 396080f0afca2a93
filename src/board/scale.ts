import type { Bias } from "../base/bias.js";
import { InputError } from "../findings/errors.js";
import type { BiasScale, BiasScales } from "../records/board.js";
import { type Board, formatBias } from "./board.js";
import { isLegal, ROUNDING_VOLTS } from "./limits.js";

export type { BiasScale, BiasScales };

/** The nearest code: the DAC register's value, with a minus sign where the polarity is reversed. */
export function codeOf(scale: BiasScale, volts: number): number {
  const size = Math.abs(volts);
  const code = Math.max(1, Math.round((size - scale.offsetVolts) / scale.stepVolts));
  return size <= Math.abs(voltsOf(scale, code) - size) ? 0 : Math.sign(volts) * code;
}

export function voltsOf(scale: BiasScale, code: number): number {
  const size = Math.max(0, scale.offsetVolts + scale.stepVolts * Math.abs(code));
  return (Math.sign(code) * Math.round(size * 1e9)) / 1e9 + 0;
}

export function isReachable(scale: BiasScale, volts: number): boolean {
  return volts >= scale.minVolts - ROUNDING_VOLTS && volts <= scale.maxVolts + ROUNDING_VOLTS;
}

/** The nearest legal bias that the channels can make. Where the nearest steps would pass a limit, it rounds inward. */
export function roundBias(board: Board, scales: BiasScales, bias: Bias): Bias {
  const { controls } = board;
  const options = controls.map((control) => {
    const scale = scales[control];
    if (!isReachable(scale, bias[control])) {
      const setting = formatBias({ [control]: bias[control] }, board);
      outOfRange(`Cannot set ${setting}: its source on this bench reaches ${scale.minVolts} to ${scale.maxVolts} V.`);
    }
    const code = codeOf(scale, bias[control]);
    const steps = [0, -1, 1, -2, 2].map((step) => voltsOf(scale, code + step));
    return steps.filter((volts) => isReachable(scale, volts));
  });
  let best: Bias | undefined;
  let least = Number.POSITIVE_INFINITY;
  const chosen: Record<string, number> = {};
  const choose = (index: number, distance: number): void => {
    if (distance >= least) return;
    if (index === controls.length) {
      if (isLegal(board, chosen)) [best, least] = [{ ...chosen }, distance];
      return;
    }
    const control = controls[index];
    // A fine channel may have to follow a coarse neighbour by many of its own steps.
    const following = controls.slice(0, index).map((other) => bias[control] + chosen[other] - bias[other]);
    const scale = scales[control];
    const extra = following.flatMap((volts) => [0, -1, 1].map((step) => voltsOf(scale, codeOf(scale, volts) + step)));
    for (const volts of new Set([...options[index], ...extra.filter((value) => isReachable(scale, value))])) {
      chosen[control] = volts;
      choose(index + 1, distance + (volts - bias[control]) ** 2);
    }
  };
  choose(0, 0);
  return best ?? outOfRange(`The bias sources have no legal steps near ${formatBias(bias, board)}.`);
}

function outOfRange(problem: string): never {
  throw new InputError(problem, { code: "setting-out-of-range" });
}
