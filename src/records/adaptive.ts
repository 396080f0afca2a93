import { z } from "zod";
import { anyNumber, bias, byName, conditions, list, number, numbers, shape, text, time } from "./fields.js";

/** The most states that a band keeps. More would gain less than a detector's noise loses. */
export const MOST_ADAPTIVE = 32;

const entry = shape({
  bias,
  /** DAC codes, where a bench is known; negative where the polarity is reversed. */
  codes: byName(z.int()).nullable(),
  /** The board in this state at the set's frequencies, in 50 Ω, laid out as `Network.s`. */
  s: numbers,
  /** For a state that was measured: the RMS difference between its trace and `s`. */
  verifiedDb: anyNumber.optional(),
});

/** One of the states among which a radio with a detector chooses. */
export interface AdaptiveEntry extends z.infer<typeof entry> {}

export const adaptiveSet = shape({
  band: text,
  /** Under which `s` holds. A band's sets all have the same states, and the one for all conditions has their mean `s`. */
  conditions: conditions.optional(),
  /** Where the detector reads: the centre of the band, or of its uplink. */
  detectorHz: number,
  /** That, and the edges of each range of the band, rising. */
  frequencies: list(number, 1),
  /** The radio begins with the first, which is the best single state. */
  entries: list(entry, 1, MOST_ADAPTIVE),
  /** Set where the states serve only the loads that reflect at most this much against the table's antennas. */
  around: number.optional(),
  /** The mean over the loads that it serves, at the detector's frequency: with adapting, and with the first entry alone. */
  meanGainDb: anyNumber,
  fixedGainDb: anyNumber,
  /** For a set that was kept from an earlier table: when it was made. */
  keptFrom: time.optional(),
}).refine(
  ({ entries, frequencies, detectorHz }) =>
    frequencies.includes(detectorHz) && entries.every(({ s }) => s.length === 8 * frequencies.length),
  "its S-parameters do not fit its frequencies",
);

/** The states that together serve any antenna in one band. */
export interface AdaptiveSet extends z.infer<typeof adaptiveSet> {}

export const waits = shape({ stepMs: number, relayMs: number });

/** How long a bench waits after a step of the bias, and after it has switched a polarity relay. */
export interface BiasWaits extends z.infer<typeof waits> {}
