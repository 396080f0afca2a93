import { z } from "zod";
import { quantity } from "../base/quantity.js";
import type { Unit } from "../base/units.js";

type Quantity = z.ZodType<number, number | string>;

export const positive = (unit: Unit): Quantity => quantity(unit, z.number().positive());
export const notNegative = (unit: Unit): Quantity => quantity(unit, z.number().nonnegative());
/** Refuses a value such as a bare 4.7, which would be read as 4.7 F or 4.7 H. */
export function small(unit: "F" | "H"): Quantity {
  const advice = `implausibly large: add a unit, as in 4.7${unit === "F" ? "pF" : "nH"}`;
  return quantity(unit, z.number().nonnegative().max(0.01, advice));
}
export const smallPositive = (unit: "F" | "H"): Quantity =>
  small(unit).refine((value) => value > 0, "must be above zero");
