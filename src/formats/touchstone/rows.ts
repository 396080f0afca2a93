import { LIMITS } from "../../base/size-limits.js";
import type { Table } from "../columns/shape.js";
import type { Lines } from "../text/lines.js";
import { Numbers } from "../text/numbers.js";
import { ambiguous, checkLimit, damaged, note, refuse, type Source, unsupported } from "../text/source.js";

const SCRATCH = new Float64Array(2 ** 15);

/**
 * Gathers lines into one row of `width` values per frequency, however they are wrapped.
 * All `Rows` start in one shared buffer, so use the values before reading the next file.
 */
export class Rows {
  readonly values = new Numbers(SCRATCH);
  /** The line on which each row starts. */
  readonly lines: number[] = [];
  private readonly namedPorts: number | undefined;
  /** In version 1 only a row's first line, with the frequency, has an odd number of values. */
  private byParity: boolean;
  /** The first two lines. */
  private readonly opening: { line: number; count: number }[] = [];

  /** `width` is 0 until the first row has shown it. */
  constructor(
    private readonly source: Source,
    public width = 0,
  ) {
    this.byParity = width === 0;
    this.namedPorts = Number(/\.[syzhg](\d+)p$/i.exec(source.file)?.[1]) || undefined;
  }

  cells(): Pick<Table, "values" | "width" | "lines"> {
    return { values: this.values.view(), width: this.width, lines: this.lines };
  }

  /** Whether the line would start a row. */
  isAtStart({ count }: Lines): boolean {
    if (this.width === 0 && count % 2 === 1 && this.values.length > 0) this.settleWidth(false);
    return this.width > 0 ? this.values.length % this.width === 0 : this.values.length === 0;
  }

  /** Version 1 has no marker: noise rows have five values, and start again from a lower frequency. */
  startsNoise(lines: Lines, announced: boolean): boolean {
    if (lines.count !== 5 || !this.isAtStart(lines) || this.width !== 9 || this.lines.length === 0) return false;
    return announced || lines.values[0] <= this.values.at(this.values.length - this.width);
  }

  add(lines: Lines): void {
    const { source, values } = this;
    if (this.opening.length < 2) this.opening.push({ line: lines.line, count: lines.count });
    if (this.width === 0 && values.length === 2 && lines.count === 2) this.refuseRow(2);
    if (this.isAtStart(lines)) {
      this.lines.push(lines.line);
      checkLimit(source, lines.line, "frequencies", this.lines.length);
    } else if (this.byParity && lines.count % 2 === 1) this.refuseRow(values.length % this.width);
    if (this.width > 0) {
      const filled = (values.length % this.width) + lines.count;
      if (filled > this.width)
        this.refuseRow(filled > lines.count && lines.count === this.width ? filled - lines.count : filled);
    } else if (values.length + lines.count > widthFor(LIMITS.ports)) checkLimit(source, lines.line, "ports", Infinity);
    values.append(lines.values, lines.count);
  }

  /** `cutInNumber`: the file's last value is not whole. */
  finish(cutInNumber: boolean): void {
    if (this.width === 0) this.settleWidth(true);
    else this.refuseShortRows();
    const filled = this.values.length % this.width;
    if (filled === 0 && !cutInNumber) return;
    const where = filled === 0 ? "in the middle of a number" : `after ${filled} of this row's ${this.width} values`;
    damaged(this.source, this.lines.at(-1) ?? null, `the file is cut short ${where}`);
    this.values.length -= filled || this.width;
    this.lines.pop();
  }

  /** Lines of one odd length whose first values rise are whole rows of fewer ports than declared, and not wrapped ones. */
  private refuseShortRows(): void {
    const [first, second] = this.opening;
    const { values, width } = this;
    if (!second || first.count !== second.count || first.count % 2 === 0 || first.count < 3 || first.count >= width)
      return;
    for (let at = first.count; at < values.length; at += first.count)
      if (!(values.at(at) > values.at(at - first.count))) return;
    refuse(
      this.source,
      first.line,
      `its rows have ${first.count} values, but its header asks for ${width}. Correct the header.`,
    );
  }

  /** Finds the number of ports from the first row. Extensions are often wrong, so the name only breaks a tie. */
  private settleWidth(atEnd: boolean): void {
    const { length } = this.values;
    const ports = Math.sqrt((length - 1) / 2);
    const named = this.namedPorts;
    const [first, second] = this.opening;
    const fallsShort = named !== undefined && length < widthFor(named);
    if (Number.isInteger(ports) && ports > 0 && !(atEnd && fallsShort)) {
      const text = `its name says ${named} ports, but its rows hold ${ports}; read as ${ports}.`;
      if (named !== undefined && named !== ports) note(this.source, "irregular-file", text);
      this.width = length;
    } else if (fallsShort && (atEnd || length % 2 === 0)) {
      checkLimit(this.source, null, "ports", named);
      [this.width, this.byParity] = [widthFor(named), false];
    } else if (second && first.count === widthFor(named ?? (first.count === 3 ? 1 : 2))) {
      // The first line is a whole row, so the second is the one at fault.
      this.width = first.count;
      this.lines.push(second.line);
      if (!atEnd || length >= 2 * this.width) this.refuseRow(second.count);
    } else this.refuseRow(length);
  }

  private refuseRow(count: number): never {
    const lone = "the row has one value after its frequency: magnitude only cannot be represented.";
    if (count === 2 && this.width === 0) unsupported(this.source, this.lines[0], lone);
    const width = this.width || (this.namedPorts && widthFor(this.namedPorts));
    const expected = width ? `where ${width} are expected` : "which fits no number of ports";
    const surplus = width && count > width ? ": it has surplus columns" : "";
    const [line, problem] = [this.lines.at(-1) ?? null, `the row has ${count} values ${expected}${surplus}.`];
    if (this.lines.length > 1) refuse(this.source, line, `${problem} Mend or remove the row.`);
    const text = `${problem} It does not say what the pairs after the frequency are.`;
    return ambiguous(this.source, line, text, { columns: ["LIST"] });
  }
}

function widthFor(ports: number): number {
  return 2 * ports ** 2 + 1;
}
