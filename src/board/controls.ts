import type { Board, DeclaredRange } from "../records/board.js";

export type { DeclaredRange };

/** The fields of a `Board` that describe its controls. */
type Controlled = Pick<Board, "controls" | "parts" | "declared">;

/** A control that takes volts. Its legal values follow from the board's limits. */
export interface VoltageControl {
  readonly name: string;
  readonly kind: "volts";
  readonly rest: 0;
  /** For a part with hysteresis: every state is to be reached from this side. */
  readonly approach?: "below" | "above";
}

/** A control that takes the whole numbers from 0 to `maxCode`. It is never ramped. */
export interface CodeControl {
  readonly name: string;
  readonly kind: "code";
  readonly bits: number;
  readonly maxCode: number;
  /** The code that it holds when the outputs are off. */
  readonly rest: number;
}

/** A control is a name with legal values. */
export type Control = VoltageControl | CodeControl;

/** What the board's parts, or its own list of controls, say about one control. A name that it lacks counts as volts. */
export function controlOf(board: Controlled, name: string): Control {
  const range = board.declared?.find(({ plus, minus }) => plus === name && minus === null);
  let { bits, rest = 0, approach } = range ?? {};
  for (const part of board.parts) {
    if (part.kind === "bank" && part.control === name) ({ bits, rest } = part);
    if (part.kind === "varactor" && part.cathode === name) approach ??= part.approach;
  }
  if (bits !== undefined) return { name, kind: "code", bits, maxCode: 2 ** bits - 1, rest };
  return { name, kind: "volts", rest: 0, ...(approach && { approach }) };
}

/** The board's controls, in the order of `board.controls`. */
export function controlsOf(board: Controlled): Control[] {
  return board.controls.map((name) => controlOf(board, name));
}

export function isCode(board: Controlled, name: string): boolean {
  return controlOf(board, name).kind === "code";
}
