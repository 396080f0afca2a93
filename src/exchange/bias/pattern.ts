import { posix } from "node:path";
import { isVoltageName } from "../../base/voltage-name.js";
import { InputError } from "../../findings/errors.js";
import { doubtAbout, type NameBias, type NamedVoltage, stemOf } from "./names.js";
import { DIGITS, isGrouped, numeralsIn, plainName, SIGN_WORD, voltsOf, withoutExtension } from "./spelling.js";

export interface Pattern {
  readonly names: readonly string[];
  /** Whether it fits the file's name if a digit that ends a word, as in metal2, is taken for a number. */
  fitsLoosely(file: string): boolean;
  /** `distrust` says whether the name is ambiguous when read without a pattern. */
  read(file: string, distrust?: () => boolean): NameBias | undefined;
}

/** One `{name}` of a pattern. A side is fixed where the pattern spells out the text next to the number. */
interface Field {
  readonly name: string;
  readonly left: boolean;
  readonly right: boolean;
  readonly source: string;
}

/** Makes a reader from a pattern such as `Vr-{U_DC1}V`, in which `*` stands for any text. It may match anywhere. */
export function patternReader(pattern: string): Pattern {
  const parts = plainName(pattern)
    .replaceAll("\\", "/")
    .split(/\{\s*(\w+)\s*\}(m?V)?/i);
  const fields = parts.flatMap((_, at) => (at % 3 === 1 ? fieldAt(parts, at) : []));
  const names = fields.map(({ name }) => name);
  if (names.length === 0 || new Set(names).size < names.length || /[{}]/.test(parts.join(""))) {
    throw new InputError(`The pattern "${pattern}" must name each voltage once, in braces: Vr-{U_DC1}V.`);
  }
  if (pattern.length > 200 || pattern.split("*").length > 5) {
    throw new InputError("The pattern is past the limit of 200 characters and four * signs.");
  }
  const source = parts.map((part, at) => {
    if (at % 3 > 0) return at % 3 === 1 ? fields[(at - 1) / 3].source : "";
    return (at === 0 ? part.replace(/^\*+/, "") : part).replace(/[.+?^$()|[\]]/g, "\\$&").replaceAll("*", "[^/]*?");
  });
  const expression = new RegExp(source.join(""), "gid");
  const oneLetter = /^\**[a-z][_ -]?$/i.test(parts[0]);

  const inText = (text: string, distrust: () => boolean): NameBias | undefined => {
    const found = [...text.matchAll(expression)].flatMap(({ index, indices = [] }) => {
      // The v of "v{U}" is not the last letter of "rev2".
      const inWord = oneLetter && /^(?:[a-z]{2}|[A-Z][A-Za-z])$/.test(text.slice(Math.max(index - 1, 0), index + 1));
      const voltages = fields.flatMap((field, at) => voltageAt(text, field, indices[at + 1] ?? [0, 0], distrust) ?? []);
      return !inWord && voltages.length === fields.length ? [voltages] : [];
    });
    const voltages = found.at(-1);
    if (!voltages) return undefined;
    const twice = found.some((other) => other.some(({ volts }, at) => volts !== voltages[at].volts));
    const doubt = `the pattern '${pattern}' matches its name twice, with different voltages`;
    return {
      voltages: twice ? voltages.map((each) => ({ ...each, doubt, spellings: [] })) : voltages,
      stem: stemOf(text, voltages),
    };
  };

  // Tries the file's own name, and then that with each folder above it.
  const read: Pattern["read"] = (file, distrust = () => false) => {
    const folders = plainName(file).split("/");
    const name = folders.pop() ?? "";
    const texts = [withoutExtension(name), name, `/${name}`];
    for (let depth = 1; depth <= Math.min(folders.length, 6); depth++)
      texts.push(["", ...folders.slice(-depth), name].join("/"));
    for (const [at, text] of texts.entries()) {
      const found = inText(text, distrust);
      if (!found) continue;
      // Spellings are counted from the start of the file's own name.
      const shift = text.lastIndexOf("/") + 1;
      const voltages = found.voltages.map((voltage) => ({
        ...voltage,
        spellings: voltage.spellings?.map((each) => ({ ...each, start: each.start - shift, end: each.end - shift })),
      }));
      return { voltages, stem: posix.join(...folders.slice(0, folders.length - Math.max(0, at - 2)), found.stem) };
    }
    return undefined;
  };
  return { names, read, fitsLoosely: (file) => plainName(posix.basename(file)).search(expression) >= 0 };
}

