import { posix } from "node:path";
import type { NameReading } from "../../findings/codes/exchange.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { overlapping } from "./names.js";
import { patternReader } from "./pattern.js";
import type { NamedVoltage } from "./slots.js";
import { plainPath, type Spelling, shapeOf, spellingsIn, withoutExtension } from "./spelling.js";

// A finding about an unclear name carries the patterns that would settle it. Each is tried on the name first.

export interface Adviser {
  readonly controls: readonly string[];
  /** What the user typed, without its pattern. */
  readonly command: string | undefined;
  mayBeCode(name: string): boolean;
  isLegal(name: string, value: number): boolean;
}

/** A pattern for each way to read the name's ambiguous voltage. */
export function howToRead(file: string, voltages: readonly NamedVoltage[], adviser: Adviser): NameReading[] {
  const { controls, mayBeCode } = adviser;
  const doubtful = voltages.find(({ doubt }) => doubt) ?? voltages[0];
  const inVolts = controls.filter((control) => !mayBeCode(control));
  const controlOf = ({ name = "" }: NamedVoltage): string | undefined => controls.find((each) => sameName(each, name));
  const used = voltages.filter(
    (each) => each === doubtful || (each.meanings?.length && (inVolts.length !== 1 || controlOf(each))),
  );
  const names = used.map((each, at) => {
    if (controls.length > 0) return controlOf(each) ?? inVolts[inVolts.length === 1 ? 0 : at];
    return each.name ?? (used.length > 1 ? `V${at + 1}` : "V");
  });
  return (doubtful?.meanings ?? []).flatMap(({ form }, way) => {
    const chosen = used.map(({ meanings = [] }, at) => {
      const meaning = meanings[Math.min(way, meanings.length - 1)];
      // The codes of one name are written alike, although only one of them may show how.
      return form?.startsWith(":") && meaning.unit === "" && mayBeCode(names[at]) ? { ...meaning, form } : meaning;
    });
    return readingBy(file, chosen, names, adviser) ?? [];
  });
}

/** For a name in which no voltage was recognised: the patterns that read the numbers which differ between the files. */
export function howToFind(file: string, files: readonly string[], adviser: Adviser): NameReading[] {
  const names = adviser.controls.length > 0 ? adviser.controls : ["V"];
  const inBase = names.length === 1 && adviser.controls.length > 0 && adviser.mayBeCode(names[0]);
  const coded = inBase ? howToFindCode(file, files, names[0], adviser) : [];
  if (coded.length > 0) return coded;
  // The advice speaks of one file with such a name, so that it is said once for all of them.
  const kindOf = (each: string): string => shapeOf(each.replace(/0x[\da-f]+/gi, "0"));
  const alike = files.slice(0, 200).filter((other) => kindOf(other) === kindOf(file));
  const example = alike.at(-1) ?? file;
  // 25C and 900MHz are no voltages.
  const numbersIn = (each: string, path = plainPath(each)): Spelling[][] =>
    overlapping(
      spellingsIn(path).filter(
        ({ isPart, unitEnd }) => !isPart && !/^(?:°?C|[kMG]?Hz|dB|[mu]A)/.test(path.slice(unitEnd)),
      ),
    );
  const [numbers, ...others] = [example, ...alike.slice(0, 30)].map((each) => numbersIn(each));
  const text = (ways: readonly Spelling[] = []): string => ways.map(({ value }) => value).join();
  const varying = numbers.filter((ways, at) => others.some((other) => text(other[at]) !== text(ways)));
  const own = numbers.filter(([{ start }]) => start > plainPath(example).lastIndexOf("/"));
  const chosen = (varying.length >= names.length ? varying : own).slice(-names.length);
  const count = chosen.length === names.length ? Math.max(...chosen.map(({ length }) => length)) : 0;
  return Array.from({ length: count }, (_, way) => {
    const reading = readingBy(
      example,
      chosen.map((ways) => ways[Math.min(way, ways.length - 1)]),
      names,
      adviser,
    );
    const isInFolder = !own.includes(chosen[0]);
    return reading ? { ...reading, example: isInFolder ? example : posix.basename(example) } : [];
  }).flat();
}

