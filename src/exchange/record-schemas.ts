import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";
import type { Board } from "../board/board.js";
import { isLegal } from "../board/limits.js";
import { tunablesOf } from "../board/tunables.js";
import { bits } from "../board/value-schemas.js";
import { type FittedModel, isConsistent } from "../model/fitted.js";
import type { Calibration } from "../rf/correction/calibration.js";
import { type LookupTable, OBJECTIVES } from "../tuning/table.js";

// Boards, models, tables and calibrations as they are stored, for checking those that come from elsewhere.
// Keys that are not named here pass through, so that a record arrives whole.

const positive = z.number().positive();
const strings = z.array(z.string());
/** A level in decibels may be infinite, and an estimate undefined. */
const anyNumber = z.custom<number>((value) => typeof value === "number", "expected a number");

export const bias = z.record(z.string(), z.number());
export const floats = z.instanceof(Float64Array);
export const references = z.array(positive).min(1).max(LIMITS.ports);
export const frequencies = floats.refine(
  (all) =>
    all.length > 0 &&
    all.length <= LIMITS.frequencies &&
    all.every((hz, at) => Number.isFinite(hz) && hz >= (all[at - 1] ?? 0)),
  "expected 1 to 200,001 rising frequencies",
);

const network = z
  .object({ frequencies, z0: references, s: floats })
  .refine(
    (each) => each.s.length === 2 * each.frequencies.length * each.z0.length ** 2,
    "its trace has the wrong size",
  );

const range = z.looseObject({ startHz: z.number(), stopHz: z.number(), direction: z.enum(["UL", "DL"]).optional() });
const bands = z.array(z.looseObject({ name: z.string(), ranges: z.array(range) }));

const ends = { name: z.string(), nodes: z.tuple([z.string(), z.string()]) };
const optional = z.number().optional();
const approach = z.enum(["below", "above"]).optional();
const numbers = z.array(z.number());
const voltageRange = z.looseObject({ minVolts: z.number(), maxVolts: z.number() });
const declared = voltageRange.extend({
  ...{ plus: z.string(), minus: z.string().nullable() },
  ...{ bits: bits.optional(), rest: z.int().nonnegative().optional(), approach },
});
const part = z.discriminatedUnion("kind", [
  z.looseObject({ ...ends, kind: z.literal("resistor"), ohms: z.number() }),
  z.looseObject({ ...ends, kind: z.literal("inductor"), henries: z.number(), q: optional, srfHz: optional }),
  z.looseObject({ ...ends, kind: z.literal("capacitor"), farads: z.number(), seriesOhms: optional }),
  z.looseObject({ ...ends, kind: z.literal("line"), ohms: z.number(), delaySeconds: z.number(), lossDb: optional }),
  z.looseObject({
    ...ends,
    kind: z.literal("varactor"),
    law: z.union([
      z.looseObject({ cjo: z.number(), vj: z.number(), m: z.number(), cp: z.number() }),
      z.looseObject({ volts: z.array(z.number()).min(2), farads: z.array(positive).min(2) }),
      z.looseObject({ c0: positive, um: positive }),
      z.looseObject({ c0: positive, pullIn: positive, cp: z.number() }),
    ]),
    seriesOhms: z.number(),
    seriesHenries: z.number(),
    cathode: z.string().nullable(),
    anode: z.string().nullable(),
    minVolts: z.number().nonpositive().optional(),
    maxVolts: positive,
    approach,
  }),
  z.looseObject({
    ...{ ...ends, kind: z.literal("bank"), control: z.string(), bits, rest: z.int().nonnegative() },
    ...{ baseFarads: z.number(), stepFarads: z.number(), switchOhms: z.number() },
    ...{ seriesOhms: z.number(), seriesHenries: z.number() },
  }),
  z
    .looseObject({ ...ends, kind: z.literal("network"), file: z.string(), frequencies: numbers.min(1), s: numbers })
    .refine((each) => each.s.length === 8 * each.frequencies.length, "its trace has the wrong size"),
]);

