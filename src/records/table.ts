import { z } from "zod";
import { adaptiveSet, waits } from "./adaptive.js";
import { biasScales } from "./board.js";
import { OBJECTIVES } from "./choices.js";
import { anyNumber, bias, byName, conditions, list, number, shape, text, time, units, uuid } from "./fields.js";
import { findings } from "./finding.js";
import { band, frequencyRange, network } from "./network.js";

import { planes } from "./planes.js";

import { radiation } from "./radiation.js";

const figures = {
  /** Transducer gain. With the antenna on it is an estimate, or null. */
  gainDb: anyNumber.nullable(),
  reflectionDb: anyNumber,
  /** With several radio ports only: 1 − Σ|S_mn|² of the worse port. */
  efficiencyDb: anyNumber.optional(),
  /** With several radio ports only. */
  couplingDb: anyNumber.optional(),
  /** The gain times the antenna's radiation efficiency, where that was given. */
  totalEfficiencyDb: anyNumber.optional(),
};
const performance = shape(figures);

/** The worst over a band, edges included, and over the radio ports. */
export interface Performance extends z.infer<typeof performance> {}

const link = shape({
  ...frequencyRange,
  reflectionDb: anyNumber,
  couplingDb: anyNumber,
  meetsMatch: z.boolean(),
  meetsCoupling: z.boolean(),
});

/** How a state does in one direction of a band, on a board with several radio ports. */
export interface LinkReport extends z.infer<typeof link> {}

const entry = shape({
  ...figures,
  band: text,
  scenario: text,
  /** What it is for. An entry for all of the table's conditions has none. */
  conditions: conditions.optional(),
  /** For an entry for all conditions: the most that it loses against the entry for one of them. */
  costDb: anyNumber.optional(),
  /** The next lower conditions whose state is another solution than this one, so that nothing may be interpolated between. */
  jumpsFrom: list(conditions).optional(),
  /** What it gives up to stay close to its neighbours, where that is more than the 0.01 dB of every entry. */
  tieDb: anyNumber.optional(),
  bias,
  /** DAC codes, where a bench is known; negative where the polarity is reversed. */
  codes: byName(z.int()).nullable(),
  /** The antenna with no tuner. */
  untuned: performance.nullable(),
  /** Whether the reflection is within the table's limit: at most −6 dB by default. */
  meetsMatch: z.boolean(),
  /** Whether the gain is within the table's limit: at least −1.25 dB by default. */
  meetsGain: z.boolean().nullable(),
  /** With several radio ports only: coupling at most −10 dB. */
  meetsCoupling: z.boolean().optional(),
  /** With several radio ports only: one per uplink and downlink of the band. */
  links: list(link).optional(),
  /** Measured on the bench at this entry's voltages. */
  verified: performance.nullable(),
  /** The error bar on the objective's figure: the truth lies within ± this at least 9 times in 10. */
  errorDb: anyNumber.optional(),
  /** The gain that this entry may lose against the board's true best state. */
  atStakeDb: anyNumber.optional(),
  /** Set where the antenna was on, so that the tuner's own loss could only be estimated. */
  gainEstimated: z.literal(true).optional(),
  /** For an entry that was kept from an earlier table: when it was made. */
  keptFrom: time.optional(),
});

export interface TableEntry extends z.infer<typeof entry> {}

const scenario = shape({
  name: text,
  file: text,
  antenna: network,
  radiation: radiation.optional(),
  /** Where it was measured, in words, if its file was exported from a run of ours. */
  planes: text.optional(),
});
export interface Scenario extends z.infer<typeof scenario> {}

const limits = shape({ reflectionDb: number, gainDb: number });

/** What an entry must reach over its whole band. */
export interface TableLimits extends z.infer<typeof limits> {}

const lotBoard = shape({
  serial: text,
  /** The uuid of its own table. */
  table: uuid,
  /** The most that an entry of the lot's table loses against the board's own, and which entry that is. */
  lossDb: anyNumber,
  entry: text,
  /** Whether it reaches its limits with its own table, and with the lot's. That is made to suit only those that do by themselves. */
  passesOwn: z.boolean(),
  passes: z.boolean(),
});

const lot = shape({
  tag: text,
  boards: list(lotBoard),
  leftOut: list(shape({ serial: text.nullable(), reason: text })),
  /** Of the boards that it was made to suit. */
  worstLossDb: anyNumber,
  /** How many boards pass with their own tables and with this one. `of` also counts those left out for a fault of theirs. */
  yield: shape({ own: z.int(), shared: z.int(), of: z.int() }),
  /** Whether any limit was set. If none was, no table can fail a board. */
  hasLimits: z.boolean(),
});

/** How the boards of a lot do with one table for all of them. */
export interface LotOutcome extends z.infer<typeof lot> {}

export const table = shape({
  objective: z.enum(OBJECTIVES),
  bands: list(band),
  /** Empty where the board was measured with the antenna on. */
  scenarios: list(scenario),
  /** Each set of conditions under which the board was measured for it. Absent where none was set. */
  conditions: list(conditions, 1).optional(),
  units: units.optional(),
  /** Where its antenna is taken to be connected. Absent in a table of release 0.2 or earlier. */
  planes: planes.optional(),
  /** Where it was made from several models, their uuids: one for each set of conditions, and in a lot for each board. */
  models: list(uuid).optional(),
  /**
   * One per band, scenario and set of conditions, in that order. With several sets, one for all of them follows those.
   * A table that keeps earlier entries may lack some pairs of band and scenario.
   */
  entries: list(entry),
  /** With several scenarios, the same for the scenario "all": the state whose worst scenario is best. Else empty. */
  acrossScenarios: list(entry),
  /** Only where asked for: each band's states for any antenna. With several conditions, a set for all and one for each. */
  adaptive: list(adaptiveSet).optional(),
  /** The steps behind its codes, and the waits of that bench. Where they are missing, those of its run hold. */
  scales: biasScales.optional(),
  waits: waits.optional(),
  /** Only in the table for all boards of a lot. It belongs to no serial, and is never active. */
  lot: lot.optional(),
  /** What was noticed about it, its verification and the traces behind it. */
  findings,
  /** Only where the user set a limit. */
  limits: limits.optional(),
  /** Those of the `limits` that the user set, the others being defaults. Where it is missing, all count as set. */
  required: shape({ reflectionDb: number.optional(), gainDb: number.optional() }).optional(),
});

export interface LookupTable extends z.infer<typeof table> {}
