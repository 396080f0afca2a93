import { InvalidArgumentError, Option } from "commander";
import { parseWhere } from "../src/analysis/where.js";
import type { Bias } from "../src/base/bias.js";
import { parseQuantity, type Unit } from "../src/base/units.js";
import { messageOf } from "../src/findings/errors.js";

export interface CommonOptions {
  readonly db: string;
  readonly json?: boolean;
}

export function dbOption(): Option {
  return new Option("--db <file>", "the database").default("tunebench.db").argParser((path) => {
    // SQLite would take either name as a temporary database, and the measurements would be lost at exit.
    if (["", ":memory:"].includes(path.trim())) throw new InvalidArgumentError("Expected the path of a file.");
    return path;
  });
}

export function jsonOption(): Option {
  return new Option("--json", "print one JSON document");
}

export function benchOption(): Option {
  return new Option("--bench <file>", "the bench file").makeOptionMandatory();
}

export function acceptOption(): Option {
  return new Option("--accept <code>", "go on despite the finding with this code; repeat for more").argParser(collect);
}

export function calibrationOption(): Option {
  const description = "a stored calibration, or none (default: the newest that suits)";
  return new Option("--calibration <id>", description).argParser((text) => {
    if (text === "none" || text === "auto") return text;
    if (/^\d+$/.test(text)) return Number(text);
    throw new InvalidArgumentError("Expected a calibration's number, or none.");
  });
}

export function afterOption(): Option {
  const description = "a shell command to run for each board of a lot that passes";
  return new Option("--after <command>", description).argParser(someText);
}

export function traceOption(): Option {
  return new Option("--trace <file>", "log the wire traffic to a file");
}

/** Help text for `addHelpText("after", …)`; each line is what follows `tunebench`. */
export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  tunebench ${line}`).join("\n")}`;
}

/** Refuses an empty text, such as a shell gives for a variable that is not set. */
export function someText(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("It is empty.");
  return text.trim();
}

/** Parses an id, a count or a port. */
export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

/** Makes a parser for a number that may carry a prefix and a unit. */
export function quantityIn(unit: Unit): (text: string) => number {
  return (text) => {
    const value = parseQuantity(text, unit);
    if (value === undefined) throw new InvalidArgumentError(`Expected a number${unit && ` in ${unit}`}.`);
    return value;
  };
}

/** Parses `U_DC1=1.5` or `U_DC1=1.5,U_DC2=0`, for an option that may be given several times. */
export function voltages(text: string, earlier: Bias = {}): Bias {
  try {
    return parseWhere(text, earlier);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
