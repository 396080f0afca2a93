import type { Bias } from "../base/bias.js";
import { LIMITS } from "../base/size-limits.js";
import { linear } from "../base/spacing.js";
import { suggest } from "../base/suggest.js";
import { parseQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { ValuesOf } from "../findings/table.js";
import { type Board, zeroBias } from "./board.js";
import { createTies, type Difference } from "./bounds.js";
import { isCode } from "./controls.js";
import { biasFromAcross, stateBounds, violated, whyIllegal } from "./limits.js";
import { isDiode } from "./parts.js";
import { tunablesOf } from "./tunables.js";

const DEFAULT_STEPS = 3;

/**
 * Values per control or tunable part: a list, or text such as "5", "0,1", "0:12:5" (from, to, count) or "0..12/0.5"
 * (from, to, step).
 */
export type Axes = Readonly<Record<string, string | readonly number[] | undefined>>;

export interface Grid {
  readonly states: Bias[];
  /** How many combinations were illegal, and left out. */
  readonly skipped: number;
  /** The controls that no axis determines, which stay at 0 V or at their rest code. */
  readonly held: string[];
  /** The values along each axis, by its name. */
  readonly axes: Readonly<Record<string, readonly number[]>>;
}

/**
 * Every legal combination of the axes. With none, each tunable part goes through its range in three steps. Throws
 * `InputError` for an unknown name, for a value that is never legal, and if no combination is legal.
 */
export function grid(board: Board, axes: Axes): Grid {
  const given = Object.entries(axes).flatMap(([name, axis]) => (axis === undefined ? [] : [axisOf(board, name, axis)]));
  const { chosen, held } = given.length > 0 ? withHeldControls(board, given) : { chosen: defaultAxes(board), held: [] };
  const total = chosen.reduce((count, { values }) => count * values.length, 1);
  if (total > LIMITS.states) throw new InputError(`That grid has ${total} states; the limit for a run is 1,000,000.`);

  const rest = zeroBias(board);
  const states: Bias[] = [];
  let firstRefusal: ValuesOf<"illegal-state"> | undefined;
  for (let number = 0; number < total; number++) {
    const known: Record<string, number> = Object.fromEntries(held.map((control) => [control, rest[control]]));
    const across: Record<string, number> = {};
    let stride = total;
    for (const { name, values } of chosen) {
      stride /= values.length;
      (board.controls.includes(name) ? known : across)[name] = values[Math.floor(number / stride) % values.length];
    }
    const bias = tidy(biasFromAcross(board, across, known));
    const reason = whyIllegal(board, bias);
    if (!reason) states.push(bias);
    else firstRefusal ??= { text: reason, ...directSweep(board, bias) };
  }
  if (states.length === 0) {
    const text = `${total > 1 ? `None of the grid's ${total} states is legal. ` : ""}${firstRefusal?.text ?? ""}`;
    throw new InputError(finding("illegal-state", { ...firstRefusal, text }));
  }
  const along = Object.fromEntries(chosen.map(({ name, values }) => [name, values]));
  return { states, skipped: total - states.length, held, axes: along };
}

/** The one state that some values of controls or tunable parts give. Throws `InputError` unless they fix every control. */
export function stateOf(board: Board, values: Bias): Bias {
  const axes = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, [value]]));
  const { states, held } = grid(board, axes);
  const missing = Object.keys(values).length === 0 ? board.controls : held;
  if (missing.length === 0) return states[0];
  throw new InputError(
    `${missing.join(", ")} ${missing.length > 1 ? "are" : "is"} missing: board ${board.name} needs a value for each of ${board.controls.join(", ")}.`,
  );
}

function directSweep(board: Board, bias: Bias): { part?: string; maxVolts?: number } {
  const limit = violated(board, bias);
  return limit?.part ? { part: limit.name, maxVolts: limit.maxVolts } : {};
}

/** An axis fixes the difference between two controls, or between one and ground. */
interface Axis extends Difference {
  readonly name: string;
  readonly values: readonly number[];
}

