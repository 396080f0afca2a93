import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";
import { GROUND } from "./parts.js";

// The names and codes that a board file holds.

const isGround = (name: string): boolean => /^(0|gnd|ground)$/i.test(name);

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

export const bits = z.int().min(1).max(LIMITS.bits).describe("It takes the codes from 0 to 2^bits − 1");
export const restCode = z.int().nonnegative().describe("The code held when the outputs are off; 0 by default");
export const approach = z.enum(["below", "above"]).describe("Reach every state from this side, against hysteresis");

/** Gives a function that files a complaint about one key of the value being transformed. */
export function refusalIn(context: z.core.$RefinementCtx): (key: string, message: string) => never {
  return (key, message) => {
    context.addIssue({ code: "custom", path: [key], message });
    return z.NEVER;
  };
}
