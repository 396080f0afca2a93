import { z } from "zod";
import { quantity } from "../src/base/quantity.js";
import { messageOf } from "../src/findings/errors.js";
import { address, line, name, path, positive, stepTime } from "./schema-fields.js";
import { parseResource } from "./transport/resource.js";

// The entries of a bench file that say how an instrument is reached.

export const link = {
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

export const vna = instrument.extend({
  onePath: z.boolean().optional().describe("Whether it drives only port 1, so that it measures only S11 and S21"),
});

export const supply = instrument.extend({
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

export const modbus = z.strictObject(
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

export const text = z.strictObject(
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

export type InstrumentEntry = z.output<typeof instrument>;
export type ModbusEntry = z.output<typeof modbus>;
export type TextEntry = z.output<typeof text>;
export type PowerEntry = z.output<typeof power>;
