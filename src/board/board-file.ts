import { z } from "zod";
import { LIMITS } from "../base/size-limits.js";
import { suggest } from "../base/suggest.js";
import { InputError, messageOf } from "../findings/errors.js";
import { sentenceOf } from "../findings/finding.js";
import { parseYaml } from "../formats/yaml/read.js";
import { type Band, parseBand, STANDARD_BANDS } from "../rf/bands.js";
import type { Network } from "../rf/network.js";
import type { Board } from "./board.js";
import { type Complaint, complaints } from "./complaints.js";
import { controlsSchema, limitsSchema } from "./control-schema.js";
import type { DeclaredRange } from "./controls.js";
import { controlRanges } from "./limits.js";
import { partSchema } from "./part-schema.js";
import type { Part } from "./parts.js";
import { positive } from "./quantity-schemas.js";
import { tunablesOf } from "./tunables.js";
import { nodeName } from "./value-schemas.js";
import { vendorData } from "./vendor-part.js";

/** Reads a file that a board file names. */
type PartReader = (file: string) => Network;

const LIMIT_FORMS =
  "expected the difference of two controls with min or max, such as U_DC1 - U_DC2, or a band with minGain or maxReflection";

const hertz = positive("Hz");
const band = z.string().transform((text, context) => {
  try {
    return parseBand(text);
  } catch (error) {
    context.addIssue({ code: "custom", message: messageOf(error) });
    return z.NEVER;
  }
});

const portCount = z
  .int()
  .min(1)
  .max(LIMITS.ports)
  .transform((count) => Array.from({ length: count }, (_, port) => `port${port + 1}`));

const fields = z.strictObject({
  name: z.string().min(1).optional().describe("Runs and tables are filed under it; the file's own name by default"),
  description: z.string().nullish(),
  ports: z
    .union([z.array(nodeName).min(1).max(LIMITS.ports), portCount])
    .optional()
    .describe("The node of each port, radio side first. With no parts, the number of ports: 2 by default"),
  radioPorts: z.int().positive().optional().describe("How many ports face the radio; half of them by default"),
  start: hertz.default(690e6).describe("Where sweeps start unless told otherwise"),
  stop: hertz.default(2.7e9).describe("Where sweeps stop unless told otherwise"),
  bands: z
    .array(band)
    .optional()
    .describe("B20, B20-UL, WLAN, or a band of your own: ISM=863MHz:870MHz. /2MHz after one splits it into channels"),
  parts: z
    .record(z.string().regex(/^\w+$/, "a part's name takes letters, digits and _ only"), partSchema)
    .optional()
    .describe("The netlist. Leave it out for a device whose circuit is unknown"),
  controls: controlsSchema.optional(),
  limits: limitsSchema.optional(),
});

type BoardFile = z.output<typeof fields>;

function schemaOf(defaultName: string, readPart?: PartReader): z.ZodType<Board> {
  return fields.transform((file, context): Board => {
    const problems: Complaint[] = [];
    const board = boardOf(file, defaultName, partsOf(file, readPart, problems), problems);
    for (const [path, message] of problems.length > 0 ? problems : complaints(board)) {
      context.addIssue({ code: "custom", path, message });
    }
    return board;
  });
}

export const boardSchema = schemaOf("board");

/** Parses and checks a board file. An error names the file, the line, the key and the cause. */
export function parseBoard(bytes: Uint8Array, file: string, readPart?: PartReader): Board {
  try {
    return parseYaml(bytes, file, schemaOf(file.replace(/^.*[\\/]|\.\w+$/g, "") || "board", readPart));
  } catch (cause) {
    throw cause instanceof InputError ? new InputError(cause.message, { code: "bad-board-file", cause }) : cause;
  }
}

