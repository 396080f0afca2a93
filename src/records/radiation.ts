import type { z } from "zod";
import { frequencies, numbers, shape, text } from "./fields.js";

export const radiation = shape({ file: text, frequencies, shares: numbers }).refine(
  (each) => each.shares.length === each.frequencies.length && each.shares.every((share) => share > 0 && share <= 1),
  "expected a share above 0 and at most 1 for each frequency",
);

/** An antenna's radiation efficiency over frequency: the share of the power that it accepts which it radiates. */
export interface Radiation extends z.infer<typeof radiation> {}
