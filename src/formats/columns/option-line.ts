import { remembering } from "../../base/remember.js";
import { parseDecimal } from "../text/decimal.js";
import { refuse, type Source } from "../text/source.js";
import { quoted } from "../text/text.js";

export type ParameterKind = "S" | "Y" | "Z" | "H" | "G";
export type PairFormat = "RI" | "MA" | "DB";

export interface OptionLine {
  readonly hzPerUnit: number;
  readonly kind: ParameterKind;
  readonly format: PairFormat;
  /** One for all ports, or one for each. */
  readonly ohms: readonly number[];
  /** Where scikit-rf has written a complex reference, such as R (50+20j). */
  readonly reactance?: number;
  /** How many of the four the line states; the others are defaults. */
  readonly stated: number;
}

const DEFAULTS = { hzPerUnit: 1e9, kind: "S", format: "MA", ohms: [50] } as const;
const COMPLEX = /\(?(\d+(?:\.\d*)?)([+-]\d+(?:\.\d*)?)j\)?/i;

export const HZ_PER_UNIT: ReadonlyMap<string, number> = new Map(
  ["HZ", "KHZ", "MHZ", "GHZ", "THZ"].map((unit, step) => [unit, 1000 ** step]),
);

/** Reads `# GHz S MA R 50`, whose fields may be missing or in any order. Undefined for any other text. */
export const parseOptionLine = remembering(optionLineIn);

function optionLineIn(text: string): OptionLine | undefined {
  if (text.length > 1000) return undefined;
  const reactance = Number(COMPLEX.exec(text)?.[2] ?? 0);
  const words = text
    .toUpperCase()
    .replace(/^\s*#/, "")
    .replace(COMPLEX, "$1")
    .replace(/\bR(?=\d)|\bR\s*=/, "R ")
    .replace(/OHMS?\b|Ω|,(?!\d)|(?<!\d),/g, " ")
    .split(/[\s;]+/)
    .filter(Boolean);
  const fields: { -readonly [Key in keyof OptionLine]?: OptionLine[Key] } = {};
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (HZ_PER_UNIT.has(word) && !fields.hzPerUnit) fields.hzPerUnit = HZ_PER_UNIT.get(word);
    else if (/^[SYZHG]$/.test(word) && !fields.kind) fields.kind = word as ParameterKind;
    else if (/^(RI|MA|DB)$/.test(word) && !fields.format) fields.format = word as PairFormat;
    else if (word === "R" && !fields.ohms) {
      const ohms: number[] = [];
      while (parseDecimal(words[at + 1] ?? "") !== undefined) ohms.push(Number(parseDecimal(words[++at])));
      if (!ohms.every((value) => value > 0 && Number.isFinite(value))) return undefined;
      // HFSS and scikit-rf leave R empty where the impedances follow in comments.
      if (ohms.length > 0) fields.ohms = ohms;
    } else return undefined;
  }
  return { ...DEFAULTS, ...fields, reactance, stated: Object.keys(fields).length };
}

/** The option line that the user gave for files without one. */
export function givenOptionLine(source: Source): OptionLine | undefined {
  const { optionLine } = source.options;
  if (optionLine === undefined) return undefined;
  const problem = `--option-line ${quoted(optionLine)} is not an option line, such as "MHz S DB R 50".`;
  return parseOptionLine(optionLine) ?? refuse(source, null, problem, "bad-input");
}
