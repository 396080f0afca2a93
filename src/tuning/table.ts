import type { Bias } from "../model/board.js";
import type { Network } from "../rf/network.js";
import type { Band } from "./bands.js";

/** The worst over a band, edges included. */
export interface Performance {
  /** Transducer gain; null where the board was measured with the antenna on. */
  readonly gainDb: number | null;
  readonly reflectionDb: number;
}

export interface TableEntry extends Performance {
  readonly band: string;
  readonly scenario: string;
  readonly bias: Bias;
  /** DAC codes, where a bench is known. */
  readonly codes: Readonly<Record<string, number>> | null;
  /** The antenna with no tuner. */
  readonly untuned: Performance | null;
  /** Reflection at most −6 dB. */
  readonly meetsMatch: boolean;
  /** Gain at least −1.25 dB. */
  readonly meetsGain: boolean | null;
  /** Measured on the bench at this entry's voltages. */
  readonly verified: Performance | null;
}

export interface Scenario {
  readonly name: string;
  readonly file: string;
  readonly antenna: Network;
}

/** A lookup table, as it is stored. */
export interface LookupTable {
  readonly objective: "gain" | "reflection" | "efficiency";
  readonly bands: readonly Band[];
  /** Empty where the board was measured with the antenna on. */
  readonly scenarios: readonly Scenario[];
  readonly entries: readonly TableEntry[];
}
