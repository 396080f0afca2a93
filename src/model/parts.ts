/** The node that every port is measured against. */
export const GROUND = "gnd";

interface TwoTerminal {
  readonly name: string;
  readonly nodes: readonly [string, string];
}

export interface Resistor extends TwoTerminal {
  readonly kind: "resistor";
  readonly ohms: number;
}

/** ωL·(1/Q + j), in parallel with the capacitance that resonates with it at `srfHz`. */
export interface Inductor extends TwoTerminal {
  readonly kind: "inductor";
  readonly henries: number;
  readonly q?: number;
  readonly srfHz?: number;
}

export interface Capacitor extends TwoTerminal {
  readonly kind: "capacitor";
  readonly farads: number;
  readonly seriesOhms?: number;
}

/** A transmission line over ground, from one node to the other. */
export interface Line extends TwoTerminal {
  readonly kind: "line";
  readonly ohms: number;
  readonly delaySeconds: number;
  /** At 1 GHz; it grows with the square root of frequency. */
  readonly lossDb?: number;
}

/** C(V) in series with a resistance and the package's inductance. */
export interface Varactor extends TwoTerminal {
  readonly kind: "varactor";
  readonly law: CapacitanceLaw;
  readonly seriesOhms: number;
  readonly seriesHenries: number;
  /** The control voltages on its two sides, or null for ground. The reverse voltage is cathode − anode. */
  readonly cathode: string | null;
  readonly anode: string | null;
  /** The reverse voltage may run from 0 to this. */
  readonly maxVolts: number;
}

export type Part = Resistor | Inductor | Capacitor | Line | Varactor;

export type CapacitanceLaw =
  | { readonly cjo: number; readonly vj: number; readonly m: number; readonly cp: number }
  | { readonly volts: readonly number[]; readonly farads: readonly number[] };

/** C(V) = CJO / (1 + V/VJ)^M + CP, or a table, in which log C is linear in log(1 + V) between rows. */
export function capacitance(law: CapacitanceLaw, reverseVolts: number): number {
  if ("cjo" in law) return law.cjo / (1 + reverseVolts / law.vj) ** law.m + law.cp;
  const { volts, farads } = law;
  let row = 0;
  while (row < volts.length - 2 && reverseVolts > volts[row + 1]) row++;
  const fraction = Math.log((1 + reverseVolts) / (1 + volts[row])) / Math.log((1 + volts[row + 1]) / (1 + volts[row]));
  return farads[row] * (farads[row + 1] / farads[row]) ** fraction;
}
