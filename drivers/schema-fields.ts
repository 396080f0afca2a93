import { z } from "zod";

// The kinds of value that several sections of a bench file have.

export const name = z
  .string()
  .regex(/^[A-Za-z][\w-]*$/, "a name starts with a letter and takes letters, digits, _ and -");
export const address = z.int().min(0).max(0xffff);

export const line = z.union([z.string().min(1), z.number().transform(String)], {
  error: ({ input }) =>
    input === undefined ? undefined : 'expected text; put it in quotes if it has braces, as in "{count}"',
});
