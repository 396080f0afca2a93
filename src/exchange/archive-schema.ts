import { z } from "zod";
import { decodeJson } from "../base/json.js";
import { LIMITS } from "../base/size-limits.js";
import { messageOf } from "../findings/errors.js";
import { refuse } from "../formats/text/source.js";
import { type Provenance, RUN_STATUSES } from "../records/records.js";
import { ARCHIVE_VERSION, type ArchivedState, type ArchiveIndex } from "./archive-layout.js";
import * as records from "./record-schemas.js";

const uuid = z.string().regex(/^[\w-]{1,64}$/, "expected a uuid");
const time = z.iso.datetime();
const text = z.string();
const texts = z.array(text);
const number = z.number().nullable();
const origin = { uuid, createdAt: time };

const provenance = z
  .looseObject({
    parameters: z.record(text, z.unknown()),
    seed: z.number(),
    source: z.looseObject({ path: text.nullable(), text }),
    bench: z.looseObject({ path: text, text }),
    scales: z.record(text, z.looseObject({ minVolts: z.number(), maxVolts: z.number(), stepVolts: z.number() })),
    instruments: z.array(z.looseObject({ identity: text })),
    settings: z.looseObject({
      segments: z.array(z.looseObject({ startHz: z.number(), stopHz: z.number(), points: z.int() })),
    }),
    setup: z.looseObject({ parameters: texts, correction: text, warnings: texts }),
    calibration: text.nullable(),
    ...{ version: text, files: texts, comments: texts, joined: texts },
  })
  .partial()
  .transform((checked) => checked as Provenance);

const run = z.object({
  ...{ run: z.int(), uuid, procedure: text, title: text, status: z.enum(RUN_STATUSES), provenance },
  ...{ serial: text.nullable(), operator: text.nullable(), tags: texts, notes: text, archived: z.boolean() },
  ...{ startedAt: time, endedAt: time.nullable(), error: text.nullable(), planned: z.int().nullable() },
  states: z.int().min(0).max(LIMITS.states),
  parts: z.int().min(0).max(LIMITS.states),
  board: records.board.nullable(),
  result: z.record(text, z.unknown()).nullable(),
  layout: z.object({ frequencies: records.frequencies, z0: records.references, parameters: texts.min(1) }).nullable(),
  events: z.array(z.object({ at: time, level: z.enum(["info", "warning", "error"]), message: text })),
  checks: z.array(z.object({ name: text, value: number, min: number, max: number, unit: text, passed: z.boolean() })),
  steps: z
    .array(z.object({ index: z.int().min(0), kind: text, request: text, answer: z.unknown() }))
    .refine(
      (steps) => steps.every(({ index }, at) => at === 0 || index > steps[at - 1].index),
      "they are out of order",
    ),
});

const index: z.ZodType<ArchiveIndex> = z.object({
  version: z.literal(ARCHIVE_VERSION),
  runs: z.array(run).min(1),
  models: z.array(z.object({ ...origin, run: uuid, model: records.model })),
  tables: z.array(
    z.object({
      ...{ ...origin, model: uuid, table: records.table, active: z.boolean() },
      verification: z.object({ run: uuid, passed: z.boolean() }).nullable(),
    }),
  ),
  calibrations: z.array(z.object({ ...origin, instrument: text, calibration: records.calibration })),
});

const states: z.ZodType<ArchivedState[]> = z.array(
  z.object({
    index: z.int(),
    bias: records.bias,
    set: records.bias,
    measured: records.bias,
    label: text,
    at: time,
    raw: z.boolean(),
  }),
);

export function parseIndex(bytes: Uint8Array, file: string): ArchiveIndex {
  const value = decode(bytes, file);
  const { version } = Object(value);
  if (typeof version === "number" && version > ARCHIVE_VERSION) {
    refuse({ file }, null, "the archive is from a newer tunebench. Update this one to import it.");
  }
  return checked(index, value, file);
}

export function parseStates(bytes: Uint8Array, file: string): ArchivedState[] {
  return checked(states, decode(bytes, file), file);
}

export function damagedArchive(file: string, problem: string): never {
  return refuse({ file }, null, `the archive is damaged: ${problem}. Export it again.`);
}

function decode(bytes: Uint8Array, file: string): unknown {
  try {
    const value = decodeJson(new TextDecoder().decode(bytes));
    checkDepth(value, 0);
    return value;
  } catch (error) {
    return damagedArchive(file, messageOf(error).slice(0, 100));
  }
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  if (depth > 100) throw new Error("it is nested deeper than the limit of 100 levels");
  for (const inner of Object.values(value)) checkDepth(inner, depth + 1);
}

function checked<T>(schema: z.ZodType<T>, value: unknown, file: string): T {
  const result = schema.safeParse(value);
  // Return the original rather than zod's copy, which drops keys that the schema does not name and reorders the rest.
  if (result.success) return value as T;
  const [{ path, message }] = result.error.issues;
  return damagedArchive(file, `${path.join(".")}: ${message}`);
}
