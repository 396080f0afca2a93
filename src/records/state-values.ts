import { type Conditions, conditionsKey, describeConditions, type Units } from "../base/conditions.js";
import type { StateValues } from "./records.js";

// This file also runs in a browser.

type Numbers = Readonly<Record<string, number>>;
type Beside = Omit<StateValues, "bias">;

/** The number of that name, or NaN. Names are the user's, so one may be "constructor". */
export function numberIn(values: Numbers | undefined, name: string): number {
  return values && Object.hasOwn(values, name) ? values[name] : Number.NaN;
}

export function unitIn(units: Units | undefined, name: string): string {
  return units && Object.hasOwn(units, name) ? units[name] : "";
}

/** The names of the conditions or readings that any of the states has. */
export function namesIn(states: Iterable<Beside>, kind: keyof Beside): string[] {
  const names = new Set<string>();
  for (const state of states) for (const name in state[kind]) names.add(name);
  return [...names];
}

/** The different conditions of some states, in the order in which they first occur. */
export function conditionSets(states: readonly Beside[]): Conditions[] {
  return [...new Map(states.map(({ conditions = {} }) => [conditionsKey(conditions), conditions])).values()];
}

/** Whether two sets give one condition different values. A condition that only one of them states is no conflict. */
export function conflicting(a: Conditions = {}, b: Conditions = {}): boolean {
  return Object.keys(a).some((name) => Object.hasOwn(b, name) && a[name] !== b[name]);
}

/** "temperature = 70 °C" or "no stated conditions" */
export function conditionsInWords(conditions?: Conditions, units?: Units): string {
  return describeConditions(conditions, units) || "no stated conditions";
}
