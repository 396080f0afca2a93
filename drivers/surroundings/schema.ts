import { z } from "zod";
import { quantity } from "../../src/base/quantity.js";
import { address, line, name } from "../schema-fields.js";

const unit = z.string().max(20).default("");

/** 10m would be read as 10 ms. */
const duration = z
  .union([z.number(), z.string().regex(/[^m]$/, 'write "min" for minutes, as in 10min, and "ms" for milliseconds')])
  .pipe(
    quantity(
      "s",
      z
        .number()
        .min(0)
        .max(7 * 86_400, "at most a week"),
    ),
  );

/** Where a number is on an instrument, and how it is written there. */
const place = {
  text: name.optional().describe("The entry under text"),
  modbus: name.optional().describe("Or the entry under modbus"),
  command: line.optional().describe("Text: the line to send"),
  reply: line.optional().describe("Text: its answer"),
  register: address.optional().describe("Modbus: the register, counted from 0"),
  signed: z.boolean().optional().describe("Modbus: whether the count is in two's complement; true by default"),
  float: z
    .enum(["high-first", "low-first"])
    .optional()
    .describe("Modbus: the number is a 32-bit float in two registers, with its words in this order"),
  scale: z.number().refine(Boolean, "cannot be 0").optional().describe("Units per count of the instrument's number"),
  offset: z.number().optional().describe("The value that a count of 0 stands for"),
};

const meter = z.strictObject({
  ...place,
  table: z.enum(["input", "holding"]).optional().describe("Modbus: the kind of register; input by default"),
});

export const reading = meter.extend({ unit: unit.describe("The unit of its values") });

export const condition = z.strictObject({
  ...place,
  readBack: meter.optional().describe("What measures it; by default on the instrument that sets it"),
  unit: unit.describe("The unit of its values"),
  min: z.number().optional().describe("The lowest value that a run may set"),
  max: z.number().optional().describe("The highest value that a run may set"),
  rest: z.number().optional().describe("Where every end of a run sends it"),
  tolerance: z.number().positive().optional().describe("How far the read-back may lie from the value"),
  soak: duration.optional().describe("How long it must stay within its tolerance before a state is measured"),
  timeout: duration
    .optional()
    .describe("The longest that it may take to arrive; by default, as long as it comes closer"),
  perMinute: z.number().positive().optional().describe("How fast it moves, for the estimates of a run's time"),
});

export type MeterEntry = z.output<typeof meter>;
export type ConditionEntry = z.output<typeof condition>;
