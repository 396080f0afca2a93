import { LIMITS } from "../../base/size-limits.js";
import { parseDecimal } from "../text/decimal.js";
import { Lines } from "../text/lines.js";
import { Numbers } from "../text/numbers.js";
import { checkLimit, keepComment, note, type Reading, refuse, type Source } from "../text/source.js";
import { quoted } from "../text/text.js";
import { type CitiPackage, packageReadings } from "./package.js";

/** Reads a CITIfile: one or more packages, each with its swept variables and an array of values per parameter. */
export function* readCiti(source: Source): Generator<Reading> {
  const lines = new Lines(source);
  let current = emptyPackage();
  const packages = [current];
  while (lines.next()) {
    if (lines.comment) keepComment(current.comments, lines.comment);
    if (lines.count > 0) lines.refuse("a row of data stands outside BEGIN and END.");
    if (/^CITIFILE\b/i.test(lines.text) && current.data.length > 0) {
      current = emptyPackage();
      checkLimit(source, lines.line, "states", packages.push(current));
    } else readKeyword(source, lines, current);
  }
  // An analyser saves its settings, memory and error terms as further packages.
  const usable = packages.filter(({ data }) => data.some(({ title }) => /^(?:.*\.)?[SYZ](?![a-z])/i.test(title)));
  if (usable.length > 0 && usable.length < packages.length)
    note(source, "left-out", "its blocks without S-parameters are left out.");
  for (const each of usable.length > 0 ? usable : [packages[0]])
    yield* packageReadings(source, each, usable.length > 1);
}

function emptyPackage(): CitiPackage {
  return { name: "", comments: [], variables: [], lists: [], data: [], arrays: [] };
}

function readKeyword(source: Source, lines: Lines, current: CitiPackage): void {
  const [keyword, ...words] = lines.text.replace(/,\s+(?=\d)/g, ",").split(/\s+/);
  const { line } = lines;
  switch (keyword.toUpperCase()) {
    case "NAME":
      current.name = words.join(" ").slice(0, 200);
      break;
    case "VAR": {
      const count = Number(words.at(-1));
      if (words.length < 2 || !Number.isInteger(count) || count < 1)
        lines.refuse("VAR should read like VAR freq MAG 201.");
      checkLimit(source, line, /^freq/i.test(words[0]) ? "frequencies" : "states", count);
      checkLimit(source, line, "variables", current.variables.push({ name: words[0], count, line }));
      break;
    }
    case "DATA":
      if (words.length < 2) lines.refuse("DATA should read like DATA S[1,1] RI.");
      current.data.push({ title: words[0], format: words[1].toUpperCase(), line });
      if (current.data.length > 4 * LIMITS.ports ** 2) checkLimit(source, line, "ports", Infinity);
      break;
    case "VAR_LIST_BEGIN":
    case "SEG_LIST_BEGIN": {
      const { count } = current.variables[current.lists.length] ?? lines.refuse("no VAR is declared for this list.");
      current.lists.push(readValues(source, lines, /^(?:VAR|SEG)_LIST_END/i, count, 1));
      break;
    }
    case "BEGIN": {
      const { format } = current.data[current.arrays.length] ?? lines.refuse("no DATA is declared for this block.");
      const count = current.variables.reduce((product, variable) => product * variable.count, 1);
      current.arrays.push(readValues(source, lines, /^END\b/i, count, /^(?:RI|.+ANGLE|MA)$/.test(format) ? 2 : 0));
      break;
    }
    default:
      if (!/^CITIFILE/i.test(keyword)) keepComment(current.comments, lines.text.replace(/^(?:#|COMMENT\b)\s*/i, ""));
  }
}

/** `width` is the number of values on a line, or 0 where they are of no use. */
function readValues(source: Source, lines: Lines, end: RegExp, count: number, width: number): Float64Array {
  const values = new Numbers();
  const start = lines.line;
  lines.single = width === 1;
  while (lines.next()) {
    if (end.test(lines.text)) {
      if (values.length < count * width) {
        refuse(source, start, `the list has ${values.length / width} entries where VAR declares ${count}.`);
      }
      return values.view();
    }
    if (width === 0 || /^(?:#|COMMENT\b)/i.test(lines.text) || (lines.text === "" && lines.count === 0)) continue;
    if (width === 1 && /^SEG\b/i.test(lines.text)) values.append(segment(lines, count));
    else if (lines.count === width) values.append(lines.values, width);
    else if (lines.isUnfinished()) break;
    else if (lines.count === 0) lines.refuseText();
    else lines.refuse(`the line has ${lines.count} values where ${width} are expected.`);
    if (values.length > count * width) lines.refuse(`the list has more than the ${count} entries that VAR declares.`);
  }
  return refuse(source, lines.line, `the file is cut short in the list that begins on line ${start}.`);
}

function segment(lines: Lines, most: number): Float64Array {
  const [start, stop, count] = lines.text.split(/\s+/).slice(1).map(parseDecimal);
  if (start === undefined || stop === undefined || !count || !Number.isInteger(count) || count < 1 || count > most) {
    lines.refuse(`${quoted(lines.text)} should give a start, a stop and at most the ${most} points that VAR declares.`);
  }
  return Float64Array.from({ length: count }, (_, step) => start + (step && ((stop - start) * step) / (count - 1)));
}
