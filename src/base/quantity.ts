import { z } from "zod";
import { parseQuantity, type Unit } from "./units.js";

const EXAMPLES: Record<Unit, string> = {
  Hz: "690MHz",
  V: "1.5V",
  A: "5mA",
  F: "4.7pF",
  H: "2.7nH",
  Ω: "0.3ohm",
  s: "50ms",
  dB: "-50dB",
  dBm: "-10dBm",
  "": "1.5",
};

/**
 * Returns a schema for a procedure's parameter that takes a number, or text such as "690MHz", and gives a number in SI
 * units. `unit` is the unit that the text may carry, and `range` constrains the number, as `z.number().positive()` does.
 * Throws nothing itself: a value that does not fit is reported when the parameters are parsed.
 */
export function quantity(unit: Unit, range: z.ZodNumber = z.number()): z.ZodType<number, number | string> {
  const expected = `expected a number such as ${EXAMPLES[unit]}`;
  return z
    .union([z.number(), z.string()], { error: (issue) => (issue.input === undefined ? undefined : expected) })
    .transform((value, context) => {
      const parsed = typeof value === "number" ? value : parseQuantity(value, unit);
      if (parsed === undefined) context.addIssue({ code: "custom", message: `${expected}, found "${value}"` });
      return parsed ?? z.NEVER;
    })
    .pipe(range)
    .meta({ unit });
}
