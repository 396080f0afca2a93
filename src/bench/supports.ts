import { type Bias, type Board, varactorsOf } from "../model/board.js";
import type { Output } from "./output.js";

/**
 * The outputs that move, and those that must be written again beside them. Had their board just been reset, unseen,
 * a voltage that is legal only against another would be set against 0 V. Those in between make it one message.
 */
export function withSupports(board: Board, outputs: readonly Output[], step: Bias): Output[] {
  const written = new Set(outputs.filter(({ control }) => control in step));
  for (const output of written) {
    const { control, channel } = output;
    if (!channel.joinsWrites) continue;
    const volts = step[control] ?? output.volts;
    for (const { cathode, anode, maxVolts } of varactorsOf(board)) {
      if (cathode !== control && anode !== control) continue;
      const alone = cathode === control ? volts : -volts;
      const support = board.controls.indexOf((cathode === control ? anode : cathode) ?? "");
      if (support < 0 || (alone >= 0 && alone <= maxVolts)) continue;
      const ends = [support, outputs.indexOf(output)];
      for (const other of outputs.slice(Math.min(...ends), Math.max(...ends) + 1)) {
        if (other.channel.instrument === channel.instrument) written.add(other);
      }
    }
  }
  return [...written];
}
