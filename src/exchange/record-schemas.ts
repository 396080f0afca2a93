import { z } from "zod";
import { isLegal } from "../bench/limits.js";
import { LIMITS } from "../limits.js";
import { type Board, varactorsOf } from "../model/board.js";
import type { FittedModel } from "../model/fitted.js";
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
    ]),
    seriesOhms: z.number(),
    seriesHenries: z.number(),
    cathode: z.string().nullable(),
    anode: z.string().nullable(),
    maxVolts: positive,
  }),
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
  })
  .refine((each) => varactorsOf(each).length <= LIMITS.varactors, "it has more than the limit of 6 varactors")
  .refine(
    (each) =>
      varactorsOf(each).every(({ cathode, anode }) =>
        [cathode, anode].every((side) => side === null || each.controls.includes(side)),
      ),
    "a varactor is on a voltage that the board does not have",
  );

const curve = z
  .looseObject({
    name: z.string(),
    volts: z.array(z.number()).min(1),
    farads: z.array(z.number()),
    ohms: z.array(z.number()),
  })
  .refine(
    ({ volts, farads, ohms }) => farads.length === volts.length && ohms.length === volts.length,
    "its lists differ in length",
  );

const fittedValue = z.looseObject({
  ...{ name: z.string(), unit: z.string(), confoundedWith: strings },
  ...{ nominal: anyNumber, fitted: anyNumber, uncertainty: anyNumber },
});

export const model: z.ZodType<FittedModel> = z
  .looseObject({
    kind: z.enum(["embedding", "circuit"]),
    board,
    frequencies,
    z0: references,
    parameters: strings,
    curves: z.array(curve),
    coefficients: floats,
    report: z.looseObject({
      ...{ states: z.int(), residualDb: anyNumber, crossValidatedDb: anyNumber },
      ...{ outliers: z.array(z.int()), warnings: strings, values: z.array(fittedValue) },
    }),
  })
  .refine(
    (each) =>
      each.curves.length === varactorsOf(each.board).length &&
      each.coefficients.length === 2 ** each.curves.length * each.frequencies.length * 2 * (each.z0.length ** 2 + 1),
    "its coefficients do not fit its board and frequencies",
  );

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
