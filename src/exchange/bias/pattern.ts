import { isVoltageName } from "../../base/voltage-name.js";
import { InputError } from "../../findings/errors.js";
import { plainCharacters } from "../../formats/text/text.js";
import type { Meaning, Mention } from "./names.js";
import { codesIn, letteredIn, type Spelling, spellingsIn } from "./spelling.js";

// A pattern does not read digits itself. It chooses among a path's spellings, so a number is taken whole or not at all.

export interface Pattern {
  readonly names: readonly string[];
  /** For each field, the meanings under which the whole pattern matches. Empty if there is no match. */
  mentionsIn(path: string): Mention[];
}

/** Bounds the work for a name that a pattern with many * signs matches in every way. */
const MOST_MATCHES = 200;

/** Makes a reader from a pattern such as `Vr-{U_DC1}V`, in which `*` stands for any text. It may match anywhere. */
export function patternReader(pattern: string, mayBeCode: (name: string) => boolean): Pattern {
  const [lead, ...parts] = plainCharacters(pattern)
    .replaceAll("\\", "/")
    .split(/\{\s*(\w+)\s*(:(?:hex|bin|dec)|\/10+)?\s*\}/i);
  const fields = parts.flatMap((name, at) =>
    at % 3 ? [] : { name, form: parts[at + 1]?.toLowerCase(), after: parts[at + 2] },
  );
  const names = fields.map(({ name }) => name);
  const texts = [lead.replace(/^\*+/, ""), ...fields.map(({ after }) => after)];
  if (names.length === 0 || new Set(names).size < names.length || /[{}]/.test(texts.join(""))) {
    throw new InputError(
      `The pattern "${pattern}" must name each control once, in braces: Vr-{U_DC1}V, {U_DC1/10}, {N1:hex} or {N1:bin}.`,
    );
  }
  if (pattern.length > 200 || pattern.split("*").length > 5) {
    throw new InputError("The pattern is past the limit of 200 characters and four * signs.");
  }
  const expressions = texts.map((text, at) =>
    at === 0
      ? new RegExp(`${sourceOf(text)}$`, "i")
      : new RegExp(afterNumber(text) + (at < fields.length ? "$" : ""), "iy"),
  );
  /** Whether the pattern's text with this index fills the path from the number before up to `end`. */
  const fits = (path: string, at: number, before: Spelling | undefined, end?: number): boolean => {
    expressions[at].lastIndex = before?.end ?? 0;
    return expressions[at].test(path.slice(0, end));
  };

  const mentionsIn = (path: string): Mention[] => {
    const numbers = spellingsIn(path);
    let matches: Meaning[][] = [[]];
    for (const [at, { name, form }] of fields.entries()) {
      const candidates = candidatesFor(path, numbers, form, mayBeCode(name))
        .filter((each) => standsAlone(path, each, texts[at], texts[at + 1]))
        .map((each) => ({ ...each, name }));
      const follows = (match: Meaning[], { start }: Spelling): boolean =>
        start >= (match.at(-1)?.end ?? 0) && fits(path, at, match.at(-1), start);
      matches = matches
        .flatMap((match) => candidates.flatMap((each) => (follows(match, each) ? [[...match, each]] : [])))
        .slice(-MOST_MATCHES);
    }
    matches = matches.filter((match) => fits(path, fields.length, match.at(-1)));
    // A match in the file's own name counts before one in a folder's, and digits before letters.
    const depth = ([{ start }]: Meaning[]): number => path.lastIndexOf("/", start);
    const rank = (match: Meaning[]): number =>
      depth(match) - path.length * match.filter(({ isLettered }) => isLettered).length;
    const best = matches.filter((match) => matches.every((other) => rank(other) <= rank(match)));
    return best.length === 0 ? [] : fields.map((_, at) => [...new Set(best.map((match) => match[at]))]);
  };
  return { names, mentionsIn };
}

function sourceOf(text: string): string {
  return text.replace(/[.+?^$()|[\]]/g, "\\$&").replace(/\*+/g, "[^/]*");
}

/** A V in the pattern stands for mV and for the V of 3V5 too. Without one, the name may still have a unit. */
function afterNumber(text: string): string {
  if (/^V/i.test(text)) return String.raw`(?:m?V|(?<=\dV\d+))${sourceOf(text.slice(1))}`;
  return `(?:[ _]?m?V(?:olts?|dc)?|m)?${sourceOf(text)}`;
}

function candidatesFor(path: string, numbers: Spelling[], form: string | undefined, mayBeCode: boolean): Spelling[] {
  if (form === ":hex" || form === ":bin") return codesIn(path, form);
  if (form === ":dec") return numbers.map((each) => ({ ...each, form }));
  if (form) {
    const whole = numbers.filter(({ digits }) => /^\d+$/.test(digits));
    return whole.map((each) => ({ ...each, form, value: each.value / Number(form.slice(1)) }));
  }
  // As a code, 1E5 is no power of ten.
  return mayBeCode
    ? [...numbers.filter(({ digits, unit }) => unit || !/^\d+e\d+$/i.test(digits)), ...letteredIn(path)]
    : numbers;
}

/** On a side that the pattern does not spell out, a number must not be part of a word or have another unit. */
function standsAlone(path: string, { start, unitEnd, unit, isPart }: Spelling, before: string, after: string): boolean {
  const word = /[a-z\d]*$/i.exec(path.slice(0, start))?.[0] ?? "";
  const isInWord =
    unit === "" &&
    word !== "" &&
    /[a-z\d]/i.test(path[start]) &&
    !(isVoltageName(word) && /[a-z]\d$/i.test(word + path[start]));
  // The v of "v{U}" is not the last letter of rev2.
  if (/^[a-z]$/i.test(before) && /[a-z]{2}$/.test(word)) return false;
  const startsWell = /[^*]$/.test(before) || !(isPart || isInWord);
  return startsWell && (/^[^*]/.test(after) || unit !== "" || !/^[a-zµ%°]/i.test(path.slice(unitEnd)));
}