/** Refuses a value that is illegal whatever the other axes do. Only illegal combinations of values are skipped. */
function axisOf(board: Board, name: string, axis: string | readonly number[]): Axis {
  const parts = tunablesOf(board).filter(({ part }) => part);
  const tuned = parts.find((tunable) => tunable.name === name);
  if (!tuned && !board.controls.includes(name)) {
    const known = [...board.controls, ...parts.map((tunable) => tunable.name)];
    throw new InputError(`Board ${board.name} has no control voltage or varactor "${name}". ${suggest(name, known)}`);
  }
  const control = tuned?.plus ?? name;
  const values = typeof axis === "string" ? parseAxis(name, axis, isCode(board, control)) : axis;
  if (tuned?.part?.kind === "varactor") {
    const beyond = values.find((value) => !(value >= tuned.minVolts && value <= tuned.maxVolts));
    if (beyond === undefined) return { ...tuned, values };
    const allowed = `${tuned.minVolts} to ${tuned.maxVolts} V${isDiode(tuned.part) ? " reverse" : ""}`;
    throw new InputError(`Cannot put ${beyond} V across ${name} (allowed: ${allowed}).`, { code: "illegal-state" });
  }
  for (const value of values) {
    const reason = whyIllegal(board, { [control]: value });
    if (!reason) continue;
    const isSpacing = isCode(board, control) && !Number.isInteger(value) && values.length > 1;
    const hint = isSpacing ? ` For every fourth code, write ${name}=0..${Math.max(...values)}/4.` : "";
    throw new InputError(reason + hint, { code: "illegal-state" });
  }
  return { name, values, plus: control, minus: null };
}

function parseAxis(name: string, text: string, isCodeAxis: boolean): number[] {
  if (isCodeAxis)
    return parseValues(name, text, (part) => parseQuantity(part, ""), "a code as 5, a list as 0,3,7", "1");
  return parseValues(name, text, (part) => parseQuantity(part, "V"), "volts as 5, a list as 0,1.5,3");
}

/** Reads the text of an axis. `read` reads one value, and `forms` shows a value and a list in a refusal. */
export function parseValues(
  name: string,
  text: string,
  read: (part: string) => number | undefined,
  forms: string,
  usualStep = "",
): number[] {
  const refuse = (): never => {
    throw new InputError(`${name}=${text}: expected ${forms}, from:to:count as 0:12:5, or from..to/step as 0..12/3.`);
  };
  const value = (part: string): number => read(part) ?? refuse();
  const spaced = (from: number, to: number, count: number): number[] => {
    if (count > LIMITS.states) throw new InputError(`${name}=${text}: the limit for a run is 1,000,000 states.`);
    return linear(from, to, count).map(tidied);
  };
  const stepped = /^(.+?)\.\.([^/]+)(?:\/(.+))?$/.exec(text);
  if (stepped) {
    const [from, to] = [value(stepped[1]), value(stepped[2])];
    const step = Math.abs(value(stepped[3] ?? usualStep)) || refuse();
    const steps = Math.floor(Math.abs(to - from) / step + 1e-9);
    return spaced(from, from + Math.sign(to - from) * steps * step, steps + 1);
  }
  const range = text.split(":");
  if (range.length === 1) return text.split(text.includes(";") ? ";" : ",").map(value);
  if (range.length !== 3 || !/^\s*0*[1-9]\d*\s*$/.test(range[2])) refuse();
  const [from, to, count] = [value(range[0]), value(range[1]), Number(range[2])];
  if (count === 1 && from !== to) {
    throw new InputError(
      `${name}=${text}: the last number is a count, and one value cannot span a range. For steps of 1, write ${name}=${from}..${to}/1.`,
    );
  }
  return spaced(from, to, count);
}

function withHeldControls(board: Board, chosen: Axis[]): { chosen: Axis[]; held: string[] } {
  const tie = createTies();
  const surplus = chosen.find((axis) => !tie(axis));
  if (surplus) {
    const others = chosen.filter((axis) => axis !== surplus).map(({ name }) => name);
    throw new InputError(`${surplus.name} already follows from ${others.join(", ")}. Leave one of them out.`);
  }
  return { chosen, held: board.controls.filter((plus) => tie({ plus, minus: null })) };
}

function defaultAxes(board: Board): Axis[] {
  const bounds = stateBounds(board);
  return tunablesOf(board)
    .filter(createTies())
    .map((tunable) => {
      const { minVolts, maxVolts } = bounds.rangeOf(tunable);
      const values = linear(minVolts, maxVolts, DEFAULT_STEPS);
      return { ...tunable, values: tunable.bits === undefined ? values : [...new Set(values.map(Math.round))] };
    });
}

function tidy(bias: Bias): Bias {
  return Object.fromEntries(Object.entries(bias).map(([control, volts]) => [control, tidied(volts)]));
}

/** Rounds off the floating-point error of sums such as 0.1 + 0.2, so that equal voltages compare equal. */
function tidied(volts: number): number {
  return Math.round(volts * 1e10) / 1e10 + 0;
}
