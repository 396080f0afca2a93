import type { Bias } from "../base/bias.js";
import type { Board } from "../records/board.js";
import { controlsOf, isCode } from "./controls.js";
import type { Varactor } from "./parts.js";

export type { Board };

/** Parts between named nodes, with a 50 Ω port from each of `ports` to ground. */
export type Circuit = Pick<Board, "ports" | "parts">;

/** False for a device whose circuit is unknown, which has no nominal model. */
export function hasNetlist(circuit: Circuit): boolean {
  return circuit.parts.length > 0;
}

/**
 * Returns the parts of `circuit`, such as a board, that a voltage tunes: diodes, BST and MEMS capacitors, in the order
 * of the file. It throws nothing.
 */
export function varactorsOf(circuit: Circuit): Varactor[] {
  return circuit.parts.filter((part) => part.kind === "varactor");
}

/** The state with the outputs off: every voltage at 0 V and every code at rest. It is legal on every board. */
export function zeroBias(board: Board): Bias {
  return Object.fromEntries(controlsOf(board).map(({ name, rest }) => [name, rest]));
}

/** "U_DC1 = 5 V, N1 = 12". Without the board, every value is taken for volts. */
export function formatBias(bias: Bias, board?: Board | null): string {
  const values = Object.entries(bias).map(([control, value]) => {
    if (board && isCode(board, control)) return `${control} = ${value}`;
    return `${control} = ${Number(Math.abs(value) < 1e-4 ? value.toPrecision(4) : value.toFixed(4))} V`;
  });
  return values.join(", ") || "no bias";
}
