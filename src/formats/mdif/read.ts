import { parseQuantity } from "../../base/units.js";
import { isPlainCodeName } from "../../base/voltage-name.js";
import { refuseTraces } from "../columns/headings.js";
import {
  CHANGED_OPTIONS,
  contradicts,
  isOfOtherSweep,
  type OptionLine,
  OTHER_SWEEP,
  parseOptionLine,
} from "../columns/option-line.js";
import { prefixedCode } from "../text/codes.js";
import { parseDecimal } from "../text/decimal.js";
import { Lines } from "../text/lines.js";
import {
  checkLimit,
  checkStateCount,
  damaged,
  keepComment,
  note,
  type Reading,
  refuse,
  type Source,
  sortedVariables,
} from "../text/source.js";
import { LOST, quoted } from "../text/text.js";
import { type BlockHead, MdifBlock } from "./block.js";

const NOISE_LEFT_OUT = "its noise parameters are left out.";

/** What carries over from one block to the next. */
interface Context {
  readonly variables: Map<string, number | string>;
  comments: string[];
  options: OptionLine | undefined;
}

/** Reads MDIF, both the ACDATA form and the generic one: a network for each block, with the VAR values before it. */
export function* readMdif(source: Source): Generator<Reading> {
  checkStateCount(source, /^BEGIN/gm);
  const lines = new Lines(source);
  const context: Context = { variables: new Map(), comments: [], options: undefined };
  let count = 0;
  let unused: MdifBlock | undefined;
  while (lines.next()) {
    if (!/^BEGIN\b/i.test(lines.text)) {
      readOutside(lines, context, count > 0);
      continue;
    }
    const noise = /^BEGIN\s+(?:NDATA|NOISE)/i.test(lines.text);
    const block = readBlock(source, lines, context, noise);
    if (block?.isNetwork) {
      checkLimit(source, lines.line, "states", ++count);
      yield {
        network: block.network(context.comments),
        comments: context.comments,
        ...sortedVariables([...context.variables]),
      };
      context.comments = [];
    } else {
      unused ??= block;
      note(source, "left-out", noise ? NOISE_LEFT_OUT : "its blocks without S-parameters are left out.");
    }
  }
  if (count > 0) return;
  if (unused?.isOtherSweep) refuse(source, null, OTHER_SWEEP, "unsupported-data");
  refuseTraces(source, null, unused?.traces ?? []);
}

