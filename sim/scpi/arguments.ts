import { ScpiFault } from "./status.js";
import { shortForm } from "./syntax.js";

export interface NumberRule {
  readonly min: number;
  readonly max: number;
  /** What `DEF` stands for. */
  readonly preset?: number;
  /** The suffix that may follow, in capitals: "HZ", "V", "A", "DBM". */
  readonly unit?: string;
  /** Moves a value out of range to the nearest limit, with no error. */
  readonly clamp?: boolean;
}

const EXPONENTS: Record<string, number> = { "": 0, G: 9, MA: 6, K: 3, M: -3, U: -6, N: -9, P: -12 };

/** Whether an argument is the short or long form of a keyword such as "MAXimum". */
export function isKeyword(argument: string | undefined, keyword: string): boolean {
  const word = argument?.toUpperCase();
  return word === keyword.toUpperCase() || word === shortForm(keyword);
}

/** A number with an optional prefix and unit, or `MIN`, `MAX` or `DEF`. */
export function numberArgument(argument: string | undefined, rule: NumberRule): number {
  const text = required(argument);
  if (isKeyword(text, "MINimum")) return rule.min;
  if (isKeyword(text, "MAXimum")) return rule.max;
  if (isKeyword(text, "DEFault")) return rule.preset ?? rule.min;
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:E([+-]?\d+))?\s*([A-Z]*)$/.exec(text.toUpperCase());
  if (!match) throw new ScpiFault(-104);
  const value = Number(`${match[1]}e${Number(match[2] ?? 0) + suffixExponent(match[3], rule.unit)}`);
  // A negative output's MAX lies below its MIN.
  const nearest = Math.min(Math.max(value, Math.min(rule.min, rule.max)), Math.max(rule.min, rule.max));
  if (nearest !== value && !rule.clamp) throw new ScpiFault(-222);
  return nearest;
}

function suffixExponent(suffix: string, unit: string | undefined): number {
  if (suffix === "") return 0;
  if (!unit || !suffix.endsWith(unit)) throw new ScpiFault(-131);
  // "M" is milli, except in these two.
  const exponent = suffix === "MHZ" || suffix === "MOHM" ? 6 : EXPONENTS[suffix.slice(0, -unit.length)];
  if (exponent === undefined) throw new ScpiFault(-131);
  return exponent;
}

export function booleanArgument(argument: string | undefined): boolean {
  const text = required(argument).toUpperCase();
  if (!["ON", "OFF", "1", "0"].includes(text)) throw new ScpiFault(-224);
  return text === "ON" || text === "1";
}

/** The short form of the keyword that the argument spells, which is also how it reads back. */
export function choiceArgument(argument: string | undefined, keywords: readonly string[]): string {
  const keyword = keywords.find((candidate) => isKeyword(required(argument), candidate));
  if (!keyword) throw new ScpiFault(-224);
  return shortForm(keyword);
}

export function stringArgument(argument: string | undefined): string {
  const match = /^(["'])(.*)\1$/.exec(required(argument));
  if (!match) throw new ScpiFault(-104);
  return match[2].replaceAll(match[1] + match[1], match[1]);
}

/** The channels of a list such as `(@1,3)` or `(@1:3)`, each from 1 to `count`. */
export function channelList(argument: string | undefined, count: number): number[] {
  const list = /^\(@(\d+(?::\d+)?(?:,\d+(?::\d+)?)*)\)$/.exec(required(argument).replace(/\s/g, ""));
  if (!list) throw new ScpiFault(-104);
  return list[1].split(",").flatMap((range) => {
    const [first, last = first] = range.split(":").map(Number);
    if (first < 1 || last < first || last > count) throw new ScpiFault(-222);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

function required(argument: string | undefined): string {
  if (!argument) throw new ScpiFault(-109);
  return argument;
}
