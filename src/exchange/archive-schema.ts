import { z } from "zod";
import type { Bias } from "../base/bias.js";
import { decodeJson } from "../base/json.js";
import { LIMITS } from "../base/size-limits.js";
import { isLegal } from "../board/limits.js";
import { tunablesOf } from "../board/tunables.js";
import { messageOf } from "../findings/errors.js";
import { refuse } from "../formats/text/source.js";
import { isConsistent } from "../model/fitted.js";
import { type Board, board } from "../records/board.js";
import { list, shape, text, time, uuid } from "../records/fields.js";
import { model } from "../records/model.js";
import { calibration } from "../records/network.js";
import { check, layout, runEvent, runFields, stateFields, step } from "../records/records.js";
import { table } from "../records/table.js";
import { upgrade } from "../records/upgrade.js";
import { ARCHIVE_VERSION } from "./archive-layout.js";

// An archive comes from elsewhere, so besides its shapes, whatever the mathematics relies on is checked too.

const UNSOUND_BOARD = `a board has more than the limit of ${LIMITS.varactors} varactors, or one on a voltage that it lacks`;

function isSound(each: Board): boolean {
  const tunables = tunablesOf(each);
  const sides = [...tunables, ...(each.declared ?? [])].flatMap(({ plus, minus }) => [plus, minus]);
  return tunables.length <= LIMITS.varactors && sides.every((side) => side === null || each.controls.includes(side));
}

/** Whether a bias names every control of a board and keeps its varactors in range. */
export function isOnBoard(on: Board, volts: Bias): boolean {
  return on.controls.every((control) => Object.hasOwn(volts, control)) && isLegal(on, volts);
}

const run = shape({
  ...runFields,
  board: board.refine(isSound, UNSOUND_BOARD).nullable(),
  layout: layout.nullable(),
  parts: z.int().min(0).max(LIMITS.states),
  events: list(runEvent),
  checks: list(check),
  steps: list(step).refine(
    (steps) => steps.every(({ index }, at) => at === 0 || index > steps[at - 1].index),
    "they are out of order",
  ),
});

const origin = { uuid, createdAt: time };
const soundModel = model
  .refine((each) => isSound(each.board), UNSOUND_BOARD)
  .refine(isConsistent, "its coefficients do not fit its board and frequencies");
const verification = shape({ run: uuid, passed: z.boolean() }).nullable();

const index = shape({
  version: z.int().min(1).max(ARCHIVE_VERSION),
  /** The run that was exported comes first. The other lists are oldest first. */
  runs: list(run, 1),
  models: list(shape({ ...origin, run: uuid, model: soundModel })),
  tables: list(shape({ ...origin, model: uuid, table, verification, active: z.boolean() })),
  calibrations: list(shape({ ...origin, instrument: text, calibration })),
});

const state = shape({ ...stateFields, raw: z.boolean() });

export type ArchiveIndex = z.infer<typeof index>;
export type ArchivedRun = z.infer<typeof run>;
export type ArchivedState = z.infer<typeof state>;

export function parseIndex(bytes: Uint8Array, file: string): ArchiveIndex {
  const value = decode(bytes, file);
  const { version } = Object(value);
  if (typeof version === "number" && version > ARCHIVE_VERSION) {
    refuse({ file }, null, "the archive is from a newer tunebench. Update this one to import it.", "unknown-format");
  }
  return checked(index, upgraded(value as ArchiveIndex), file);
}

/** An index that cannot be upgraded is left as it is, for the schema to say where it is damaged. */
function upgraded(stored: ArchiveIndex): ArchiveIndex {
  try {
    return {
      ...stored,
      runs: stored.runs.map((each) => ({
        ...each,
        provenance: upgrade("provenance", each.provenance, () => each),
        steps: each.steps.map((step) => upgrade("step", step)),
      })),
      models: stored.models.map((each) => ({ ...each, model: upgrade("model", each.model) })),
      tables: stored.tables.map((each) => ({ ...each, table: upgrade("table", each.table) })),
    };
  } catch {
    return stored;
  }
}

export function parseStates(bytes: Uint8Array, file: string): readonly ArchivedState[] {
  return checked(list(state), decode(bytes, file), file);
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
