import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";

// The parts that the stored shapes are made of. Each shape is one schema, and its type is inferred from that. The
// schemas run only on what comes from elsewhere, so import the types with `import type`, which does not load zod.

export const shape = <Fields extends z.ZodRawShape>(fields: Fields): z.ZodReadonly<z.ZodObject<Fields>> =>
  z.object(fields).readonly();

export const list = <Item extends z.ZodType>(item: Item, least = 0, most = Infinity): z.ZodReadonly<z.ZodArray<Item>> =>
  z.array(item).min(least).max(most).readonly();

export const byName = <Value extends z.ZodType>(value: Value): z.ZodReadonly<z.ZodRecord<z.ZodString, Value>> =>
  z.record(z.string(), value).readonly();

export const text = z.string();
export const texts = list(text);
export const number = z.number();
export const numbers = list(number);
export const positive = z.number().positive();
/** A level in decibels may be infinite, and an estimate undefined. */
export const anyNumber = z.custom<number>((value) => typeof value === "number", "expected a number");
export const floats = z.custom<Float64Array>((value) => value instanceof Float64Array, "expected an array of floats");
/** ISO 8601 in UTC. */
export const time = z.iso.datetime();
export const uuid = z.string().regex(/^[\w-]{1,64}$/, "expected a uuid");

export const bias = byName(number);
export const conditions = byName(number);
export const units = byName(text);
export const references = list(positive, 1, LIMITS.ports);
export const frequencies = floats.refine(
  (all) =>
    all.length > 0 &&
    all.length <= LIMITS.frequencies &&
    all.every((hz, at) => Number.isFinite(hz) && hz >= (all[at - 1] ?? 0)),
  "expected 1 to 200,001 rising frequencies",
);
