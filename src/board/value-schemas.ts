import { z } from "zod";
import { quantity } from "../base/quantity.js";
import type { Unit } from "../base/units.js";
import { GROUND } from "./parts.js";

// The kinds of value that a board file holds.

type Quantity = z.ZodType<number, number | string>;

const MOST_BITS = 12;

const isGround = (name: string): boolean => /^(0|gnd|ground)$/i.test(name);

export const positive = (unit: Unit): Quantity => quantity(unit, z.number().positive());
export const notNegative = (unit: Unit): Quantity => quantity(unit, z.number().nonnegative());
/** Refuses a value such as a bare 4.7, which would be read as 4.7 F or 4.7 H. */
export const small = (unit: "F" | "H"): Quantity =>
  quantity(
    unit,
    z
      .number()
      .nonnegative()
      .max(0.01, `implausibly large: add a unit, as in 4.7${unit === "F" ? "pF" : "nH"}`),
  );
export const smallPositive = (unit: "F" | "H"): Quantity =>
  small(unit).refine((value) => value > 0, "must be above zero");

export const nodeName = z
  .union([z.string().min(1), z.number()])
  .transform((name) => (isGround(String(name)) ? GROUND : String(name)));
export const nodes = z.tuple([nodeName, nodeName]).describe("The two nodes that it joins; gnd is ground");

const anyName = z.string().regex(/^[A-Za-z]\w*$/, "a control's name takes letters, digits and _ only");
export const controlName = anyName.refine((name) => !isGround(name), "ground cannot be a control");
/** A control voltage, or null for ground. */
export const side = z
  .union([anyName, z.literal(0)])
  .default(GROUND)
  .transform((name) => (isGround(String(name)) ? null : String(name)));

export const bits = z.int().min(1).max(MOST_BITS).describe("It takes the codes from 0 to 2^bits − 1");
export const restCode = z.int().nonnegative().describe("The code held when the outputs are off; 0 by default");
export const approach = z.enum(["below", "above"]).describe("Reach every state from this side, against hysteresis");

/** Gives a function that files a complaint about one key of the value being transformed. */
export function refusalIn(context: z.core.$RefinementCtx): (key: string, message: string) => never {
  return (key, message) => {
    context.addIssue({ code: "custom", path: [key], message });
    return z.NEVER;
  };
}
