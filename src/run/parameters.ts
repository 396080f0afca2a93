import { z } from "zod";
import { howToDeclare } from "../base/condition-values.js";
import type { Conditions } from "../base/conditions.js";
import { suggest } from "../base/suggest.js";
import { parseQuantity } from "../base/units.js";
import { type Condition, conditionsOf, POWER } from "../bench/surroundings.js";
import { type SweepChoices, sweepChoicesSchema } from "../bench/sweep-choices.js";
import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { combinations, parseConditionValues } from "./condition-sets.js";
import type { ParameterField } from "./control.js";
import type { Procedure } from "./procedure.js";

/** Parameters as they were typed: `--set key=value`, or a form's fields. */
export type Typed = Readonly<Record<string, string>>;

/** As much of a field's JSON Schema as forms and conversion need. */
interface Shape {
  readonly type?: string;
  readonly anyOf?: readonly Shape[];
  readonly items?: Shape;
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
  readonly description?: string;
  readonly unit?: string;
  readonly file?: boolean;
}

const YES_NO: Readonly<Record<string, boolean>> = {
  true: true,
  yes: true,
  on: true,
  1: true,
  false: false,
  no: false,
  off: false,
  0: false,
};

/**
 * Splits what was typed into the procedure's own parameters, the analyser settings and the sets of conditions, and
 * checks them. A parameter of the procedure that is named as one of the bench file's `conditions` serves both.
 */
export function parseParameters(
  procedure: Procedure,
  board: Board,
  typed: Typed,
  conditions: readonly Condition[] = [],
): { parameters: Record<string, unknown>; sweep: SweepChoices; conditions: Conditions[] } {
  const refusal = (text: string): InputError => new InputError(text, { code: "bad-parameter" });
  const declared = schemaOf(procedure, board);
  const settable = conditionsOf(conditions);
  const names = [...Object.keys(declared.shape), ...Object.keys(sweepChoicesSchema.shape)];
  const known = [...new Set([...names, ...conditions.map(({ name }) => name)])];
  const unknown = Object.keys(typed).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    const lacksChamber = /^temp/i.test(unknown) && conditions.length === 0;
    const advice = lacksChamber ? howToDeclare("temperature") : suggest(unknown, known);
    throw refusal(`Procedure ${procedure.name} has no parameter "${unknown}". ${advice}`);
  }
  const axes: Record<string, number[]> = {};
  for (const condition of settable) {
    const { name } = condition;
    // A single power is a setting of the analyser, like its IF bandwidth.
    const isSetting = condition === POWER && (name in declared.shape || !/[,;:]|\.\./.test(typed[name] ?? ""));
    if (Object.hasOwn(typed, name) && !isSetting) axes[name] = parseConditionValues(condition, typed[name]);
  }
  const parse = <Schema extends z.ZodObject>(schema: Schema, mine: (key: string) => boolean): z.output<Schema> => {
    const shapes = shapesOf(schema).properties;
    const given = Object.entries(typed).filter(([key]) => mine(key));
    const result = schema.safeParse(Object.fromEntries(given.map(([key, text]) => [key, convert(text, shapes[key])])));
    if (result.success) return result.data;
    const [{ path, message }] = result.error.issues;
    const key = String(path[0] ?? "");
    if (key === "") throw refusal(`Procedure ${procedure.name}: ${message}.`);
    if (typed[key] === undefined)
      throw new InputError(finding("missing-parameter", { procedure: procedure.name, name: key }));
    throw refusal(`Procedure ${procedure.name}, ${key}=${typed[key]}: ${message.replace(/^Invalid \w+: /, "")}.`);
  };
  return {
    parameters: parse(declared, (key) => key in declared.shape),
    sweep: parse(sweepChoicesSchema, (key) => !(key in declared.shape || Object.hasOwn(axes, key))),
    conditions: combinations(settable, axes),
  };
}

/** A name that was typed, and is both a parameter of the procedure and a condition of the bench file. */
export function sharedName(
  procedure: Procedure,
  board: Board,
  typed: Typed,
  conditions: readonly Condition[] = [],
): string | undefined {
  return conditions.find(({ name }) => Object.hasOwn(typed, name) && name in schemaOf(procedure, board).shape)?.name;
}

/** A form's fields. Parameters that name files are left out unless `files` is set. */
export function fieldsOf(
  procedure: Procedure,
  board: Board,
  files = false,
  conditions: readonly Condition[] = [],
): ParameterField[] {
  const declared = schemaOf(procedure, board);
  const fields = [declared, sweepChoicesSchema].flatMap((schema) => {
    const { properties, required = [] } = shapesOf(schema);
    return Object.entries(properties)
      .filter(([name, shape]) => (files || !shape.file) && (schema === declared || !(name in declared.shape)))
      .map(([name, shape]) => ({
        name,
        description: shape.description ?? "",
        kind: kindOf(shape),
        unit: shape.unit ?? "",
        choices: (shape.enum ?? []).map(String),
        required: required.includes(name),
        default: String(shape.default ?? defaultOf(schema.shape[name as keyof typeof schema.shape]) ?? ""),
        shared: schema !== declared,
      }));
  });
  return [...fields, ...conditions.filter(({ name }) => !(name in declared.shape)).map(conditionField)];
}

function conditionField({ name, unit, min, max }: Condition): ParameterField {
  const range = min === undefined || max === undefined ? "" : ` from ${min} to ${max}`;
  const description = `A value${range}, a list, or from:to:count; by default it is left alone`;
  return {
    name,
    description,
    kind: "text",
    unit,
    choices: [],
    required: false,
    default: "",
    shared: true,
    condition: true,
  };
}

function schemaOf({ parameters }: Procedure, board: Board): z.ZodObject {
  return (typeof parameters === "function" ? parameters(board) : parameters) ?? z.object({});
}

function shapesOf(schema: z.ZodObject): { properties: Record<string, Shape>; required?: string[] } {
  const { properties = {}, required } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return { properties: properties as Record<string, Shape>, required };
}

/** JSON Schema leaves out the default of a field that is transformed, such as a quantity. */
function defaultOf(field: z.ZodType): number | undefined {
  const { data } = field.safeParse(undefined);
  return typeof data === "number" ? data : undefined;
}

function kindOf({ type, enum: choices }: Shape): ParameterField["kind"] {
  if (choices) return "choice";
  if (type === "number" || type === "integer") return "number";
  return type === "boolean" ? "boolean" : "text";
}

/** Text that does not convert is passed on, for the schema to refuse in its own words. */
function convert(text: string, shape: Shape = {}): unknown {
  const types = (shape.anyOf ?? [shape]).map(({ type }) => type);
  if (types.includes("array")) return text.split(",").map((item) => convert(item.trim(), shape.items));
  if (types.includes("number") || types.includes("integer")) return parseQuantity(text, "") ?? text;
  const word = text.trim().toLowerCase();
  return types.includes("boolean") && Object.hasOwn(YES_NO, word) ? YES_NO[word] : text;
}
