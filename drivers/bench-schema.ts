import { z } from "zod";
import { quantity } from "../src/base/quantity.js";
import { sweepChoicesSchema } from "../src/bench/sweep-choices.js";
import { whyNotAcceptable } from "../src/findings/acceptance.js";
import { messageOf } from "../src/findings/errors.js";
import { address, line, name } from "./schema-fields.js";
import { condition, reading } from "./surroundings/schema.js";
import { parseResource } from "./transport/resource.js";

const path = z.string().min(1);
const positive = z.number().positive();
// A bare 50 is far more likely to be a forgotten "ms" than a wish to wait for 50 s at every step.
const stepTime = quantity("s", z.number().min(0).max(20, "at most 20 s; write 50ms for milliseconds"));

const link = {
  resource: z
    .string()
    .superRefine((text, context) => {
      try {
        parseResource(text);
      } catch (error) {
        context.addIssue({ code: "custom", message: messageOf(error) });
      }
    })
    .describe("The VISA resource string, as PyVISA takes it: TCPIP::192.168.1.20::5025::SOCKET, ASRL3::INSTR"),
  timeout: quantity("s", positive.max(600, "at most 600 s; write 2000ms for milliseconds"))
    .optional()
    .describe("How long to wait for a connection or an answer"),
  baud: z.int().positive().optional().describe("Serial lines: bits per second"),
  dataBits: z.literal([7, 8]).optional().describe("Serial lines: 7 or 8"),
  parity: z.enum(["none", "even", "odd"]).optional().describe("Serial lines: the parity bit"),
  stopBits: z.literal([1, 2]).optional().describe("Serial lines: 1 or 2"),
  dtr: z
    .literal(["on", "off", "leave", true, false])
    .optional()
    .describe("Serial lines: raise the DTR line, lower it, or leave it alone so that an Arduino is not reset"),
  boot: stepTime.optional().describe("How long it is deaf after its port is opened"),
};

const keysWanted = {
  error: ({ input }: { input?: unknown }): string | undefined =>
    typeof input === "string" ? `expected keys with values. Write { resource: "${input.slice(0, 100)}" }.` : undefined,
};

const HEADER = /^:?\*?[A-Za-z][\w#]*(:[A-Za-z][\w#]*)*\??$/;

const replace = z
  .record(z.string(), z.string({ error: 'expected a header in quotes, or "" to leave the command out' }))
  .check((context) => {
    for (const [ours, theirs] of Object.entries(context.value)) {
      const wrong = [ours, theirs || ours].find((header) => !HEADER.test(header));
      if (wrong === undefined) continue;
      const message = `"${wrong}" is not a command's header. Write it without its value, as in "SENS1:BWID".`;
      context.issues.push({ code: "custom", input: wrong, path: [ours], message });
    }
  });

const instrument = z.strictObject(
  {
    ...link,
    driver: path
      .optional()
      .describe("A built-in driver's name or your own driver's file; by default the identity decides"),
    replace: replace
      .optional()
      .describe("Other spellings of its commands' headers, for settings and queries alike; an empty one leaves it out"),
  },
  keysWanted,
);

const vna = instrument.extend({
  onePath: z.boolean().optional().describe("Whether it drives only port 1, so that it measures only S11 and S21"),
});

const supply = instrument.extend({
  gap: stepTime.optional().describe("The least time between commands, in place of the driver's own"),
  terminals: z
    .enum(["front", "rear"])
    .optional()
    .describe("Keithley: where the leads are; by default as its panel says"),
});

const power = z.strictObject({
  supply: name.describe("An entry under supplies"),
  channel: z.int().min(1).describe("The supply's channel, counted from 1"),
  volts: quantity("V", z.number().refine(Boolean, "cannot be 0 V")).describe("The voltage that the module needs"),
  current: quantity("A", positive).default(0.5).describe("The current limit"),
  boot: stepTime.default(5).describe("How long the module may take to answer once it has power"),
});

const watchdog = z.strictObject({
  register: address.describe("The holding register that takes the timeout; each write feeds it, and 0 disarms it"),
  timeout: quantity("s", z.number().min(0.2)).default(10).describe("The silence after which the outputs go to zero"),
  scale: quantity("s", positive).default(1e-3).describe("The time that one count of the register stands for"),
  relays: z.enum(["hold", "release"]).optional().describe("What the module does with its relays when time runs out"),
});

const modbus = z.strictObject(
  {
    ...link,
    preset: z
      .enum(["waveshare-analog", "waveshare-relay"])
      .optional()
      .describe("The register map of the Waveshare Analog Output 8CH (B) or Relay module"),
    unit: z.int().min(0).max(255).default(1).describe("The Modbus unit address"),
    framing: z
      .enum(["tcp", "rtu"])
      .optional()
      .describe("tcp on a socket and rtu on a serial line by default; rtu on a socket for a transparent gateway"),
    power: power.optional().describe("The supply channel that powers the module: on before a run, off last"),
    watchdog: watchdog.optional().describe("A register that zeroes the outputs if the PC falls silent"),
  },
  keysWanted,
);

const text = z.strictObject(
  {
    ...link,
    terminator: z
      .string()
      .transform((ending) => ending.replace(/\\r|CR/gi, "\r").replace(/\\n|LF/gi, "\n"))
      .refine((ending) => ending.length <= 2, "expected LF, CR, CRLF, or one or two characters")
      .default("\n")
      .describe("What ends each command: LF, CR, CRLF, or a character such as ;"),
    reply: line.optional().describe("Its answer to every setting, such as OK; left out, it gives none"),
    banner: line.optional().describe("Text that it sends when it has started, by which a reset is noticed"),
    power: power.optional().describe("The supply channel that powers the board: on before a run, off last"),
  },
  keysWanted,
);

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

const source = z.strictObject({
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
export type InstrumentEntry = z.output<typeof instrument>;
export type ModbusEntry = z.output<typeof modbus>;
export type TextEntry = z.output<typeof text>;
export type PowerEntry = z.output<typeof power>;
export type SourceEntry = z.output<typeof source>;

/** A mistake in a bench file, with the keys that lead to it. */
export class Complaint extends Error {
  constructor(
    readonly path: (string | number)[],
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Throws a `Complaint` about the first of `keys` that the entry has. */
export function refuseKeys<T>(entry: T, keys: readonly (keyof T & string)[], path: string[], why: string): void {
  const key = keys.find((candidate) => entry[candidate] !== undefined);
  if (key) throw new Complaint([...path, key], why);
}
