import { conditionValue } from "../base/condition-values.js";
import type { Conditions } from "../base/conditions.js";
import { LIMITS } from "../base/size-limits.js";
import { suggest } from "../base/suggest.js";
import { type Condition, inUnit } from "../bench/surroundings.js";
import { parseValues } from "../board/grid.js";
import { InputError } from "../findings/errors.js";

// The sets of conditions that a run goes through: reading them, checking them and putting them in order.

export const badCondition = (text: string): InputError => new InputError(text, { code: "bad-condition" });

/** The values of a condition, written as a control's are. */
export function parseConditionValues({ name, unit }: Condition, text: string): number[] {
  const forms = `${unit ? `a value in ${unit}` : "a value"} as 5, a list as -10,0,5`;
  return parseValues(name, text, (part) => conditionValue(part, unit), forms);
}

/** Throws an `InputError` for a condition that the bench lacks, or a value that it cannot be set to. */
export function checkConditions(known: readonly Condition[], set: Conditions): void {
  for (const [name, value] of Object.entries(set)) {
    const condition = known.find((each) => each.name === name);
    const names = known.map((each) => each.name);
    if (!condition) throw badCondition(`This bench has no condition "${name}". ${suggest(name, names)}`);
    if (condition.isBroken)
      throw badCondition(`The bench file's entry for ${name} has a mistake, which "tunebench check" names.`);
    const { unit, min = -Infinity, max = Infinity, step } = condition;
    if (!Number.isFinite(value)) throw badCondition(`Cannot set ${name} to ${value}, which is not a number.`);
    const refusal = `Cannot set ${name} to ${inUnit(value, unit)}`;
    if (value < min) throw badCondition(`${refusal}: the bench file's min is ${inUnit(min, unit)}.`);
    if (value > max) throw badCondition(`${refusal}: the bench file's max is ${inUnit(max, unit)}.`);
    if (step && Math.abs(value - step * Math.round(value / step)) > (condition.tolerance ?? 1e-6 * step) / 2) {
      throw badCondition(`${refusal}: its instrument takes steps of ${inUnit(step, unit)}.`);
    }
  }
}

/** Every combination of the axes' values. `known` is slowest first, and the slowest condition changes least often. */
export function combinations(known: readonly Condition[], axes: Readonly<Record<string, number[]>>): Conditions[] {
  if (Object.values(axes).reduce((count, { length }) => count * length, 1) > LIMITS.states) {
    throw badCondition("Those conditions have more combinations than the limit for a run, which is 1,000,000 states.");
  }
  let sets: Conditions[] = [{}];
  for (const { name } of known.filter(({ name }) => Object.hasOwn(axes, name))) {
    for (const value of axes[name]) checkConditions(known, { [name]: value });
    sets = sets.flatMap((set) => axes[name].map((value) => ({ ...set, [name]: value })));
  }
  return sets;
}

/** The time that going from one set to another is expected to take. A condition that is not set yet is at its rest. */
export function secondsBetween(known: readonly Condition[], from: Conditions, to: Conditions): number {
  const times = known.map(({ name, rest, perMinute, soakSeconds }) => {
    if (to[name] === undefined || to[name] === from[name]) return 0;
    return soakSeconds + (perMinute ? (60 * Math.abs(to[name] - (from[name] ?? rest ?? to[name]))) / perMinute : 0);
  });
  return Math.max(0, ...times);
}