export const board: z.ZodType<Board> = z
  .looseObject({
    name: z.string().min(1),
    description: z.string(),
    ports: strings.min(1).max(LIMITS.ports),
    parts: z.array(part).max(1000),
    radioPorts: z.int().positive(),
    controls: strings.max(2 * LIMITS.varactors),
    startHz: positive,
    stopHz: positive,
    bands,
    declared: z.array(declared).max(100).optional(),
  })
  .refine((each) => tunablesOf(each).length <= LIMITS.varactors, "it has more than the limit of 6 varactors")
  .refine(
    (each) =>
      [...tunablesOf(each), ...(each.declared ?? [])].every(({ plus, minus }) =>
        [plus, minus].every((side) => side === null || each.controls.includes(side)),
      ),
    "a varactor is on a voltage that the board does not have",
  );

const curve = z
  .looseObject({
    name: z.string(),
    volts: z.array(z.number()).min(1),
    farads: z.array(z.number()),
    ohms: z.array(z.number()),
    branches: z.array(z.looseObject({ farads: z.number(), ohms: z.number() })).optional(),
    tunable: z.int().optional(),
  })
  .refine(
    ({ volts, farads, ohms }) => farads.length === volts.length && ohms.length === volts.length,
    "its lists differ in length",
  );

const spans = z.array(voltageRange.extend({ kneeVolts: anyNumber.optional(), bits: bits.optional() }));
const splineAxis = z.looseObject({ degree: z.int().min(0).max(3), knots: numbers.min(2) });
const interpolant = z.looseObject({
  basis: z.union([
    z.looseObject({ kind: z.literal("spline"), spans, axes: z.array(splineAxis) }),
    z.looseObject({ kind: z.enum(["gaussian", "matern"]), spans, widths: numbers, centres: z.array(numbers) }),
  ]),
  weights: floats,
});

const fittedValue = z.looseObject({
  ...{ name: z.string(), unit: z.string(), confoundedWith: strings },
  ...{ nominal: anyNumber, fitted: anyNumber, uncertainty: anyNumber },
});

export const model: z.ZodType<FittedModel> = z
  .looseObject({
    kind: z.enum(["embedding", "circuit", "interpolant"]),
    board,
    frequencies,
    z0: references,
    parameters: strings,
    curves: z.array(curve),
    coefficients: floats,
    interpolants: z.array(interpolant).optional(),
    ranges: z.array(voltageRange).optional(),
    report: z.looseObject({
      ...{ states: z.int(), residualDb: anyNumber, crossValidatedDb: anyNumber },
      ...{ outliers: z.array(z.int()), warnings: strings, values: z.array(fittedValue) },
    }),
  })
  .refine(isConsistent, "its coefficients do not fit its board and frequencies");

const performance = {
  gainDb: anyNumber.nullable(),
  reflectionDb: anyNumber,
  efficiencyDb: anyNumber.optional(),
  couplingDb: anyNumber.optional(),
};
const link = range.extend({
  reflectionDb: anyNumber,
  couplingDb: anyNumber,
  meetsMatch: z.boolean(),
  meetsCoupling: z.boolean(),
});
const entry = z.looseObject({
  ...{ ...performance, band: z.string(), scenario: z.string(), bias },
  codes: z.record(z.string(), z.int()).nullable(),
  untuned: z.looseObject(performance).nullable(),
  verified: z.looseObject(performance).nullable(),
  meetsMatch: z.boolean(),
  meetsGain: z.boolean().nullable(),
  meetsCoupling: z.boolean().optional(),
  links: z.array(link).optional(),
});

export const table: z.ZodType<LookupTable> = z.looseObject({
  objective: z.enum(OBJECTIVES),
  bands,
  scenarios: z.array(z.looseObject({ name: z.string(), file: z.string(), antenna: network })),
  entries: z.array(entry),
  acrossScenarios: z.array(entry),
  warnings: strings,
});

export const calibration: z.ZodType<Calibration> = z
  .looseObject({ method: z.enum(["one-port", "solt", "one-path"]), frequencies, terms: z.record(z.string(), floats) })
  .refine(
    (each) => Object.values(each.terms).every(({ length }) => length === 2 * each.frequencies.length),
    "an error term has the wrong size",
  );

/** Whether a bias names every control of a board and keeps its varactors in range. */
export function isOnBoard(on: Board, volts: z.infer<typeof bias>): boolean {
  return on.controls.every((control) => Object.hasOwn(volts, control)) && isLegal(on, volts);
}
