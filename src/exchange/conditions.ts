import { groupBy } from "../base/group-by.js";
import { isVoltageName } from "../base/voltage-name.js";
import { parseDecimal } from "../formats/text/decimal.js";
import type { PendingState } from "./family.js";
import { settingOf, withValue } from "./measures.js";

// A model takes a run's traces to depend on its bias and its conditions alone. So a second swept variable becomes a
// condition. One that is a word, or that numbers devices, makes a run for each of its values.

/** The states at one value of such variables, and that value as "corner = hot". Empty if there is none. */
export interface Part {
  readonly condition: string;
  readonly states: PendingState[];
}

const DEVICE = /^(?:dev(?:ice)?|dut|sample|serial|s_?n|board|unit|wafer|die|lot|site|part|run|trial)(?![a-z])/i;

const valuesOf = ({ variables, remarks }: PendingState): Record<string, string | number | undefined> => ({
  ...remarks,
  ...variables,
});

/** Gives a family's states their other variables as conditions, as readings or in their labels, and splits them by the rest. */
export function partsOf(all: readonly PendingState[]): Part[] {
  const varies = (control: string): boolean => all.some(({ bias }) => bias[control] !== all[0].bias[control]);
  const swept = Object.keys(all[0].bias).filter((control) => !(control in all[0].variables) && varies(control));
  // Where no voltage or code is swept and there is no board, the other variables are the controls.
  let states = all.map((state) => (swept.length > 0 ? withoutVariablesInBias(state) : state));
  const second = secondSweeps(states, swept);
  const splitting: string[] = [];
  const taken: string[] = [];
  for (const title of titlesOf(states)) {
    const isSecond = second.includes(title);
    const isRead = title in all[0].variables && isReading(states, title);
    const numbers = (isSecond || isRead) && !DEVICE.test(title) ? numbersOf(states, title) : undefined;
    if (numbers) {
      states = states.map((state, at) => withValue(state, isSecond ? "conditions" : "readings", numbers[at]));
      taken.push(title);
    } else if (isSecond) splitting.push(title);
  }
  const labelled = states.map((state) => {
    const others = Object.entries(state.variables).filter(([name]) => !(name in state.bias) && !taken.includes(name));
    return others.length === 0 ? state : { ...state, label: [inWords(others), state.label].filter(Boolean).join(", ") };
  });
  const conditionOf = (state: PendingState): string => inWords(splitting.map((name) => [name, valuesOf(state)[name]]));
  return Array.from(groupBy(labelled, conditionOf), ([condition, states]) => ({ condition, states }));
}

function titlesOf(states: readonly PendingState[]): string[] {
  const titles = new Set(states.flatMap((state) => Object.keys(valuesOf(state))));
  return [...titles].filter((title) => !Object.hasOwn(states[0].bias, title));
}

/** The variables and remarks that were swept beside the controls `swept`. */
function secondSweeps(states: readonly PendingState[], swept: readonly string[]): string[] {
  const titles = titlesOf(states);
  if (titles.length === 0) return [];
  const countOf = (key: (state: PendingState) => unknown): number => new Set(states.map(key)).size;
  const settings = countOf(settingOf);
  const repeats = states.length - settings;
  return titles.filter((name) => {
    const groups = [...groupBy(states, (state) => valuesOf(state)[name]).values()];
    // A state's number, or a value that follows from a control or a condition, is no second sweep.
    const follows = (key: (state: PendingState) => unknown): boolean =>
      groups.every((group) => group.every((state) => key(state) === key(group[0])));
    const explained = countOf((state) => `${settingOf(state)} ${valuesOf(state)[name]}`) - settings;
    if (groups.length === 1 || swept.some((control) => follows(({ bias }) => bias[control]))) return false;
    if (
      explained === 0 &&
      Object.keys(states[0].conditions ?? {}).some((each) => follows(({ conditions }) => conditions?.[each]))
    )
      return false;
    const isDeclared = name in states[0].variables;
    if (swept.length === 0) return isDeclared && explained > 0 && !isCounter(states, name);
    const hasFewValues = 2 * groups.length <= states.length + 1;
    // A declared variable was swept on purpose. A remark may be a reading, and counts only where it explains why biases
    // come again. One that comes again is the usual check for drift.
    return isDeclared ? hasFewValues || (repeats > 0 && explained === repeats) : hasFewValues && explained > 1;
  });
}

function isCounter(states: readonly PendingState[], name: string): boolean {
  return (
    !isVoltageName(name) && states.every(({ variables }, at) => variables[name] === states[0].variables[name] + at)
  );
}

function isReading(states: readonly PendingState[], name: string): boolean {
  return states.some(({ variables }) => variables[name] !== states[0].variables[name]) && !isCounter(states, name);
}

/** Each state's value under a title such as "Id (mA)", if all are numbers in one unit, and the name is still free. */
function numbersOf(states: readonly PendingState[], title: string): Parameters<typeof withValue>[2][] | undefined {
  const [, name = title, inTitle = ""] = /^(.+?)\s?[[(]([^\])]{1,9})[\])]$/.exec(title) ?? [];
  const numbers = states.map((state) => {
    const [, digits = "", written] =
      /^([+-]?[\d.,]+(?:e[+-]?\d+)?) ?(\D{0,9})$/i.exec(String(valuesOf(state)[title])) ?? [];
    const unit = written || inTitle || (isVoltageName(name) ? "V" : "");
    return { name, value: parseDecimal(digits) ?? Number.NaN, unit };
  });
  const isFree =
    name !== "" &&
    states.every(({ bias, conditions, readings }) => !Object.hasOwn({ ...bias, ...conditions, ...readings }, name));
  return isFree && numbers.every(({ value, unit }) => Number.isFinite(value) && unit === numbers[0].unit)
    ? numbers
    : undefined;
}

function withoutVariablesInBias(state: PendingState): PendingState {
  const kept = Object.entries(state.bias).filter(([name]) => !Object.hasOwn(state.variables, name));
  return kept.length === Object.keys(state.bias).length ? state : { ...state, bias: Object.fromEntries(kept) };
}

/** A remark with no name is the text that the file gives its block. */
function inWords(values: readonly (readonly [string, string | number | undefined])[]): string {
  return values.flatMap(([name, value]) => (value === undefined ? [] : name ? `${name} = ${value}` : value)).join(", ");
}
