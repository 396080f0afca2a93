import { z } from "zod";
import { type Finding, worded } from "../findings/finding.js";
import { BLAMES, EFFECTS, PAGE } from "../findings/kind.js";
import { list, shape, text } from "./fields.js";

const fields = shape({
  code: text,
  blames: z.enum(BLAMES),
  effect: z.enum(EFFECTS),
  values: z.looseObject({}),
  about: text.optional(),
  accepted: z.literal(true).optional(),
  message: text,
});

/** The type of a finding's values follows from its code, so it is sound if its row of the table can word it. */
function isSound(value: unknown): boolean {
  try {
    return worded(fields.parse(value) as Finding, PAGE).message !== "";
  } catch {
    return false;
  }
}

export const findings = list(z.custom<Finding>(isSound, "expected a finding that this release knows"));
