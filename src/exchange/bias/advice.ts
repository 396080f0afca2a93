import { posix } from "node:path";
import type { NameReading } from "../../findings/codes/files.js";
import { sameName } from "../../formats/csv/voltage-table.js";
import { plainCharacters } from "../../formats/text/text.js";
import { shapeOf } from "./mentions.js";
import { baseOf, type NamedVoltage } from "./names.js";
import { patternReader } from "./pattern.js";
import { numeralsIn, type Spelling, withoutExtension } from "./spelling.js";

// A finding about an unclear name carries the patterns that would settle it. Each is tried on the name first.

export interface Adviser {
  readonly controls: readonly string[];
  /** What the user typed, without its pattern. */
  readonly command: string | undefined;
  isLegal(name: string, volts: number): boolean;
}

/** A pattern for each way to read the name's ambiguous voltage. */
export function howToRead(file: string, voltages: readonly NamedVoltage[], adviser: Adviser): NameReading[] {
  const { controls } = adviser;
  const doubtful = voltages.find(({ doubt }) => doubt) ?? voltages[0];
  const used = controls.length === 1 ? [doubtful] : voltages.filter(({ spellings }) => spellings?.length);
  const names = used.map(({ name }, at) => {
    if (controls.length > 0) return controls.find((control) => sameName(control, name ?? "")) ?? controls[at];
    return name ?? (used.length > 1 ? `V${at + 1}` : "V");
  });
  const ways = (doubtful?.spellings ?? []).flatMap(({ volts }, way) => {
    const chosen = used.map(({ spellings = [] }) => spellings[Math.min(way, spellings.length - 1)]);
    const pattern = patternFor(file, chosen, names);
    if (!pattern || !adviser.isLegal(names[used.indexOf(doubtful)], volts)) return [];
    const isSigned = volts === 0 && baseOf(file)[chosen[used.indexOf(doubtful)].start] === "-";
    return { pattern, volts: [isSigned ? -0 : volts], ...commandWith(pattern, adviser) };
  });
  // The decimal reading of 1_5 is the likelier one, so it comes first.
  return doubtful?.spellings?.some(({ split }) => split) ? ways.reverse() : ways;
}

/** For a name in which no voltage was recognised: the patterns that read the numbers which differ between the files. */
export function howToFind(file: string, siblings: readonly string[], adviser: Adviser): NameReading[] {
  const { controls } = adviser;
  const names = controls.length > 0 ? controls : ["V"];
  // The advice speaks of the first file with such a name, so that it is said once for all of them.
  const shape = shapeOf(baseOf(file));
  const alike = siblings.slice(0, 30).filter((other) => shapeOf(baseOf(other)) === shape);
  const [example = file] = alike;
  const [numerals = numeralsIn(baseOf(file)), ...others] = alike.map((each) => numeralsIn(baseOf(each)));
  const varying = numerals.filter(({ spellings }, at) =>
    others.some((other) => other[at]?.spellings[0].volts !== spellings[0].volts),
  );
  const chosen = (varying.length >= names.length ? varying : numerals).slice(-names.length);
  const ways = [2, 1, 0].flatMap((way) => {
    const spellings = chosen.map((each) => each.spellings[Math.min(way, each.spellings.length - 1)]);
    const pattern = chosen.length === names.length && patternFor(example, spellings, names);
    const values = spellings.map(({ volts }) => volts);
    if (!pattern || !values.every((volts, at) => adviser.isLegal(names[at], volts))) return [];
    return { pattern, volts: values, example: posix.basename(example), ...commandWith(pattern, adviser) };
  });
  const inFolder = names.length === 1 && varying.length === 0 && patternForFolder(file, names);
  const all = inFolder ? [{ pattern: inFolder, volts: [], ...commandWith(inFolder, adviser) }, ...ways] : ways;
  return all.filter(({ pattern }, at) => all.findIndex((each) => each.pattern === pattern) === at);
}

function commandWith(pattern: string, { command }: Adviser): Pick<NameReading, "command"> {
  const quote = process.platform === "win32" || pattern.includes("'") ? '"' : "'";
  return command ? { command: `${command} --pattern ${quote}${pattern}${quote}` } : {};
}

function patternForFolder(file: string, names: readonly string[]): string | undefined {
  const folder = plainCharacters(posix.basename(posix.dirname(file)));
  const spelling = numeralsIn(folder).at(-1)?.spellings[0];
  return spelling && checked(file, `/${template(folder, [spelling], names)}/`, [spelling]);
}

/** The shortest pattern that reads the name as `spellings` do, and that suits the other files of its sweep. */
function patternFor(file: string, spellings: readonly Spelling[], names: readonly string[]): string | undefined {
  if (spellings.length === 0 || names.some((name) => !/^\w+$/.test(name ?? ""))) return undefined;
  const name = baseOf(file);
  const extension = posix.basename(file).slice(withoutExtension(posix.basename(file)).length);
  const candidates = [true, false].flatMap((starred) => {
    const whole = `/${template(name, spellings, names, starred)}${extension}`;
    const [, before, fields, after] = /^([^{]*)(\{.*\}(?: ?m?V)?)(.*)$/is.exec(whole) ?? [];
    const lastWord = /(?:[uv]_)?[a-z]+\d*[^a-z]*$/i.exec(before)?.[0] ?? before;
    const firstWord = /V$/i.test(fields) ? "" : (/^[^a-z*]*(?:\*|[a-z]+(?:\d+p)?)/i.exec(after)?.[0] ?? after);
    return [(/^\/$/.test(lastWord) ? "" : lastWord) + fields + firstWord, whole];
  });
  // A * could swallow the 1 of 1_5V in another file's name, so that reading needs the numbers around it spelled out.
  const usable = spellings.some(({ split }) => split) ? candidates.slice(2) : candidates;
  return usable.find((pattern) => checked(file, pattern, spellings));
}

/** The text with a field for each spelling, and if `starred` a * for every other number that is not part of a voltage's name. */
function template(text: string, spellings: readonly Spelling[], names: readonly string[], starred = true): string {
  const label = spellings.length > 1 ? "[uvn][a-z]*|dc" : "n|u?dc";
  const others = new RegExp(String.raw`[{}]|(?<!\d|(?<![a-z])(?:${label})(?=\d[_= -]))\d+(?:[.,p]\d+)?`, "gi");
  const fixed = (from: number, to?: number): string => text.slice(from, to).replace(starred ? others : /[{}]/g, "*");
  const fields = spellings.map(({ start, end }, at) => {
    const [, unit = ""] = /\d(?:m?V|([ _]m?V\w*|m))/i.exec(text.slice(start, end)) ?? [];
    const rest = unit || (/V(olts?|dc)?\d*$/i.exec(text.slice(start, end))?.[0].replace(/\d+$/, "") ?? "");
    return `${fixed(spellings[at - 1]?.end ?? 0, start)}{${names[at]}}${rest}`;
  });
  return fields.join("") + fixed(spellings[spellings.length - 1].end);
}

function checked(file: string, pattern: string, spellings: readonly Spelling[]): string | undefined {
  if (
    pattern.length > 200 ||
    pattern.split("*").length > 5 ||
    new Set(pattern.match(/\{\w+\}/g)).size < spellings.length
  )
    return undefined;
  const voltages = patternReader(pattern).read(file, () => true)?.voltages;
  return voltages?.every(({ volts, doubt }, at) => !doubt && volts === spellings[at].volts) ? pattern : undefined;
}
