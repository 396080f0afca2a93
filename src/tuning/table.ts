import type { Bias } from "../base/bias.js";
import type { Band, FrequencyRange } from "../rf/bands.js";
import { MATCHED_DB } from "../rf/merit.js";
import type { Network } from "../rf/network.js";

export const OBJECTIVES = ["gain", "reflection", "efficiency"] as const;

/** What a lossless network delivers at a reflection of −6 dB. */
export const GAIN_LIMIT_DB = -1.25;

/** What an entry must reach over its whole band. */
export interface TableLimits {
  readonly reflectionDb: number;
  readonly gainDb: number;
}

export const USUAL_LIMITS: TableLimits = { reflectionDb: MATCHED_DB, gainDb: GAIN_LIMIT_DB };

/** The scenario of a table whose board was measured with the antenna on, unless the user names it. */
export const AS_MEASURED = "as-measured";
/** The scenario of the entries in `acrossScenarios`. */
export const ALL_SCENARIOS = "all";

/** The worst over a band, edges included, and over the radio ports. */
export interface Performance {
  /** Transducer gain. With the antenna on it is an estimate, or null. */
  readonly gainDb: number | null;
  readonly reflectionDb: number;
  /** With several radio ports only: 1 − Σ|S_mn|² of the worse port. */
  readonly efficiencyDb?: number;
  /** With several radio ports only. */
  readonly couplingDb?: number;
}

/** How a state does in one direction of a band, on a board with several radio ports. */
export interface LinkReport extends FrequencyRange {
  readonly reflectionDb: number;
  readonly couplingDb: number;
  readonly meetsMatch: boolean;
  readonly meetsCoupling: boolean;
}

export interface TableEntry extends Performance {
  readonly band: string;
  readonly scenario: string;
  readonly bias: Bias;
  /** DAC codes, where a bench is known; negative where the polarity is reversed. */
  readonly codes: Readonly<Record<string, number>> | null;
  /** The antenna with no tuner. */
  readonly untuned: Performance | null;
  /** Whether the reflection is within the table's limit: at most −6 dB by default. */
  readonly meetsMatch: boolean;
  /** Whether the gain is within the table's limit: at least −1.25 dB by default. */
  readonly meetsGain: boolean | null;
  /** With several radio ports only: coupling at most −10 dB. */
  readonly meetsCoupling?: boolean;
  /** With several radio ports only: one per uplink and downlink of the band. */
  readonly links?: readonly LinkReport[];
  /** Measured on the bench at this entry's voltages. */
  readonly verified: Performance | null;
  /** The error bar on the objective's figure: the truth lies within ± this at least 9 times in 10. */
  readonly errorDb?: number;
  /** The gain that this entry may lose against the board's true best state. */
  readonly atStakeDb?: number;
  /** Set where the antenna was on, so that the tuner's own loss could only be estimated. */
  readonly gainEstimated?: true;
  /** For an entry that was kept from an earlier table: when it was made, as an ISO time. */
  readonly keptFrom?: string;
}

export interface Scenario {
  readonly name: string;
  readonly file: string;
  readonly antenna: Network;
}

/** A lookup table, as it is stored. */
export interface LookupTable {
  readonly objective: (typeof OBJECTIVES)[number];
  readonly bands: readonly Band[];
  /** Empty where the board was measured with the antenna on. */
  readonly scenarios: readonly Scenario[];
  /** One per band and scenario, band by band. A table that keeps earlier entries may lack some of these pairs. */
  readonly entries: readonly TableEntry[];
  /** With several scenarios, one per band: the state whose worst scenario is best. Else empty. */
  readonly acrossScenarios: readonly TableEntry[];
  /** For the user: bands that were left out, voltages that the model does not know. */
  readonly warnings: readonly string[];
  /** Only where the user set a limit. */
  readonly limits?: TableLimits;
  /** Why the table failed its verification, in whole sentences. */
  readonly objections?: readonly string[];
}

/** The entries with each band's across-scenario entry after its others. */
export function allEntries({ bands, entries, acrossScenarios }: LookupTable): TableEntry[] {
  return bands.flatMap(({ name }) => [...entries, ...acrossScenarios].filter(({ band }) => band === name));
}
