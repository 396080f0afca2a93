import { InvalidArgumentError } from "commander";
import type { Bias } from "../../src/model/board.js";
import { parseQuantity } from "../../src/units.js";

/** Parses `U_DC1=1.5` or `U_DC1=1.5,U_DC2=0`, for an option that may be given several times. */
export function voltages(text: string, earlier: Bias = {}): Bias {
  const given = text.split(/,(?=\s*[a-z])/i).map((assignment) => {
    const [, name, value = ""] = /^\s*(\w+)\s*=(.*)$/.exec(assignment) ?? [];
    const volts = parseQuantity(value, "V");
    if (volts === undefined) throw new InvalidArgumentError("Expected a name and a voltage, such as U_DC3=5.");
    return [name, volts];
  });
  return { ...earlier, ...Object.fromEntries(given) };
}
