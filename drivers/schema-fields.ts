import { z } from "zod";
import { quantity } from "../src/base/quantity.js";

// The kinds of value that several sections of a bench file have.

export const name = z
  .string()
  .regex(/^[A-Za-z][\w-]*$/, "a name starts with a letter and takes letters, digits, _ and -");
export const address = z.int().min(0).max(0xffff);

export const line = z.union([z.string().min(1), z.number().transform(String)], {
  error: ({ input }) =>
    input === undefined ? undefined : 'expected text; put it in quotes if it has braces, as in "{count}"',
});

export const path = z.string().min(1);
export const positive = z.number().positive();
// A bare 50 is far more likely to be a forgotten "ms" than a wish to wait for 50 s at every step.
export const stepTime = quantity("s", z.number().min(0).max(20, "at most 20 s; write 50ms for milliseconds"));
