import type { Bias } from "../base/bias.js";
import type { Limit } from "../board/limits.js";
import type { Output } from "./output.js";

/**
 * The outputs to write for a step: those that support it, and then those that move. U_DC2 = 3 V may be legal only
 * while U_DC1 is at least 3 V; if the bias board has just been reset unnoticed, U_DC1 is at 0 V. So U_DC1 is written
 * again too, as are the outputs between the two, which lets neighbouring Modbus registers travel in one message.
 */
export function withSupports(limits: readonly Limit[], outputs: readonly Output[], step: Bias): Output[] {
  const written = new Set(outputs.filter(({ control }) => control in step));
  for (const output of written) {
    const { control, channel } = output;
    if (!channel.resetsUnnoticed) continue;
    const volts = step[control] ?? output.volts;
    for (const { plus, minus, minVolts, maxVolts } of limits) {
      if (plus !== control && minus !== control) continue;
      const alone = plus === control ? volts : -volts;
      const support = outputs.findIndex((other) => other.control === (plus === control ? minus : plus));
      if (support < 0 || (alone >= minVolts && alone <= maxVolts)) continue;
      const ends = [support, outputs.indexOf(output)];
      for (const other of outputs.slice(Math.min(...ends), Math.max(...ends) + 1)) {
        if (other.known && other.channel.instrument === channel.instrument) written.add(other);
      }
    }
  }
  return [...written].reverse();
}
