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
  /** Q is `q` at 1 GHz and grows with this power of the frequency: 0.5 for the skin effect. By default it is constant. */
  readonly qExponent?: number;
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

/** A diode, BST or MEMS capacitor: C(V) in series with a resistance and the package's inductance. */
export interface Varactor extends TwoTerminal {
  readonly kind: "varactor";
  readonly law: CapacitanceLaw;
  readonly seriesOhms: number;
  readonly seriesHenries: number;
  /** The control voltages on its two sides, or null for ground. The reverse voltage is cathode − anode. */
  readonly cathode: string | null;
  readonly anode: string | null;
  /** That voltage may run from `minVolts`, which is 0 unless the part takes either sign, to `maxVolts`. */
  readonly minVolts?: number;
  readonly maxVolts: number;
  /** Against hysteresis, the control on `cathode` comes to every state from this side. */
  readonly approach?: "below" | "above";
}

/** C = base + code·step, made of one switched capacitor per bit, behind a common resistance and inductance. */
export interface Bank extends TwoTerminal {
  readonly kind: "bank";
  readonly control: string;
  readonly bits: number;
  readonly rest: number;
  readonly baseFarads: number;
  readonly stepFarads: number;
  /** In series with each bit's capacitor. */
  readonly switchOhms: number;
  readonly seriesOhms: number;
  readonly seriesHenries: number;
}

/** A two-port over ground, from a vendor's file. Its data are plain lists, as a board is stored as plain JSON. */
export interface VendorPart extends TwoTerminal {
  readonly kind: "network";
  readonly file: string;
  readonly frequencies: readonly number[];
  /** In 50 Ω, laid out as `Network.s`. */
  readonly s: readonly number[];
}

export type TunablePart = Varactor | Bank;
export type Part = Resistor | Inductor | Capacitor | Line | VendorPart | TunablePart;

export type CapacitanceLaw =
  | { readonly cjo: number; readonly vj: number; readonly m: number; readonly cp: number }
  | { readonly volts: readonly number[]; readonly farads: readonly number[] }
  | { readonly c0: number; readonly um: number }
  | { readonly c0: number; readonly pullIn: number; readonly cp: number };

export function isDiode({ law }: Pick<Varactor, "law">): boolean {
  return !("c0" in law);
}

/**
 * A diode has C = CJO / (1 + V/VJ)^M + CP, or a table in which log C is linear in log(1 + V) between rows. BST has
 * C = C0 / (1 + (V/Um)²)^(1/3). A MEMS plate has C = C0 / (1 − x) + CP, where x·(1 − x)² = (4/27)·(V/Upi)².
 */
export function capacitance(law: CapacitanceLaw, reverseVolts: number): number {
  if ("cjo" in law) return law.cjo / (1 + reverseVolts / law.vj) ** law.m + law.cp;
  if ("um" in law) return law.c0 / Math.cbrt(1 + (reverseVolts / law.um) ** 2);
  if ("pullIn" in law) {
    // The cubic's stable root, which reaches a third of the gap at pull-in.
    const travel = (4 / 3) * Math.sin(Math.asin(Math.min(1, Math.abs(reverseVolts) / law.pullIn)) / 3) ** 2;
    return law.c0 / (1 - travel) + law.cp;
  }
  const { volts, farads } = law;
  let row = 0;
  while (row < volts.length - 2 && reverseVolts > volts[row + 1]) row++;
  const fraction = Math.log((1 + reverseVolts) / (1 + volts[row])) / Math.log((1 + volts[row + 1]) / (1 + volts[row]));
  return farads[row] * (farads[row + 1] / farads[row]) ** fraction;
}
