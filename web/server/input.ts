import { z } from "zod";
import { parseWhere } from "../../src/analysis/where.js";
import { quantity } from "../../src/base/quantity.js";
import { parseAccepted } from "../../src/findings/acceptance.js";
import { InputError } from "../../src/findings/errors.js";

export const digits = z
  .string()
  .regex(/^\d{1,15}$/, "expected a whole number")
  .transform(Number);

/** A number from JSON, or its digits from a path or a query. */
export const wholeNumber = z.union([z.int().min(0), digits], { error: "expected a whole number" });

/** A comma-separated list in a query. */
export function listOf<Item>(item: z.ZodType<Item, string>, most: number): z.ZodType<Item[], string> {
  return z
    .string()
    .transform((text) => text.split(",").filter((part) => part !== ""))
    .pipe(z.array(item).max(most));
}

/** A field of an upload that holds JSON. */
export const jsonText = z.string().transform((text, context): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    context.addIssue({ code: "custom", message: "expected JSON" });
    return z.NEVER;
  }
});

export const flag = z.enum(["true", "false"]).transform((text) => text === "true");
export const shortText = z.string().max(200);
export const tags = z.array(shortText.trim().min(1)).max(100);
export const notes = z.string().max(100_000);

/** The codes of findings to go on despite: a list, or a text with commas. */
export const accepted = z
  .union([z.string().max(2000), z.array(shortText).max(100)])
  .transform((given) => parseAccepted([given].flat()))
  .optional();

/** "nominal", or a fitted model's id. */
export const modelChoice = z.union([z.literal("nominal"), wholeNumber], {
  error: 'expected "nominal" or a model\'s id',
});

/** Values by name, as `--where` takes them: "U_DC1=3,C2=1.5". */
export const voltages = z
  .string()
  .max(2000)
  .transform((text) => parseWhere(text));

/** Names an antenna in the database. A request can never name a file. */
export const antennaKey = z.string().regex(/^(run|table:\d{1,15}):\d{1,15}$/, "expected run:ID or table:ID:INDEX");

export const frequency = quantity("Hz").optional();
export const ofRun = { run: wholeNumber };
export const ofId = { id: wholeNumber };
export const withModel = { ...ofRun, model: modelChoice.default("nominal"), antenna: antennaKey.optional() };

export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`Bad request: ${path.length > 0 ? `${path.join(".")}: ` : ""}${message}.`);
}
