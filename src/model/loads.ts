import { type Bank, capacitance, type TunablePart } from "../board/parts.js";
import { Z0 } from "../rf/network.js";

/** A capacitance in series with a resistance. */
export interface Branch {
  readonly farads: number;
  readonly ohms: number;
}

/** What a tunable part is in one state. A bank is several `branches` in parallel; `farads` and `ohms` then sum them up. */
export interface Load extends Branch {
  readonly branches?: readonly Branch[];
}

/** A tunable part's load at a voltage across it, or at a code. */
export type LoadCurve = (value: number) => Load;

/** The curve that the board file gives. A bank's common resistance belongs to the fixed network. */
export function nominalCurve(part: TunablePart): LoadCurve {
  if (part.kind === "varactor") return (volts) => ({ farads: capacitance(part.law, volts), ohms: part.seriesOhms });
  const branches = nominalBranches(part);
  return (code) => bankLoad(branches, code);
}

/** A bank's fixed capacitor, then one switched branch per bit, the least significant first. */
export function nominalBranches({
  bits,
  baseFarads,
  stepFarads,
  switchOhms,
}: Pick<Bank, "bits" | "baseFarads" | "stepFarads" | "switchOhms">): Branch[] {
  const switched = Array.from({ length: bits }, (_, bit) => ({ farads: stepFarads * 2 ** bit, ohms: switchOhms }));
  return [{ farads: baseFarads, ohms: 0 }, ...switched];
}

/** Of a list laid out as `nominalBranches`, the items that a code switches on. */
export function switchedOn<T>(branches: readonly T[], code: number): T[] {
  return branches.filter((_, at) => at === 0 || (code >> (at - 1)) & 1);
}

export function bankLoad(all: readonly Branch[], code: number): Load {
  const branches = switchedOn(all, code);
  const farads = branches.reduce((sum, branch) => sum + branch.farads, 0);
  // At low frequencies the current divides as the capacitances do.
  const ohms = branches.reduce((sum, branch) => sum + branch.ohms * (branch.farads / farads || 0) ** 2, 0);
  return { farads, ohms, branches };
}

/** The 50 Ω reflection of a load at each angular frequency, written to `into` as [point][re, im]. */
export function loadReflections(omegas: ArrayLike<number>, load: Load, into: Float64Array): void {
  branchReflections(omegas, load.branches ?? [load], into, 0);
}

/** g = (1 − y) / (1 + y), where y is Z0 times the sum of the branches' admittances jωC / (1 + jωRC). */
export function branchReflections(
  omegas: ArrayLike<number>,
  branches: readonly Branch[],
  into: Float64Array,
  offset: number,
): void {
  for (let point = 0; point < omegas.length; point++) {
    let re = 1;
    let im = 0;
    for (let at = 0; at < branches.length; at++) {
      const susceptance = omegas[point] * branches[at].farads;
      const loss = susceptance * branches[at].ohms;
      const share = (Z0 * susceptance) / (1 + loss * loss);
      re += share * loss;
      im += share;
    }
    const inverse = 2 / (re * re + im * im);
    into[offset + 2 * point] = re * inverse - 1;
    into[offset + 2 * point + 1] = -im * inverse;
  }
}
