import type { Finding } from "../findings/finding.js";
import type { Complex } from "../rf/complex.js";

// What `designDecoupling` gives: plain data, as `design decouple --json` prints it. Ports count from 1, and
// reactances are in Ω, positive for a coil.

export interface Bridge {
  readonly ports: readonly [number, number];
  readonly x: number;
}

/** One reactance in series with each element (0 is a wire), then bridges between pairs on the radio side. */
export interface Stage {
  readonly kind: "DN1" | "DN2" | "DN3";
  readonly series: readonly number[];
  readonly bridges: readonly Bridge[];
}

/** Matches one port to 50 Ω. */
export interface LSection {
  readonly series: number;
  /** To ground; null where none is needed. */
  readonly shunt: number | null;
  /** The end of the series part that the shunt part stands on. */
  readonly shuntAt: "antenna" | "radio";
}

/** The stronger of S_mn and S_nm. */
export interface Coupling {
  readonly ports: readonly [number, number];
  /** As measured, in the data's own reference impedances. */
  readonly unmatchedDb: number;
  /** With every element matched at once and no decoupling. */
  readonly matchedDb: number;
  /** With the stages, and every port matched again. */
  readonly decoupledDb: number;
}

/** One part of the stages or L-sections. Both values are null at 0 Hz. */
export interface DesignedPart {
  /** By its place, so the same at every frequency: stage1_series2, stage1_bridge1_2, match2_series. */
  readonly name: string;
  readonly x: number;
  readonly henries: number | null;
  readonly farads: number | null;
}

/** The span around a design frequency over which its fixed parts keep −6 dB match and −10 dB coupling. */
export interface Bandwidth {
  readonly fromHz: number;
  readonly toHz: number;
  /** It reaches an end of the data, so the true span may be wider. */
  readonly truncated: boolean;
}

export interface DecouplingPoint {
  readonly hz: number;
  /** How many elements have a coupling above −10 dB once all are matched. */
  readonly k: number;
  /** Those elements. */
  readonly elements: readonly number[];
  readonly network: "none" | Stage["kind"] | "cascade";
  /** Antenna side first. Empty where none is needed or none was found. */
  readonly stages: readonly Stage[];
  /** Every coupling is at most −10 dB after matching. Where it is false, `problem` says why. */
  readonly solved: boolean;
  readonly problem: string | null;
  readonly passive: boolean;
  readonly reciprocal: boolean;
  /** Z_R: the source impedances that match all bare elements at once; empty where there are none. */
  readonly references: readonly Complex[];
  readonly couplings: readonly Coupling[];
  /** One per port, on the radio side of the stages; empty where the point is not solved. */
  readonly matching: readonly LSection[];
  readonly parts: readonly DesignedPart[];
  readonly bandwidth: Bandwidth | null;
}

export interface Span {
  readonly min: number;
  readonly max: number;
}

/** The values that one part takes across a band. A part with both `henries` and `farads` changes its kind. */
export interface TuningRange {
  readonly band: string;
  readonly part: string;
  readonly x: Span;
  readonly henries: Span | null;
  readonly farads: Span | null;
  /** False where some frequency of the band does without this part. */
  readonly throughout: boolean;
}

export interface Decoupling {
  readonly ports: number;
  /** Coils have Q = 50 and capacitors 0.3 Ω in series; else all parts are lossless. */
  readonly realistic: boolean;
  readonly points: readonly DecouplingPoint[];
  readonly ranges: readonly TuningRange[];
  readonly findings: readonly Finding[];
}
