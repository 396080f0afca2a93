import { LIMITS } from "../../base/size-limits.js";
import { mergeParameters } from "../../rf/merge-parameters.js";
import type { Network } from "../../rf/network.js";
import { frequencyUnit } from "../columns/headings.js";
import { networkFromTable } from "../columns/table.js";
import { startsAgain, statesValue } from "../text/blocks.js";
import { endsInsideNumber } from "../text/cut-short.js";
import { parseDecimal, ungrouped } from "../text/decimal.js";
import { Numbers } from "../text/numbers.js";
import {
  checkLimit,
  damaged,
  keepComment,
  note,
  type Reading,
  refuse,
  type Source,
  sortedVariables,
} from "../text/source.js";
import { isRemark, plainCharacters, quoted } from "../text/text.js";
import { splitCells, type TextRow, textRows } from "./rows.js";
import { type CsvHeader, csvHeaderOf, csvMeaning, headerInRemarks, withRowAbove, withUnits } from "./trace-header.js";
import { type CsvTable, sweepsIn } from "./trace-sweeps.js";

interface Block {
  readonly header: CsvHeader;
  readonly values: Numbers;
  readonly lines: number[];
  readonly words: Map<number, string>;
  /** Where the remarks above it end in the file's comments. */
  remarksEnd: number;
  decimalMark?: "." | ",";
}