/** The patterns for names that differ only in a code whose digits are not decimal, as code0A and code1F do. */
function howToFindCode(file: string, files: readonly string[], name: string, adviser: Adviser): NameReading[] {
  const shape = (each: string): string => withoutExtension(each).replace(/[\da-f]+/gi, "#");
  const alike = files.slice(0, 200).filter((other) => shape(other) === shape(file));
  const example = alike.at(-1) ?? file;
  const [path, ...paths] = [example, ...alike].map((each) => withoutExtension(plainPath(each)));
  let [start, after] = [0, 0];
  while (start < path.length && paths.every((each) => each[start] === path[start])) start++;
  while (after < path.length - start && paths.every((each) => each.at(-1 - after) === path.at(-1 - after))) after++;
  while (/\d/.test(path[start - 1])) start--;
  while (after > 0 && /\d/.test(path[path.length - after])) after--;
  const codes = paths.map((each) => each.slice(start, each.length - after));
  const isIn = (digits: RegExp): boolean => codes.length > 1 && codes.every((code) => digits.test(code));
  const isBinary = isIn(/^[01]{2,}$/);
  if (
    /0x$/i.test(path.slice(0, start)) ||
    !(isBinary || (isIn(/^[\da-f]+$/i) && !isIn(/^\d+$/) && /\d/.test(codes.join())))
  )
    return [];
  const end = path.length - after;
  return (isBinary ? [":bin", ":dec"] : [":hex"]).flatMap((form) => {
    const spelling = { value: 0, start, end, unitEnd: end, digits: path.slice(start, end), unit: "" as const, form };
    const reading = readingBy(example, [spelling], [name], adviser);
    return reading ? { ...reading, example: posix.basename(example) } : [];
  });
}

/** The shortest pattern that reads the path as `spellings` do and in no other way, if the board allows that reading. */
function readingBy(
  file: string,
  spellings: readonly Spelling[],
  names: readonly string[],
  adviser: Adviser,
): NameReading | undefined {
  if (new Set(names).size < names.length || names.some((name) => !/^\w+$/.test(name ?? ""))) return undefined;
  const path = plainPath(file);
  const candidates = [true, false].flatMap((starred) => {
    const whole = template(path, spellings, names, starred);
    const [, before, fields, after] = /^([^{]*)(\{.*\}(?:[ _]?m?V)?)(.*)$/is.exec(whole) ?? [];
    const lastWord = /(?:[uv]_)?[a-z]+\d*[^a-z]*$/i.exec(before)?.[0] ?? before;
    const firstWord = /V$/i.test(fields) ? "" : (/^[^a-z*/]*(?:[*/]|[a-z]+(?:\d+p)?)/i.exec(after)?.[0] ?? after);
    return [lastWord + fields + firstWord, whole];
  });
  for (const pattern of candidates.filter((each) => each.length <= 200 && each.split("*").length <= 5)) {
    const mentions = patternReader(pattern, () => false).mentionsIn(path);
    const isMeant = mentions.every(
      ([{ start, end }, other], at) => !other && start === spellings[at].start && end === spellings[at].end,
    );
    if (mentions.length === 0 || !isMeant) continue;
    const values = mentions.map(([{ value }]) => value);
    if (!values.every((value, at) => adviser.isLegal(names[at], value))) return undefined;
    const areCodes =
      spellings.some(({ form, digits }) => form?.startsWith(":") || /^0[xb]/i.test(digits)) ||
      (adviser.controls.length > 0 && names.some(adviser.mayBeCode));
    const quote = process.platform === "win32" || /'/.test(pattern) ? '"' : "'";
    const command = adviser.command && `${adviser.command} --pattern ${quote}${pattern}${quote}`;
    return { pattern, volts: values, ...(areCodes && { areCodes }), ...(command && { command }) };
  }
  return undefined;
}

/** The path from the folder or name that holds the first spelling, with a field for each, and if `starred` a * for other numbers. */
function template(path: string, spellings: readonly Spelling[], names: readonly string[], starred: boolean): string {
  const label = spellings.length > 1 ? "[uvn][a-z]*|dc" : "n|u?dc";
  const others = new RegExp(String.raw`(?<!\d|\.s|(?<![a-z])(?:${label})(?=\d[_= -]))\d+(?:[.,p]\d+)?`, "gi");
  // Braces would start a field, and a shell would act on the other characters inside double quotes.
  const fixed = (from: number, to?: number): string =>
    (starred ? path.slice(from, to).replace(others, "*") : path.slice(from, to)).replace(/[{}$`"\\!]/g, "*");
  const fields = spellings.map(({ start, end, unitEnd, unit, form = "" }, at) => {
    const before = fixed(spellings[at - 1]?.unitEnd ?? path.lastIndexOf("/", start), start);
    // A V serves for mV too, so that one pattern reads 500mV and 1V.
    return `${before}{${names[at]}${form}}${path.slice(end, unitEnd).replace(/^mV/i, "V") || unit}`;
  });
  return fields.join("") + fixed(spellings[spellings.length - 1].unitEnd);
}
