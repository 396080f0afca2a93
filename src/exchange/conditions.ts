import { groupBy } from "../base/group-by.js";
import type { PendingState } from "./gather.js";

// A model takes a run's traces to depend on its bias alone. So a second swept variable, such as the temperature,
// makes a run for each of its values.

/** The states at one value of the other swept variables, and that value as "temp = 25". Empty if there is none. */
export interface Part {
  readonly condition: string;
  readonly states: PendingState[];
}

/** Splits a family's states by their other swept variables, which also go into each state's label. */
export function partsOf(all: readonly PendingState[]): Part[] {
  const varies = (control: string): boolean => all.some(({ bias }) => bias[control] !== all[0].bias[control]);
  const swept = Object.keys(all[0].bias).filter((control) => !(control in all[0].variables) && varies(control));
  // Where no voltage or code is swept and there is no board, the other variables are the controls.
  const states = all.map((state) => withVariablesInLabel(state, swept.length > 0));
  if (swept.length === 0) return [{ condition: "", states }];
  const countOf = (key: (state: PendingState) => unknown): number => new Set(states.map(key)).size;
  const biasOf = ({ bias }: PendingState): string => Object.values(bias).join();
  const repeats = states.length - countOf(biasOf);
  const valuesOf = ({ variables, remarks }: PendingState): Record<string, string | number> => ({
    ...remarks,
    ...variables,
  });
  const names = [...new Set(states.flatMap((state) => Object.keys(valuesOf(state))))].filter((name) => {
    const groups = [...groupBy(states, (state) => valuesOf(state)[name]).values()];
    // A state's number, or a value that follows from a control, is no second sweep.
    const follows = (control: string): boolean =>
      groups.every((group) => group.every(({ bias }) => bias[control] === group[0].bias[control]));
    if (groups.length === 1 || swept.some(follows)) return false;
    const hasFewValues = 2 * groups.length <= states.length + 1;
    const explained = countOf((state) => `${biasOf(state)} ${valuesOf(state)[name]}`) - countOf(biasOf);
    // A declared variable was swept on purpose. A remark may be a reading, such as the room's temperature, and counts only
    // where it explains why biases come again. One that comes again is the usual check for drift.
    if (name in states[0].variables) return hasFewValues || (repeats > 0 && explained === repeats);
    return hasFewValues && explained > 1;
  });
  const conditionOf = (state: PendingState): string => inWords(names.map((name) => [name, valuesOf(state)[name]]));
  return Array.from(groupBy(states, conditionOf), ([condition, states]) => ({ condition, states }));
}

function withVariablesInLabel(state: PendingState, leaveBias: boolean): PendingState {
  const { bias, variables } = state;
  const others = Object.entries(variables).filter(([name]) => leaveBias || !(name in bias));
  if (others.length === 0) return state;
  return {
    ...state,
    bias: Object.fromEntries(Object.entries(bias).filter(([name]) => !others.some(([other]) => other === name))),
    label: [inWords(others), state.label].filter(Boolean).join(", "),
  };
}

/** A remark with no name is the text that the file gives its block. */
function inWords(values: readonly (readonly [string, string | number | undefined])[]): string {
  return values.flatMap(([name, value]) => (value === undefined ? [] : name ? `${name} = ${value}` : value)).join(", ");
}