/** Reads the CSV of an analyser or a spreadsheet: remarks, then one or more blocks of a header and rows. */
export function* readTraceCsv(source: Source): Generator<Reading> {
  const comments: string[] = [];
  const blocks: Block[] = [];
  let open: Block | undefined;
  let awaitsEnd = false;
  let lastLine = 0;
  /** The row above the present one, and whether a remark since the last row of data has given a value. */
  let [above, announced] = ["", false];
  const begin = (header: CsvHeader): Block => {
    const block = { header, values: new Numbers(), lines: [], words: new Map(), remarksEnd: 0 };
    checkLimit(source, header.line, "states", blocks.push(block));
    return blocks[blocks.length - 1];
  };
  for (const { line, text: raw } of textRows(source)) {
    const text = plainCharacters(raw);
    const isRow = /^[\s"]*[+-]?[.,]?\d/.test(text) && !/^[\s"]*\S+ ?m?V[\s",;]*$/.test(text);
    const inUnits = open?.lines.length === 0 ? withUnits(open.header, text) : undefined;
    const remarked = isRow && blocks.length === 0 ? headerInRemarks(comments, line) : undefined;
    if (remarked) open = begin(remarked);
    const header = isRow ? undefined : (inUnits ?? csvHeaderOf(text, line, comments));
    if (inUnits) {
      blocks.pop();
      open = undefined;
    }
    lastLine = line;
    const isOutside = !open && !(isRow && blocks.length > 0);
    if (header) {
      // A header that is repeated on each page of a listing continues the block.
      if (open?.header.titles.join() !== header.titles.join()) open = begin(withRowAbove(header, above));
    } else if (/^[\s"]*(?:BEGIN|END)\b/i.test(text)) {
      awaitsEnd = /^[\s"]*B/i.test(text);
      open = undefined;
    } else if (isRemark(text) || isOutside || (!isRow && isCaption(text, open?.header.separator))) {
      const remark = text.replace(/^[\s"]*[!#%]?\s*/, "").replace(/[\s",;]{1,200}$/, "");
      announced ||= statesValue(remark);
      if (blocks.length === 0) keepComment(comments, remark);
      else if (comments.length < LIMITS.states) comments.push(remark.slice(0, 1000));
    } else {
      if (!open) refuse(source, line, "a row of data has no header.");
      const cells = splitCells(text, open.header.separator);
      const numbers = numbersIn(source, open, { line, text, cells });
      if (numbers && announced && restarts(open, numbers)) open = begin(open.header);
      if (open.lines.length === 0) open.remarksEnd = comments.length;
      if (numbers) {
        for (const [at, value] of numbers.entries())
          if (Number.isNaN(value) && cells[at] && !open.header.needed[at])
            open.words.set(open.values.length + at, cells[at].slice(0, 200));
        open.values.append(numbers);
        checkLimit(source, line, "frequencies", open.lines.push(line));
      }
      announced = false;
    }
    above = text;
  }
  if (awaitsEnd || (open && endsInsideNumber(source.text))) {
    damaged(source, lastLine, `the file is cut short ${awaitsEnd ? "before END" : "in a number"}`);
    if (open && open.lines.at(-1) === lastLine && /\S/.test(source.text.slice(-1))) {
      open.values.length -= open.header.titles.length;
    }
  }
  if (blocks.length === 0) refuse(source, null, "no row of titles names the frequency and the parameters.");
  yield* readingsOf(source, blocks, comments);
}

/** Whether a line inside a table is a caption such as "Vb = 2 V", with no other cell beside it. */
function isCaption(text: string, separator = ","): boolean {
  return statesValue(text) && splitCells(text, separator).length <= (separator === " " ? 9 : 1);
}

function restarts({ header, values, lines }: Block, numbers: readonly number[]): boolean {
  const at = header.titles.findIndex((title) => frequencyUnit(title) !== undefined);
  return lines.length > 0 && startsAgain(values.at(at), values.at(values.length - numbers.length + at), numbers[at]);
}

function* readingsOf(source: Source, blocks: readonly Block[], all: string[]): Generator<Reading> {
  const comments = all.slice(0, 300);
  const tables = blocks.map(({ header, values, lines }) => ({ header, values: values.view(), lines }));
  const sweeps = tables.length === 1 ? sweepsIn(source, tables[0], blocks[0].words) : [];
  checkLimit(source, null, "states", sweeps.length);
  for (const [index, { stated = [], caption, ...table }] of sweeps.entries()) {
    const network = networkOf(source, table, comments);
    const shared = index === 0 && caption ? comments.filter((each) => !each.includes(caption)) : [];
    if (caption === undefined) yield { network, comments, ...sortedVariables(stated) };
    else yield { network, variables: {}, comments: [...shared, caption], block: { index, line: table.header.line } };
  }
  if (sweeps.length > 0) return;
  const networks = tables.map((table) => networkOf(source, table, comments));
  // Channels that share their frequencies and hold different parameters are one measurement.
  const whole = networks.length === 1 ? networks[0] : mergeParameters(networks);
  if (whole) yield { network: whole, comments, variables: {} };
  const remarksOf = (index: number): string[] =>
    all.slice(blocks[index - 1]?.remarksEnd ?? 0, index === blocks.length - 1 ? undefined : blocks[index].remarksEnd);
  const stacked = blocks.some((_, index) => index > 0 && remarksOf(index).some(statesValue));
  for (const [index, network] of whole ? [] : networks.entries()) {
    if (stacked)
      yield { network, variables: {}, comments: remarksOf(index), block: { index, line: blocks[index].lines[0] } };
    else yield { network, variables: {}, comments, label: `block ${index + 1}` };
  }
}

/** A row's values, with NaN for the cells that are of no use. Undefined for a row that is salvaged away. */
function numbersIn(source: Source, block: Block, row: TextRow & { cells: readonly string[] }): number[] | undefined {
  const { titles, separator, needed } = block.header;
  const { line, text, cells } = row;
  if (cells.length > titles.length) {
    const hint =
      separator === "," ? " With decimal commas or thousands separators, separate the cells by semicolons." : "";
    const problem = `the row has ${cells.length} cells under ${titles.length} titles: it has surplus columns.`;
    refuse(source, line, problem + hint);
  }
  // Empty cells at the end of a row are no damage if they stand under a title such as "Note".
  if (needed.includes(true, cells.length)) {
    // Words are not what is left of a row. They may start another state, and salvaging would hide that.
    if (/^[^\d]*[a-z]{2}/i.test(text))
      refuse(source, line, `${quoted(text.trim())} stands where a row of numbers belongs.`);
    damaged(source, line, `the row is cut short after ${cells.length} of its ${titles.length} cells`);
    return undefined;
  }
  // "1,000" could be one or a thousand. A number such as 0.39 shows which mark is the decimal one.
  const telling = cells.find(
    (cell, at) => needed[at] && /^[+-]?\d*[.,]\d+(?:e\S+)?$/i.test(cell) && !/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell),
  );
  if (telling) block.decimalMark = telling.includes(",") ? "," : ".";
  const { decimalMark } = block;
  return titles.map((title, at) => {
    const cell = cells[at] ?? "";
    const plain = ungrouped(cell, decimalMark);
    const value = parseDecimal(plain ?? cell);
    if (!needed[at]) return value ?? Number.NaN;
    if (plain && !ungrouped(cell))
      note(source, "values-assumed", `the mark in numbers under "${title}" is taken to separate thousands.`);
    if (value === undefined) refuse(source, line, `${quoted(cell)} under ${quoted(title)} is not a number.`);
    if (!plain && telling && cell.includes(decimalMark === "," ? "." : ",")) {
      refuse(source, line, `${quoted(cell)} and ${quoted(telling)} have different decimal marks. Use one throughout.`);
    }
    return value;
  });
}

function networkOf(source: Source, { header, values, lines }: CsvTable, comments: readonly string[]): Network {
  const meaning = csvMeaning(source, header, values);
  return networkFromTable(source, { ...meaning, values, width: header.titles.length, lines, comments });
}
