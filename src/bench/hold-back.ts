import type { Bias } from "../base/bias.js";
import { type Limit, ROUNDING_VOLTS } from "../board/limits.js";
import { codeOf, voltsOf } from "../board/scale.js";
import type { Output } from "./output.js";

type Side = { output?: Output; sign: number; push: number; worst: number };

/**
 * The setpoints nearest to `target` that keep every limit, whether the setpoints or the meters are right. A control
 * is only ever moved towards 0 V, where all limits are kept, so the search ends.
 */
export function heldBack(limits: readonly Limit[], outputs: readonly Output[], target: Bias): Bias {
  if (outputs.every(({ control, stray }) => stray(target[control]) === 0)) return target;
  const goal: Record<string, number> = { ...target };
  /** One end of a difference. `sign` is +1 where a higher voltage brings the difference nearer to its limit. */
  const sideOf = (control: string | null, sign: number): Side => {
    const output = outputs.find((candidate) => candidate.control === control);
    const volts = output ? goal[output.control] : 0;
    return { output, sign, push: sign * volts, worst: sign * volts + Math.max(0, sign * (output?.stray(volts) ?? 0)) };
  };
  const relieve = (high: string | null, low: string | null, mostVolts: number): boolean => {
    const [a, b] = [sideOf(high, 1), sideOf(low, -1)];
    const excess = a.worst + b.worst - mostVolts;
    const { output, sign, push } = a.push >= b.push ? a : b;
    if (excess <= ROUNDING_VOLTS || !output || push <= 0) return false;
    const { scale } = output.channel;
    const steps = Math.ceil(excess / scale.stepVolts - 1e-6) || 1;
    goal[output.control] = voltsOf(scale, sign * Math.max(0, codeOf(scale, push) - steps));
    return true;
  };
  const relieves = ({ plus, minus, minVolts, maxVolts }: Limit): boolean =>
    relieve(plus, minus, maxVolts) || relieve(minus, plus, -minVolts);
  while (limits.some(relieves));
  return goal;
}
