import { z } from "zod";
import { quantity } from "../base/quantity.js";
import { approach, bits, controlName, refusalIn, restCode } from "./value-schemas.js";

const volts = quantity("V", z.number());

const control = z
  .strictObject({
    min: volts.optional().describe("The least voltage; 0 V by default"),
    max: volts.optional().describe("The greatest voltage"),
    approach: approach.optional(),
    bits: bits.optional(),
    rest: restCode.optional(),
  })
  .transform((file, context) => {
    const refuse = refusalIn(context);
    const { min = 0, max, bits, rest, approach } = file;
    if (bits !== undefined) {
      const surplus = (["min", "max", "approach"] as const).find((key) => file[key] !== undefined);
      if (surplus) return refuse(surplus, "this belongs to a voltage, and bits to a code: give only one of them");
      if ((rest ?? 0) >= 2 ** bits) return refuse("rest", `must be a code from 0 to ${2 ** bits - 1}`);
      return { minVolts: 0, maxVolts: 2 ** bits - 1, bits, rest: rest ?? 0 };
    }
    if (max === undefined) return refuse("max", "missing: give min and max for a voltage, or bits for a code");
    if (max <= min) return refuse("max", "must lie above min");
    if (rest !== undefined) return refuse("rest", "only a code has a rest value; a voltage rests at 0 V");
    return { minVolts: min, maxVolts: max, ...(approach && { approach }) };
  });

/** `controls` in a board file. */
export const controlsSchema = z.record(controlName, control).describe("The legal values of each control");

const belowZero = quantity("dB", z.number().negative("must lie below 0 dB, such as -1.5dB"));

/** `limits` in a board file. A key names two controls, or a band. */
export const limitsSchema = z
  .record(
    z.string(),
    z.strictObject({
      min: volts.optional(),
      max: volts.optional(),
      minGain: belowZero.optional().describe("For a band: a board fails if an entry has less gain"),
      maxReflection: belowZero.optional().describe("For a band: a board fails if an entry reflects more"),
    }),
  )
  .describe(
    "Limits on the difference of two controls, such as U_DC1 - U_DC2: { min: 0, max: 15 }, " +
      "and on the entries of a band, such as B20: { minGain: -1.5dB, maxReflection: -6dB }",
  );
