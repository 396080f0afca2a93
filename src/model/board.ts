import type { Band } from "../tuning/bands.js";
import type { Part, Varactor } from "./parts.js";

/** Parts between named nodes, with a 50 Ω port from each of `ports` to ground. */
export interface Circuit {
  readonly ports: readonly string[];
  readonly parts: readonly Part[];
}

/** A board file, parsed. Plain data: every run stores the board that it was measured on. */
export interface Board extends Circuit {
  readonly name: string;
  readonly description: string;
  /** The first this many ports face the radio and the others the antenna. A run of only these has the antenna on. */
  readonly radioPorts: number;
  /** The names of the control voltages, in natural order. */
  readonly controls: readonly string[];
  readonly startHz: number;
  readonly stopHz: number;
  readonly bands: readonly Band[];
}

/** Volts per control voltage, such as `{ U_DC1: 5, U_DC2: 1, U_DC3: 5 }`. */
export type Bias = Readonly<Record<string, number>>;

export function varactorsOf(circuit: Circuit): Varactor[] {
  return circuit.parts.filter((part) => part.kind === "varactor");
}

export function reverseVolts({ cathode, anode }: Varactor, bias: Bias): number {
  return (cathode === null ? 0 : bias[cathode]) - (anode === null ? 0 : bias[anode]);
}

/** The reverse voltage of each varactor, in the board's order. */
export function acrossVaractors(circuit: Circuit, bias: Bias): number[] {
  return varactorsOf(circuit).map((varactor) => reverseVolts(varactor, bias));
}

/** Legal on every board. */
export function zeroBias(board: Board): Bias {
  return Object.fromEntries(board.controls.map((control) => [control, 0]));
}

/** "U_DC1 = 5 V, U_DC2 = 1 V" */
export function formatBias(bias: Bias): string {
  const voltages = Object.entries(bias).map(
    ([control, volts]) => `${control} = ${Number(Math.abs(volts) < 1e-4 ? volts.toPrecision(4) : volts.toFixed(4))} V`,
  );
  return voltages.join(", ") || "no bias";
}