function fieldAt(parts: readonly string[], at: number): Field {
  const [before, name, unit, after] = parts.slice(at - 1, at + 3);
  const [first, last] = [at === 1, at + 3 === parts.length];
  // An underscore alone fixes nothing: "*_{U}V" does not say whether 1_5V is 1.5 V or 5 V.
  const left = /[^*]$/.test(before) && !(first && /^\**_$/.test(before));
  const right = unit !== undefined || (/^[^*]/.test(after) && !(last && /^[_-]$/.test(after)));
  const mayBeSplit = right && /[a-z/][^*]*$/i.test(before) && (last || unit !== undefined || /[a-z]/i.test(after));
  const digits = [
    DIGITS,
    ...(left ? [String.raw`[.,]\d+`] : []),
    ...(mayBeSplit ? [String.raw`\d+[_ -]\d+`] : []),
  ].join("|");
  const sign = left ? `(?:[+-]|${SIGN_WORD}|[mnp])?` : /_$/.test(before) ? `(?:[+-]|${SIGN_WORD}|[mnp])?\\.?` : "";
  const ending = unit
    ? String.raw`(?:(?<=V\d+)|${/^m/i.test(unit) ? "" : "m?"}${unit})`
    : right
      ? ""
      : String.raw`(?: ?m?V(?![a-z\d]))?`;
  return { name, left, right, source: String.raw`(${sign}(?<!\d|\d[.p])(?:${digits})(?!\d|[.p]\d)${ending})` };
}

/** The voltage that a field has matched. On a side that is not fixed, the number is taken whole or not at all. */
function voltageAt(
  text: string,
  { name, left, right }: Field,
  [start, end]: readonly number[],
  distrust: () => boolean,
): NamedVoltage | undefined {
  const written = text.slice(start, end);
  if (isGrouped(written)) {
    return { name, volts: Number.NaN, doubt: `the mark in "${written}" could be a decimal mark or separate thousands` };
  }
  if (left && right) return { name, volts: voltsOf(written), spellings: [{ volts: voltsOf(written), start, end }] };
  const offset = left ? start : 0;
  const numeral = numeralsIn(text.slice(offset, right && !/V/i.test(written) ? end : undefined)).findLast(
    ({ spellings: [plain] }) => plain.start + offset < end,
  );
  if (!numeral) return undefined;
  const spellings = numeral.spellings
    .map((each) => ({ ...each, start: each.start + offset, end: each.end + offset }))
    // In dev1_5V and 01_5V the first number seldom belongs to the voltage.
    .filter(
      (each) =>
        !each.split ||
        left ||
        !/^(?:[a-z]\d|.?0\d|.?\d{3}|.?\d+ )/i.test(text.slice(Math.max(each.start - 1, 0))) ||
        distrust(),
    );
  const [plain] = spellings;
  const word = /[a-z]*$/i.exec(text.slice(0, plain.start))?.[0] ?? "";
  const endsWord =
    !left && word !== "" && !isVoltageName(word) && /\d/.test(text[plain.start]) && spellings.length === 1;
  if (!numeral.hasUnit && (endsWord || (!right && /^[a-zµ]/i.test(text.slice(plain.end))))) return undefined;
  if (numeral.garbled)
    return { name, volts: plain.volts, doubt: `"${written}" is not clearly one whole number in its name` };
  return { name, volts: plain.volts, spellings, doubt: spellings.length > 1 ? doubtAbout(text, spellings) : undefined };
}
