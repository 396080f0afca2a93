import { matrixOf } from "../src/rf/matrix.js";
import { networkOf, Z0 } from "../src/rf/network.js";
import type { Dut } from "./device.js";

function ideal(reflection: number, transmission: number): Dut {
  const s = matrixOf(2, 2, (row, column) => [row === column ? reflection : transmission, 0]);
  return (frequencies) => networkOf(frequencies, [Z0, Z0], () => s);
}

/** An ideal calibration kit: each reflection standard on both ports at once, and a flush thru. */
export const STANDARDS: Record<"short" | "open" | "load" | "thru", Dut> = {
  short: ideal(-1, 0),
  open: ideal(1, 0),
  load: ideal(0, 0),
  thru: ideal(0, 1),
};
