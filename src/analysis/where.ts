import type { Bias } from "../base/bias.js";
import { parseQuantity } from "../base/units.js";
import type { Board } from "../board/board.js";
import { differenceAt } from "../board/bounds.js";
import { tunablePartsOf, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";

/** Voltages are typed to the millivolt at best. A swept capacitance is far smaller, and must agree to 1 %. */
const SAME_VOLTS = 0.000_501;

/** Reads "U_DC1=1.5" or "U_DC1=1.5,C2=3V", and adds it to `earlier`. Throws `InputError` for anything else. */
export function parseWhere(text: string, earlier: Bias = {}): Bias {
  const values = new Map(Object.entries(earlier));
  // A comma before a digit is a decimal comma.
  for (const assignment of text.split(/,(?=\s*[a-z_])/i)) {
    const [, name, value = ""] = /^\s*([^\s=]+)\s*=(.*)$/.exec(assignment) ?? [];
    const volts = parseQuantity(value, "V");
    if (volts === undefined) throw new InputError("Expected a name and a voltage, such as U_DC3=5.");
    if ((values.get(name) ?? volts) !== volts) throw new InputError(`${name} is given twice, with different values.`);
    values.set(name, volts);
  }
  return Object.fromEntries(values);
}

/** The names by which a state with this bias can be found: its controls, and then the board's varactors and banks. */
export function namesOf(board: Board | null, bias: Bias): string[] {
  return [...new Set([...Object.keys(bias), ...(board ? tunablePartsOf(board).map(({ name }) => name) : [])])];
}

/** Makes a test of whether a bias has every value of `where`. A varactor's name stands for its reverse voltage. */
export function matcherOf(board: Board | null, where: Bias): (bias: Bias) => boolean {
  const tests = Object.entries(where).map(([name, wanted]) => {
    const varactor = board && tunablesOf(board).find((tunable) => tunable.name === name);
    const tolerance = varactor ? SAME_VOLTS : Math.min(SAME_VOLTS, 0.01 * Math.abs(wanted));
    return (bias: Bias): boolean =>
      Math.abs((bias[name] ?? (varactor ? differenceAt(varactor, bias) : Number.NaN)) - wanted) <= tolerance;
  });
  return (bias) => tests.every((test) => test(bias));
}
