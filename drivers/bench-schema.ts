import { z } from "zod";
import { quantity } from "../src/base/quantity.js";
import { sweepChoicesSchema } from "../src/bench/sweep-choices.js";
import { whyNotAcceptable } from "../src/findings/acceptance.js";
import { source } from "./bias/source-schema.js";
import { link, modbus, supply, text, vna } from "./instrument-schema.js";
import { name, path } from "./schema-fields.js";
import { condition, reading } from "./surroundings/schema.js";

const delay = quantity("s", z.number().min(-1e-6).max(1e-6, "at most 1 µs; write 35ps for picoseconds"));
const fixture = z.strictObject({
  delay: delay.optional().describe("Port extension: the one-way delay to remove"),
  file: path.optional().describe("A two-port to remove, with its port 1 facing the analyser"),
});
const antennaFixture = fixture.extend({
  delay: z
    .union([delay, z.literal("auto")], "expected auto, or a delay of at most 1 µs such as 35ps")
    .optional()
    .describe(
      "The one-way delay to remove. With auto, tables are for an antenna at the board's end of the fitted track",
    ),
});

export const benchSchema = z.strictObject({
  board: path.describe("A built-in board's name, or a board file"),
  serial: z.union([z.string(), z.number()]).optional().describe("The serial number of the board on the bench"),
  vna: vna.describe("The network analyser"),
  supplies: z.record(name, supply).default({}).describe("DC supplies, by names of your choice"),
  modbus: z.record(name, modbus).default({}).describe("Modbus boards and modules, by names of your choice"),
  text: z
    .record(name, text)
    .default({})
    .describe("Boards and instruments that speak lines of text, by names of your choice"),
  bias: z.record(z.string(), source).default({}).describe("Where each of the board's controls comes from"),
  conditions: z.record(name, condition).default({}).describe("What runs can set and wait for, such as a temperature"),
  readings: z.record(name, reading).default({}).describe("What is read at every state, and stored with it"),
  sweep: sweepChoicesSchema.default({}).describe("Analyser settings for runs that do not choose their own"),
  antennas: z.record(z.string().min(1), path).default({}).describe("The measured antenna's file for each scenario"),
  radiation: z.record(z.string(), path).default({}).describe("The file of its radiation efficiency in each scenario"),
  fixtures: z
    .strictObject({
      port1: fixture.optional().describe("Between the analyser's port 1 and the board"),
      port2: antennaFixture.optional().describe("Between the analyser's port 2 and the board"),
    })
    .default({})
    .describe("What to remove from every measurement"),
  accept: z
    .array(
      z.string().check((context) => {
        const message = whyNotAcceptable(context.value);
        if (message) context.issues.push({ code: "custom", input: context.value, message });
      }),
    )
    .default([])
    .describe("The codes of the findings that runs on this bench go on despite"),
  visaLibrary: path.optional().describe("For USB and GPIB: the VISA library, where it is not in a usual place"),
});

const ignored = z
  .unknown()
  .optional()
  .transform(() => ({}));

/** What switching off needs of a bench file. Of the analyser it keeps only the address, and that only if it is valid. */
export const biasOnlySchema = z.object({
  ...benchSchema.shape,
  serial: benchSchema.shape.serial.catch(undefined),
  vna: z.object({ resource: link.resource }).catch({ resource: "" }),
  accept: benchSchema.shape.accept.catch([]),
  // A mistake in a condition must not keep the voltages on.
  conditions: z.record(z.string(), condition.nullable().catch(null)).catch({}),
  readings: ignored,
  sweep: ignored,
  antennas: ignored,
  radiation: ignored,
  fixtures: ignored,
});

export type BenchSettings = Omit<z.output<typeof benchSchema>, "conditions"> &
  Pick<z.output<typeof biasOnlySchema>, "conditions">;
