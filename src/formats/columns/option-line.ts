import { remembering } from "../../base/remember.js";
import { parseDecimal } from "../text/decimal.js";

export type ParameterKind = "S" | "Y" | "Z" | "H" | "G";
export type PairFormat = "RI" | "MA" | "DB";

export interface OptionFields {
  readonly hzPerUnit: number;
  readonly kind: ParameterKind;
  readonly format: PairFormat;
  /** One for all ports, or one for each. */
  readonly ohms: readonly number[];
}

export interface OptionLine extends OptionFields {
  /** Where scikit-rf has written a complex reference, such as R (50+20j). */
  readonly reactance?: number;
  /** The fields that the line states, and how many they are. The others are defaults. */
  readonly said: Partial<OptionFields>;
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
  const fields: { -readonly [Key in keyof OptionFields]?: OptionFields[Key] } = {};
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
  return { ...optionLineOf(fields), reactance };
}

export function optionLineOf(said: Partial<OptionFields>): OptionLine {
  return { ...DEFAULTS, ...said, said, stated: Object.keys(said).length };
}

function unitName(hzPerUnit: number): string {
  return ["Hz", "kHz", "MHz", "GHz", "THz"][Math.round(Math.log10(hzPerUnit) / 3)];
}

/** An option line without its "#", with a blank for an unknown unit or format. */
export function optionText({ hzPerUnit, kind = "S", format, ohms = [50] }: Partial<OptionFields>): string {
  return `${hzPerUnit ? unitName(hzPerUnit) : "UNIT"} ${kind} ${format ?? "FORMAT"} R ${ohms.join(" ")}`;
}

/** Whether a line would be an option line, but for the time or power that stands in place of the frequency's unit. */
export function isOfOtherSweep(text: string): boolean {
  return /^#\s*(?:[mµunp]?s|sec\w*|dBm|m?[VW]|deg\w*|m)\s+[SYZ]\s+(?:RI|MA|DB)\b/i.test(text);
}

export const OTHER_SWEEP =
  "it is a time sweep, a power sweep or the like: its first column is not the frequency. Measure a frequency sweep.";

/** Whether a line is an option line that would give the rows below it another meaning. */
export function contradicts(text: string, options: OptionLine | undefined): boolean {
  return optionText({ ...options, ...parseOptionLine(text)?.said }) !== optionText(options ?? {});
}

export const CHANGED_OPTIONS =
  "this option line differs from the first, in the middle of a sweep. Remove it if it is wrong, or else split the file here.";
