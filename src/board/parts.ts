import type { Part } from "../records/board.js";

/** The node that every port is measured against. */
export const GROUND = "gnd";

export type { Part };

type PartOf<Kind> = Extract<Part, { kind: Kind }>;
export type Resistor = PartOf<"resistor">;
export type Inductor = PartOf<"inductor">;
export type Capacitor = PartOf<"capacitor">;
export type Line = PartOf<"line">;
export type Varactor = PartOf<"varactor">;
export type Bank = PartOf<"bank">;
export type VendorPart = PartOf<"network">;
export type TunablePart = Varactor | Bank;
export type CapacitanceLaw = Varactor["law"];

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