function readOutside(lines: Lines, context: Context, afterData: boolean): void {
  const { text, comment } = lines;
  if (comment) keepComment(context.comments, comment);
  if (/^VAR\b/i.test(text)) readVariable(lines, context);
  else if (lines.count > 0) lines.refuse("a row of data stands outside BEGIN and END.");
  else if (afterData && /^(?!#|REM\b)./i.test(text)) lines.refuse(`${quoted(text)} is neither VAR nor BEGIN.`);
  else {
    const options = text.startsWith("#") ? parseOptionLine(text) : undefined;
    if (options && options.stated >= 3) context.options = options;
    else keepComment(context.comments, text);
  }
}

function readVariable(lines: Lines, { variables }: Context): void {
  const match = /^VAR\s+([^\s=(]{1,80})\s*(?:\(\w+\))?[\s=]\s*=?\s*(.*)$/i.exec(lines.text);
  if (!match) lines.refuse(`${quoted(lines.text)} should read like VAR Vbias = 1.5.`);
  const text = match[2].replace(/^"(.*)"$/, "$1").slice(0, 200);
  if (text.includes(LOST) && /^\W*\d/.test(text)) lines.refuse(`${quoted(text)} is not a number.`);
  // A code of 0A or 1F has no unit.
  const units = isPlainCodeName(match[1]) ? [] : (["V", "A", "F", "H", "Hz", "Ω"] as const);
  const unit = units.find((each) => text.endsWith(each));
  const value = parseDecimal(text) ?? prefixedCode(text) ?? (unit && parseQuantity(text, unit));
  variables.set(match[1].replace(/^"(.+)"$/, "$1"), value !== undefined && Number.isFinite(value) ? value : text);
  checkLimit(lines.source, lines.line, "variables", variables.size);
}

function readBlock(source: Source, lines: Lines, context: Context, isNoise: boolean): MdifBlock | undefined {
  let skip = isNoise;
  const head: BlockHead = { line: lines.line, titles: [], options: undefined, earlierOptions: context.options };
  let block: MdifBlock | undefined;
  let changedAt: number | undefined;
  while (lines.next()) {
    const { text } = lines;
    if (lines.comment) keepComment(context.comments, lines.comment);
    if (/^END\b/i.test(text)) {
      if (block?.isNetwork) block.rows.finish(false);
      return block;
    }
    if (block && /^BEGIN\s+NDATA/i.test(text)) {
      note(source, "left-out", NOISE_LEFT_OUT);
      skip = true;
    } else if (/^BEGIN\b/i.test(text)) lines.refuse(`the block that begins on line ${head.line} has no END.`);
    if (skip || (block && !block.isNetwork) || (text === "" && lines.count === 0)) continue;
    // Some writers leave the noise rows of a Touchstone file inside the block.
    if (block && (/^%.*\bnfmin\b/i.test(text) || isNoiseRow(block, lines, context))) {
      note(source, "left-out", NOISE_LEFT_OUT);
      skip = true;
    } else if (block && text.startsWith("#") && parseOptionLine(text)) {
      if (contradicts(text, context.options)) changedAt ??= lines.line;
    } else if (lines.count > 0) {
      if (changedAt) refuse(source, changedAt, CHANGED_OPTIONS);
      block ??= new MdifBlock(source, head);
      if (block.isNetwork) block.rows.add(lines);
    } else if (block) {
      if (!lines.isUnfinished()) lines.refuseText();
    } else if (!readHeadLine(lines, head, context)) {
      block = new MdifBlock(source, head);
      if (block.isNetwork) lines.refuseText();
    }
  }
  damaged(source, lines.line, "the file is cut short before END", "keep the whole blocks");
  return undefined;
}

function isNoiseRow({ rows }: MdifBlock, lines: Lines, { comments }: Context): boolean {
  const isAnnouncement = (comment: string): boolean => /noise|nf_?min/i.test(comment);
  return lines.count === 5 && rows.startsNoise(lines, comments.slice(-3).some(isAnnouncement));
}

function readHeadLine(lines: Lines, head: BlockHead, context: Context): boolean {
  const { text } = lines;
  // AWR wraps the titles without repeating the %.
  const continues =
    head.titles.length > 0 &&
    !/^(?:#|VAR\b|REM\b)/i.test(text) &&
    text.split(/\s+/).every((word) => /^[a-z\\]/i.test(word));
  if (text.startsWith("%") || continues) {
    if (head.titles.at(-1) === "\\") head.titles.pop();
    const titles = text.replace(/^%/, "").replace(/,\s+(?=\d)/g, ",");
    for (const title of titles.split(/[\s;]+/)) if (title !== "") head.titles.push(title);
    checkLimit(lines.source, lines.line, "columns", head.titles.length);
  } else if (text.startsWith("#")) {
    if (isOfOtherSweep(text)) lines.refuse(OTHER_SWEEP, "unsupported-data");
    // Amplifier files write it as "# AC( GHz S MA R 50 FC 1 0 )".
    const options = parseOptionLine(text.replace(/\bAC\s*\(|\bFC\b.*|\)\s*$/gi, " "));
    if (options) [head.options, context.options] = [options, options];
    else if (/^#\s*[kmg]?hz\b/i.test(text)) lines.refuse(`${quoted(text)} is not a valid option line.`);
  } else if (/^VAR\b/i.test(text)) readVariable(lines, context);
  else return /^REM\b/i.test(text);
  return true;
}
