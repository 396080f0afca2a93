import { z } from "zod";
import { quantity } from "../../src/base/quantity.js";
import { address, line, name, positive, stepTime } from "../schema-fields.js";

// The entries under bias in a bench file, which say where each control comes from.

const polarity = z.strictObject({
  text: name.optional().describe("The entry under text with the relay; by default the source's own"),
  positive: line.optional().describe("Text: the command that makes the voltage positive"),
  negative: line.optional().describe("Text: the command that makes the voltage negative"),
  reply: line.optional().describe("Text: the answer to both; by default the board's"),
  modbus: name.optional().describe("The entry under modbus with the relay; by default the source's own"),
  coil: address.optional().describe("The relay's coil, counted from 0"),
  channel: z.int().min(1).max(32).optional().describe("With a preset, in place of coil: the relay's printed number"),
  count: z.int().min(1).max(8).default(1).describe("How many neighbouring relays switch together"),
  negativeWhen: z.enum(["on", "off"]).default("on").describe("The coil's state that makes the voltage negative"),
  settle: stepTime.default(0.05).describe("How long the contacts take to come to rest"),
});

const readBack = z.strictObject({
  modbus: name.optional().describe("The entry under modbus that measures; by default the source's own"),
  text: name.optional().describe("Or the entry under text that measures"),
  command: line.optional().describe("Text: the line that asks for the measured voltage"),
  reply: line
    .optional()
    .describe("Text: its answer, with {volts}, or with {count} and a scale; by default the bare number"),
  register: address.optional().describe("The register with the measured voltage, counted from 0"),
  table: z.enum(["input", "holding"]).default("input").describe("The kind of register"),
  scale: quantity("V", positive.max(0.02)).optional().describe("Volts at the board per count"),
  offset: quantity("V").default(0).describe("Volts at the board for a count of 0"),
  signed: z
    .boolean()
    .optional()
    .describe("Whether the count is in two's complement; by default wherever the voltage has both signs"),
  behindRelay: z.boolean().default(false).describe("Whether it is sensed behind the polarity relay, with its sign"),
});

export const source = z.strictObject({
  modbus: name.optional().describe("The entry under modbus that makes this voltage"),
  supply: name.optional().describe("Or the entry under supplies that makes it"),
  text: name.optional().describe("Or the entry under text that makes it"),
  command: line.optional().describe("Text: the line that sets it, with {count}, {volts} or {code} for the value"),
  reply: line.optional().describe("Text: the answer to that line; by default the board's"),
  query: z
    .strictObject({
      command: line.describe("The line that asks for the setpoint"),
      reply: line.optional().describe("Its answer; by default the bare number"),
    })
    .optional()
    .describe("Text: how to ask what the output is set to"),
  minVolts: quantity("V", z.number().max(0))
    .optional()
    .describe("Text with {volts}: the lowest voltage; 0 V by default"),
  maxVolts: quantity("V", z.number().min(0)).optional().describe("Text with {volts}: the highest voltage"),
  register: address.optional().describe("Modbus: the holding register of the setpoint or code, counted from 0"),
  coil: address
    .optional()
    .describe("Modbus: the coil of a code's lowest bit, counted from 0; the other bits follow it"),
  channel: z.int().min(1).optional().describe("The supply's channel or the preset module's output, counted from 1"),
  scale: quantity("V", positive).optional().describe("Volts at the module's output per count"),
  maxCount: z.int().min(1).optional().describe("The highest count that the output takes"),
  zeroCount: z.int().min(0).optional().describe("For an offset-binary DAC: the count that gives 0 V"),
  minCount: z.int().max(0).optional().describe("For a DAC that takes signed counts: the lowest"),
  gain: positive.optional().describe("Volts at the board per volt that the source is set to; 1 by default"),
  offset: quantity("V", z.number().min(-0.5).max(0.05)).optional().describe("Volts added to that"),
  inverted: z.boolean().optional().describe("Whether the wiring turns a positive output into a negative voltage"),
  current: quantity("A", positive.max(0.1, "at most 100 mA; write 5mA for milliamperes"))
    .optional()
    .describe("Supply: the current limit; by default 5 mA plus the supply's own error"),
  settle: stepTime.optional().describe("How long a step takes to reach the board; always waited for"),
  tolerance: quantity("V", positive.max(0.5, "at most 0.5 V; write 50mV for millivolts"))
    .optional()
    .describe("How far the read-back may lie from the setpoint in a stored state; 50 mV by default"),
  polarity: polarity.optional().describe("A relay that gives the voltage its sign"),
  readBack: readBack.optional().describe("A Modbus register or a text command that measures the voltage"),
});

export type SourceEntry = z.output<typeof source>;