function partsOf(file: BoardFile, readPart: PartReader | undefined, problems: Complaint[]): Part[] {
  return Object.entries(file.parts ?? {}).flatMap(([name, part]): Part[] => {
    if (part.kind !== "network") return [{ ...part, name }];
    try {
      if (!readPart) throw new InputError("only a board that is loaded from a file can name other files");
      return [{ ...part, name, ...vendorData(readPart(part.file), file.start, file.stop) }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push([["parts", name, "file"], sentenceOf(error.finding)]);
      return [];
    }
  });
}

function boardOf(file: BoardFile, defaultName: string, parts: Part[], problems: Complaint[]): Board {
  const ports = file.ports ?? portCount.parse(2);
  const ranges = Object.entries(file.controls ?? {})
    .sort(([a], [b]) => naturalOrder(a, b))
    .map(([plus, range]): DeclaredRange => ({ plus, minus: null, ...range }));
  const sides = tunablesOf({ parts, declared: ranges }).flatMap(({ plus, minus }) => [plus, minus]);
  const board: Board = {
    name: file.name ?? defaultName,
    description: file.description ?? "",
    ports,
    radioPorts: file.radioPorts ?? Math.ceil(ports.length / 2),
    controls: [...new Set(sides)].filter((side) => side !== null).sort(naturalOrder),
    startHz: file.start,
    stopHz: file.stop,
    bands:
      file.bands ??
      STANDARD_BANDS.filter((band) => band.ranges.every((r) => r.startHz >= file.start && r.stopHz <= file.stop)),
    parts,
  };
  if (parts.length > 0 && !file.ports) problems.push([["ports"], "missing: list the node of each port, as in [a, b]"]);
  const isKnown = (name: string, path: string[]): boolean => {
    const known = board.controls.includes(name);
    if (!known) problems.push([path, `the board has no control "${name}". ${suggest(name, board.controls)}`]);
    return known;
  };
  const declared = ranges.filter(({ plus }) => isKnown(plus, ["controls", plus]));
  const bandLimits = bandLimitsOf(file, board.bands, problems);
  for (const [key, { min, max, minGain, maxReflection }] of Object.entries(file.limits ?? {})) {
    const isOfBand = (minGain ?? maxReflection) !== undefined;
    if (isOfBand && (min ?? max) === undefined) continue;
    const [, plus, minus] = /^(\w+)\s*[-−]\s*(\w+)$/.exec(key) ?? [];
    if (isOfBand || plus === undefined) {
      problems.push([["limits", key], LIMIT_FORMS]);
      continue;
    }
    if (![plus, minus].every((name) => isKnown(name, ["limits", key]))) continue;
    // An end that the file leaves open is as far as the two controls can lie apart.
    const { [plus]: high, [minus]: low } = controlRanges({ ...board, declared });
    const range = { minVolts: min ?? high.minVolts - low.maxVolts, maxVolts: max ?? high.maxVolts - low.minVolts };
    if (plus === minus) problems.push([["limits", key], "needs two different controls"]);
    else if (range.maxVolts < range.minVolts) problems.push([["limits", key], "no state lies between its min and max"]);
    else declared.push({ plus, minus, ...range });
  }
  return { ...board, ...(declared.length > 0 && { declared }), ...(bandLimits && { bandLimits }) };
}

function bandLimitsOf(file: BoardFile, bands: readonly Band[], problems: Complaint[]): Board["bandLimits"] {
  const limits = new Map<string, { gainDb?: number; reflectionDb?: number }>();
  for (const [key, { minGain, maxReflection }] of Object.entries(file.limits ?? {})) {
    if ((minGain ?? maxReflection) === undefined) continue;
    try {
      if (/[=/]/.test(key))
        throw new InputError("give the band's edges and channels under bands, and only its name here");
      const { name } = parseBand(key, bands);
      if (limits.has(name)) throw new InputError(`band ${name} has its limits already`);
      limits.set(name, { ...(minGain && { gainDb: minGain }), ...(maxReflection && { reflectionDb: maxReflection }) });
    } catch (error) {
      problems.push([["limits", key], messageOf(error)]);
    }
  }
  return limits.size > 0 ? Object.fromEntries(limits) : undefined;
}

function naturalOrder(a: string, b: string): number {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  return padded(a) < padded(b) ? -1 : 1;
}
