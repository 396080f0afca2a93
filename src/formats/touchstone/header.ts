import { givenOptionLine, reconciled } from "../columns/given-options.js";
import {
  isOfOtherSweep,
  type OptionFields,
  type OptionLine,
  OTHER_SWEEP,
  parseOptionLine,
} from "../columns/option-line.js";
import { parseDecimal } from "../text/decimal.js";
import type { Lines } from "../text/lines.js";
import { checkLimit, keepComment, note, refuse, type Source, unsupported } from "../text/source.js";
import { isRemark, quoted } from "../text/text.js";
import { refuseOtherData, titledFields } from "./titles.js";

/** What version 2 states in keywords. */
interface Keywords {
  version2: boolean;
  ports?: number;
  frequencies?: number;
  order?: "12_21" | "21_12";
  matrix: "full" | "lower" | "upper";
  references?: number[];
}

export interface Header extends Readonly<Keywords> {
  readonly options: OptionLine;
  readonly comments: string[];
}

interface HashLine {
  readonly line: number;
  readonly text: string;
  readonly options: OptionLine | undefined;
}

/** Reads up to the first row of data, on which it leaves `lines`. What a later block does not state is as `earlier`. */
export function readHeader(source: Source, lines: Lines, earlier?: Header): Header {
  const keywords: Keywords = { version2: false, matrix: "full", ...earlier };
  const comments: string[] = [];
  const hashes: HashLine[] = [];
  let section = "";
  while (lines.next()) {
    const { text, count } = lines;
    const { references } = keywords;
    const keyword = keywordOf(text);
    if (section === "begin information" && keyword?.name !== "end information") keepComment(comments, text);
    else if (keyword) {
      section = keyword.name;
      readKeyword(lines, keywords, keyword.name, keyword.argument);
    } else if (count > 0) {
      if (section !== "reference" || !references || references.length >= (keywords.ports ?? 0)) {
        refuseOtherData(source, comments, lines.values[0]);
        const inherited = hashes.some(({ options }) => options?.stated) ? undefined : earlier?.options;
        return { ...keywords, options: inherited ?? chooseOptionLine(source, lines, hashes, comments), comments };
      }
      references.push(...lines.values.subarray(0, Math.min(count, 100)));
    } else if (text.startsWith("#")) {
      if (!isRemark(`${text}!`)) lines.refuseText();
      if (isOfOtherSweep(text)) unsupported(source, lines.line, OTHER_SWEEP);
      const options = parseOptionLine(text);
      if (hashes.length < 1000) hashes.push({ line: lines.line, text: text.slice(0, 200), options });
      if (!options) keepComment(comments, text.slice(1).trim());
    } else if (text !== "") {
      if (looksLikeData(text, hashes.some(({ options }) => options?.stated) ? 1 : 3)) lines.refuseText();
      keepComment(comments, text);
    }
    if (lines.comment !== undefined) keepComment(comments, lines.comment);
  }
  return refuse(source, null, lines.line === 0 ? "the file is empty." : "it holds no rows of data.");
}

export function keywordOf(text: string): { name: string; argument: string } | undefined {
  const match = /^\[([^\]]{1,60})\][\s,;]*(.*)$/.exec(text);
  if (!match) return undefined;
  const name = match[1].trim().toLowerCase();
  return { name: name.replace(/[\s_-]+/g, " "), argument: match[2] };
}

function readKeyword(lines: Lines, keywords: Keywords, name: string, argument: string): void {
  const { source, line } = lines;
  const expect = (pattern: RegExp, wanted: string): string => {
    if (!pattern.test(argument)) lines.refuse(`${quoted(lines.text)} must end in ${wanted}.`);
    return argument.toLowerCase();
  };
  const count = (what: "ports" | "frequencies"): number => {
    const value = Number(expect(/^0*[1-9]\d*$/, "a whole number above 0"));
    checkLimit(source, line, what, value);
    return value;
  };
  if (name === "version") keywords.version2 = expect(/^[12](?:[.,]\d)?$/, "2.0 or 2.1").startsWith("2");
  else if (name === "number of ports") keywords.ports = count("ports");
  else if (name === "number of frequencies") keywords.frequencies = count("frequencies");
  else if (name === "two port data order") {
    keywords.order = expect(/^(?:12_21|21_12)$/, "12_21 or 21_12") as Keywords["order"];
  } else if (name === "matrix format") {
    keywords.matrix = expect(/^(?:full|lower|upper)$/i, "Full, Lower or Upper") as Keywords["matrix"];
  } else if (name === "reference") {
    const words = argument.split(/[\s;]+|,\s/).filter(Boolean);
    const ohmsOf = (word: string): number => parseDecimal(word) ?? lines.refuse(`${quoted(word)} is not a resistance.`);
    keywords.references = words.map(ohmsOf);
  } else if (name === "mixed mode order")
    unsupported(source, line, "it holds mixed-mode parameters, which cannot be represented. Save it as single-ended.");
  else if (/sparse|binary/.test(name))
    unsupported(source, line, `${quoted(lines.text)} is not part of Touchstone 1.0 to 2.1.`);
  else if (!/^(?:number of noise frequencies|network data|(?:begin|end) information)$/.test(name)) {
    note(source, "irregular-file", `the unknown keyword ${quoted(lines.text)} is ignored.`);
  }
}

/** A title may stand above the data, but a damaged first row must not pass for one. */
function looksLikeData(text: string, leastNumbers: number): boolean {
  const words = text.split(/[\s;]+|,(?=.{0,30}\.)/).filter(Boolean);
  const numbers = words.filter((word) => parseDecimal(word) !== undefined).length;
  return numbers >= leastNumbers && numbers >= words.length / 2;
}

/** Remarks may start with "#" as well, and one that is bare or says only "MHz" must not pass for the option line. */
function chooseOptionLine(
  source: Source,
  lines: Lines,
  hashes: readonly HashLine[],
  comments: readonly string[],
): OptionLine {
  const valid = hashes.flatMap(({ options }) => options ?? []);
  const best = valid.find(({ stated }) => stated >= 3) ?? valid.toSorted((a, b) => b.stated - a.stated).at(0);
  const remarks = hashes.filter(({ options }) => !options);
  const mistyped = remarks.find(({ text }) => /\b[kmg]?hz\b.*\b(?:ri|ma|db|r)\b|^#\s*[kmg]?hz\b/i.test(text));
  if (best && (best.stated >= 3 || (best.stated > 0 ? !mistyped : remarks.length === 0))) {
    const others = valid.filter(({ stated }) => stated >= 3);
    return others.reduce((first, { said }) => reconciled(source, first, said, "a later option line"), best);
  }
  const problem = mistyped
    ? `${quoted(mistyped.text)} is not a valid option line${/\bR\s*(?:-|0+\.?0*\s*$)/i.test(mistyped.text) ? " (R must be above 0)" : ""}`
    : "no option line comes before the data, so its frequency unit and number format are unknown";
  const known = { ...titledFields(comments), ...soundFields(mistyped?.text ?? "") };
  return givenOptionLine(source, mistyped?.line ?? lines.line, `${problem}.`, known);
}

/** What can still be read in a mistyped option line. */
function soundFields(text: string): Partial<OptionFields> {
  const words = text.match(/\bR\s*[\d.,]+(?!\S)|[^\s#]+/gi) ?? [];
  return Object.assign({}, ...words.map((word) => parseOptionLine(word)?.said));
}
