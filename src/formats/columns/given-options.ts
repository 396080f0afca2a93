import { finding } from "../../findings/finding.js";
import { ambiguous, note, refuse, type Source } from "../text/source.js";
import { quoted } from "../text/text.js";
import { type OptionFields, type OptionLine, optionLineOf, optionText, parseOptionLine } from "./option-line.js";

// `--option-line` is given for a whole folder, so it decides only what a file leaves open, and only what it states.

type Fields = Partial<OptionFields>;

/** The fields that the user gave. */
export function givenOptions(source: Source): Fields {
  const { optionLine } = source.options;
  if (optionLine === undefined) return {};
  const problem = `--option-line ${quoted(optionLine)} is not an option line, such as "MHz S DB R 50".`;
  return parseOptionLine(optionLine)?.said ?? refuse(source, null, problem, "bad-input");
}

/** For a file with no valid option line. It is refused unless the user gave a unit and a format. `known` is what it tells. */
export function givenOptionLine(source: Source, line: number, problem: string, known: Fields = {}): OptionLine {
  const given = givenOptions(source);
  if (!given.hzPerUnit || !given.format)
    ambiguous(source, line, problem, { optionLine: optionText({ ...given, ...known }) });
  return optionLineOf({ ...known, ...given });
}

/** One reading of a file that contradicts itself: its condition, and the fields that are then right. */
export type Way = readonly [when: string, fields: Fields];

/** The fields of the way that the user chose. Without such a choice the file is refused. `rest` is not in dispute. */
export function chosenWay(
  source: Source,
  line: number | null,
  text: string,
  rest: Fields,
  ways: readonly Way[],
): Fields {
  const given = givenOptions(source);
  const chosen = ways.find(([, fields]) =>
    Object.entries(fields).every(([key, value]) => String(value) === String(given[key as keyof Fields])),
  );
  if (chosen) {
    note(source, "values-assumed", `${text} It is read as "${optionText({ ...rest, ...chosen[1] })}".`);
    return chosen[1];
  }
  const settling = ways.map(([when, fields]) => ({
    when,
    options: { optionLine: optionText({ ...rest, ...fields }) },
  }));
  return refuse(source, line, finding("contradictory-file", { text, ways: settling }));
}

/** The option line to read a file by, where something else in it, such as "its column titles", states `other` fields. */
export function reconciled(source: Source, options: OptionLine, other: Fields, what: string): OptionLine {
  const keys = (["hzPerUnit", "kind", "format", "ohms"] as const).filter(
    (key) => other[key] !== undefined && String(other[key]) !== String(options[key]),
  );
  if (keys.length === 0) return options;
  const [own, theirs] = [options, other].map((each): Fields => Object.fromEntries(keys.map((key) => [key, each[key]])));
  const [first, second] = [own, theirs].map((fields) => `"${optionText({ ...options, ...fields })}"`);
  const chosen = chosenWay(source, null, `it is ${first} by its option line, but ${second} by ${what}.`, options, [
    ["If the first is right", own],
    ["If the second is right", theirs],
  ]);
  return { ...options, ...chosen };
}
