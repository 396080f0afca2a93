import { type Network, sameFrequencies } from "../rf/network.js";
import { splitCells, textRows } from "./csv.js";
import { endsInsideNumber } from "./cut-short.js";
import { parseDecimal } from "./decimal.js";
import { Numbers } from "./numbers.js";
import { checkLimit, damaged, keepComment, type Reading, refuse, type Source } from "./source.js";
import { networkFromTable } from "./table.js";
import { isRemark, plainCharacters, quoted } from "./text.js";
import { type CsvHeader, csvHeaderOf, csvMeaning, headerInRemarks, withUnits } from "./trace-csv-header.js";
import { type CsvTable, sweepsIn } from "./trace-csv-sweeps.js";

interface Block {
  readonly header: CsvHeader;
  readonly values: Numbers;
  readonly lines: number[];
}

/** Reads the CSV of an analyser or a spreadsheet: remarks, then one or more blocks of a header and rows. */
export function* readTraceCsv(source: Source): Generator<Reading> {
  const comments: string[] = [];
  const blocks: Block[] = [];
  let open: Block | undefined;
  let awaitsEnd = false;
  let lastLine = 0;
  for (const { line, text: raw } of textRows(source)) {
    const text = plainCharacters(raw);
    const isRow = /^[\s"]*[+-]?[.,]?\d/.test(text);
    const inUnits = open?.lines.length === 0 ? withUnits(open.header, text) : undefined;
    const remarked = isRow && blocks.length === 0 ? headerInRemarks(comments, line) : undefined;
    if (remarked) {
      open = { header: remarked, values: new Numbers(), lines: [] };
      blocks.push(open);
    }
    const header = isRow ? undefined : (inUnits ?? csvHeaderOf(text, line, comments));
    if (inUnits) {
      blocks.pop();
      open = undefined;
    }
    lastLine = line;
    if (header) {
      // A header that is repeated on each page of a listing continues the block.
      if (open?.header.titles.join() !== header.titles.join()) {
        open = { header, values: new Numbers(), lines: [] };
        if (blocks.push(open) > 1000) refuse(source, line, "more than the limit of 1,000 blocks.");
      }
    } else if (/^[\s"]*(?:BEGIN|END)\b/i.test(text)) {
      awaitsEnd = /^[\s"]*B/i.test(text);
      open = undefined;
    } else if (isRemark(text) || (!open && !(isRow && blocks.length > 0))) {
      keepComment(comments, text.replace(/^[\s"]*[!#%]?\s*/, "").replace(/[\s",;]{1,200}$/, ""));
    } else addRow(source, open ?? refuse(source, line, "a row of data has no header."), line, text);
  }
  if (awaitsEnd || (open && endsInsideNumber(source.bytes))) {
    damaged(
      source,
      lastLine,
      `the file is cut short ${awaitsEnd ? "before END" : "in a number"}`,
      "keep the whole rows",
    );
    if (open && open.lines.at(-1) === lastLine && source.bytes[source.bytes.length - 1] > 0x20) {
      open.values.length -= open.header.titles.length;
    }
  }
  if (blocks.length === 0) refuse(source, null, "no row of titles names the frequency and the parameters.");
  yield* readingsOf(source, blocks, comments);
}

function* readingsOf(source: Source, blocks: readonly Block[], comments: string[]): Generator<Reading> {
  const tables = blocks.map(({ header, values, lines }) => ({ header, values: values.view(), lines }));
  const sweeps = tables.length === 1 ? sweepsIn(tables[0]) : [];
  checkLimit(source, null, "states", sweeps.length);
  for (const sweep of sweeps)
    yield { network: networkOf(source, sweep, comments), comments, variables: sweep.variables };
  if (sweeps.length > 0) return;
  const networks = merged(tables.map((table) => networkOf(source, table, comments)));
  for (const [index, network] of networks.entries()) {
    yield { network, comments, variables: {}, label: networks.length > 1 ? `block ${index + 1}` : "" };
  }
}

function addRow(source: Source, { header, values, lines }: Block, line: number, text: string): void {
  const { titles, separator } = header;
  const cells = splitCells(text, separator);
  if (cells.length > titles.length) {
    const hint = separator === "," ? " With decimal commas, separate the cells by semicolons." : "";
    refuse(
      source,
      line,
      `the row has ${cells.length} cells under ${titles.length} titles: it has surplus columns.${hint}`,
    );
  }
  if (cells.length < titles.length) {
    damaged(
      source,
      line,
      `the row is cut short after ${cells.length} of its ${titles.length} cells`,
      "keep the whole rows",
    );
    return;
  }
  const numbers = cells.map((cell, at) => {
    const value = parseDecimal(cell);
    if (value === undefined && header.needed[at]) {
      refuse(source, line, `${quoted(cell)} under ${quoted(titles[at])} is not a number.`);
    }
    return value ?? Number.NaN;
  });
  // "1,000" could be one or a thousand; decimal points in the same row show that the comma is no decimal mark.
  const grouped = text.includes(".") ? cells.find((cell, at) => header.needed[at] && cell.includes(",")) : undefined;
  if (grouped && cells.some((cell, at) => header.needed[at] && cell.includes("."))) {
    refuse(
      source,
      line,
      `${quoted(grouped)} has a comma where other cells have decimal points. Remove thousands marks.`,
    );
  }
  values.append(numbers);
  checkLimit(source, line, "frequencies", lines.push(line));
}

function networkOf(source: Source, { header, values, lines }: CsvTable, comments: readonly string[]): Network {
  const data = { values, width: header.titles.length, lines, comments };
  return networkFromTable(source, { ...data, ...csvMeaning(source, header, data.values) });
}

/** Channels that share their frequencies and hold different parameters are one measurement. */
function merged(networks: readonly Network[]): readonly Network[] {
  const [{ frequencies }] = networks;
  if (networks.length === 1 || !networks.every((each) => sameFrequencies(each.frequencies, frequencies)))
    return networks;
  const { z0 } = networks.reduce((a, b) => (b.z0.length > a.z0.length ? b : a));
  const s = new Float64Array(2 * frequencies.length * z0.length ** 2).fill(Number.NaN);
  for (const network of networks) {
    const ports = network.z0.length;
    for (let index = 0; 2 * index < network.s.length; index++) {
      if (Number.isNaN(network.s[2 * index])) continue;
      const [point, row] = [Math.floor(index / ports ** 2), Math.floor(index / ports) % ports];
      const to = 2 * ((point * z0.length + row) * z0.length + (index % ports));
      if (!Number.isNaN(s[to])) return networks;
      s.set(network.s.subarray(2 * index, 2 * index + 2), to);
    }
  }
  return [{ frequencies, z0, s }];
}
