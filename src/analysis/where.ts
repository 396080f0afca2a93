import type { Bias } from "../base/bias.js";
import { suggest } from "../base/suggest.js";
import { parseQuantity } from "../base/units.js";
import { isVoltageName } from "../base/voltage-name.js";
import type { Board } from "../board/board.js";
import { differenceAt } from "../board/bounds.js";
import { tunablePartsOf, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import type { Run, StateValues } from "../records/records.js";
import { namesIn, numberIn } from "../records/state-values.js";

/** Voltages are typed to the millivolt at best. A swept capacitance is far smaller, and must agree to 1 %. */
const SAME_VOLTS = 0.000_501;

/** Reads "U_DC1=1.5" or "C2=3V,temperature=70°C", and adds it to `earlier`. Throws `InputError` for anything else. */
export function parseWhere(text: string, earlier: Bias = {}): Bias {
  const values = new Map(Object.entries(earlier));
  // A comma before a digit is a decimal comma.
  for (const assignment of text.split(/,(?=\s*[\p{L}_])/u)) {
    const [, name, typed = ""] = /^\s*([^\s=][^=]*?)\s*=(.*)$/.exec(assignment) ?? [];
    const value = parseQuantity(typed, "V") ?? (isVoltageName(name) ? undefined : otherQuantity(typed));
    if (value === undefined) throw new InputError("Expected a name and a value, such as U_DC3=5 or temperature=70.");
    if ((values.get(name) ?? value) !== value) throw new InputError(`${name} is given twice, with different values.`);
    values.set(name, value);
  }
  return Object.fromEntries(values);
}

function otherQuantity(text: string): number | undefined {
  return parseQuantity(text.replace(/(?:°|deg)? ?C$|°$|%$|dBm?$/i, ""), "") ?? parseQuantity(text, "A");
}

/** The names by which states can be found: controls, the board's varactors and banks, conditions and readings. */
export function namesOf(board: Board | null, states: readonly StateValues[]): string[] {
  const parts = board ? tunablePartsOf(board).map(({ name }) => name) : [];
  const others = [...namesIn(states, "conditions"), ...namesIn(states, "readings")];
  return [...new Set([...Object.keys(states[0]?.bias ?? {}), ...parts, ...others])];
}

/**
 * Makes a test of whether a state has every value of `where`. A varactor's name stands for its reverse voltage, and a
 * reading must agree to 1 %.
 */
export function matcherOf(board: Board | null, where: Bias): (state: StateValues) => boolean {
  const tests = Object.entries(where).map(([name, wanted]) => {
    const varactor = board && tunablesOf(board).find((tunable) => tunable.name === name);
    const share = 0.01 * Math.abs(wanted);
    const tolerance = varactor ? SAME_VOLTS : Math.min(SAME_VOLTS, share);
    const isNear = (value: number, within = tolerance): boolean => Math.abs(value - wanted) <= within;
    return ({ bias, conditions, readings }: StateValues): boolean =>
      isNear(bias[name] ?? (varactor ? differenceAt(varactor, bias) : Number.NaN)) ||
      isNear(numberIn(conditions, name)) ||
      isNear(numberIn(readings, name), share);
  });
  return (state) => tests.every((test) => test(state));
}

/** Those of a run's states that match `where`. Throws `InputError` for a name that they lack, and if none matches. */
export function statesWhere<State extends StateValues>(
  { run, board }: Pick<Run, "run" | "board">,
  states: readonly State[],
  where: Bias,
): State[] {
  const names = namesOf(board, states);
  const unknown = Object.keys(where).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`Run ${run} has no voltage, condition or reading "${unknown}". ${suggest(unknown, names)}`);
  }
  const found = states.filter(matcherOf(board, where));
  if (found.length > 0) return found;
  const wanted = Object.entries(where).map((pair) => pair.join(" = "));
  throw new InputError(
    `Run ${run} has no state with ${wanted.join(" and ")}. "tunebench show ${run} --states" lists them.`,
  );
}
