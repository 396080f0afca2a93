import { nearestDouble, parseDecimal, ungrouped } from "./decimal.js";
import { refuse, type Source } from "./source.js";
import { decodeNarrow, plainCharacters, quoted } from "./text.js";

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const BANG = 0x21;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;
const MAX_LINE_BYTES = 2 ** 20;
const SCRATCH = new Float64Array(256);

/**
 * Walks the lines of a file that mixes rows of numbers, other text and `!` comments, skipping blank ones.
 * Plain rows are parsed straight from the bytes, which nearly halves the time of the import benchmark.
 */
export class Lines {
  /** The line's number, counted from 1. */
  line = 0;
  /** How many of `values` this line holds; 0 unless it is all numbers. */
  count = 0;
  /** The line's numbers. All `Lines` share this buffer, so copy what you need before any of them reads on. */
  values = SCRATCH;
  /** What stands before any comment, where that is not a row of numbers. */
  text = "";
  comment: string | undefined;
  /** Set where a line holds one value, so that a comma in it can only be a decimal mark. */
  single = false;
  private at = 0;
  private start = 0;
  private readonly source: Source;

  constructor(source: Source) {
    this.source = source;
  }

  next(): boolean {
    const { bytes } = this.source;
    while (this.at < bytes.length) {
      const start = this.at;
      this.start = start;
      this.line++;
      this.text = "";
      this.comment = undefined;
      let end = this.scanNumbers(bytes, start);
      if (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) {
        const stop = end;
        while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) this.checkLength(end++ - start);
        if (bytes[stop] === BANG) this.comment = decodeNarrow(bytes.subarray(stop + 1, end)).trim();
        else this.readText(decodeNarrow(bytes.subarray(start, end)));
      }
      this.at = end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
      if (this.count > 0 || this.text !== "" || this.comment !== undefined) return true;
    }
    return false;
  }

  /** Where the present line starts. After `returnTo` it, `next` reads that line again. */
  place(): readonly [at: number, line: number] {
    return [this.start, this.line - 1];
  }

  returnTo([at, line]: readonly [number, number]): void {
    [this.at, this.line] = [at, line];
  }

  /** Whether the file stops on this line, without a line end. */
  isUnfinished(): boolean {
    return this.at > this.source.bytes.length;
  }

  refuse(problem: string): never {
    return refuse(this.source, this.line, problem);
  }

  /** Refuses a line of text that stands where numbers belong. */
  refuseText(): never {
    const word = this.text.split(/[\s;]+/).find((part) => parseDecimal(part) === undefined);
    return this.refuse(`${quoted(word ?? this.text)} is not a number. Mend the line, or start it with "!".`);
  }

  /** Reads plain numbers up to the first byte that is not part of one, and gives that byte's place. */
  private scanNumbers(bytes: Uint8Array, start: number): number {
    const end = bytes.length;
    let at = start;
    this.count = 0;
    for (;;) {
      let byte = at < end ? bytes[at] : LF;
      while (byte <= SPACE && byte !== LF && byte !== CR) {
        byte = ++at < end ? bytes[at] : LF;
      }
      const first = at;
      const negative = byte === MINUS;
      if (negative || byte === PLUS) byte = ++at < end ? bytes[at] : LF;
      const firstDigit = at;
      // Nine digits at a time fit a small integer, whose arithmetic is several times faster than a double's.
      let head = 0;
      let tail = 0;
      let tailDigits = 0;
      let point = -1;
      for (; ; byte = ++at < end ? bytes[at] : LF) {
        const digit = byte - ZERO;
        if (digit >>> 0 <= 9) {
          if (head < 1e8) head = (head * 10 + digit) | 0;
          else if (tailDigits++ < 9) tail = (tail * 10 + digit) | 0;
        } else if (byte === POINT && point < 0) point = at;
        else break;
      }
      if (at - firstDigit === (point < 0 ? 0 : 1)) return first;
      let exponent = point < 0 ? 0 : point + 1 - at;
      if ((byte | SPACE) === LOWER_E) {
        byte = ++at < end ? bytes[at] : LF;
        const sign = byte === MINUS ? -1 : 1;
        if (byte === MINUS || byte === PLUS) byte = ++at < end ? bytes[at] : LF;
        if (byte < ZERO || byte > ZERO + 9) return first;
        let power = 0;
        for (; byte >= ZERO && byte <= ZERO + 9; byte = ++at < end ? bytes[at] : LF) power = power * 10 + byte - ZERO;
        exponent += sign * power;
      }
      if (byte > BANG) return first;
      this.checkLength(at - start);
      let value = nearestDouble(head, tail, tailDigits, exponent);
      if (Number.isNaN(value)) value = Number(decodeNarrow(bytes.subarray(firstDigit, at)));
      this.push(negative ? -value : value);
    }
  }

  private readText(line: string): void {
    // A spreadsheet pads each line with separators, and quotes a comment that holds one.
    const whole = plainCharacters(line)
      .replace(/\s{2,}/g, " ")
      .trim()
      .replace(/^"([!#].*)"(?=[\s,;]*$)/, "$1");
    const bang = whole.indexOf("!");
    if (bang >= 0) this.comment = withoutPadding(whole.slice(bang + 1));
    const text = withoutPadding(bang < 0 ? whole : whole.slice(0, bang));
    const numbers = text === "" ? [] : this.words(text).map(parseDecimal);
    this.count = 0;
    if (numbers.every((value) => value !== undefined)) for (const value of numbers) this.push(value);
    else this.text = text;
  }

  /** A comma is a decimal mark only where something else plainly separates the values. */
  private words(text: string): string[] {
    if (text.includes('"'))
      return text
        .replace(/"\s*([^"\s]*)\s*"|,/g, " $1 ")
        .split(/[\s;]+/)
        .filter(Boolean);
    const words = text.split(/[\s;]+/).filter(Boolean);
    // A spreadsheet may have grouped the digits of the frequency, as in 1,366,666,667 or 1.366.666.667.
    const frequency = words.length > 2 ? ungrouped(words[0]) : undefined;
    const rest = words.slice(1);
    if (frequency && !rest.some((word) => /,.*[.,]|\..*,|,$/.test(word))) return [frequency, ...rest];
    const decimalCommas =
      (words.length > 1 || this.single) && !text.includes(".") && !words.some((word) => /,$|^,|,.*,/.test(word));
    if (decimalCommas || text.includes(";")) return words;
    // An empty cell must not shift its neighbours into other columns, so it stays and fails as a number.
    return text.split(/\s*,\s*|\s+/);
  }

  private push(value: number): void {
    if (this.count === this.values.length) {
      const larger = new Float64Array(2 * this.count);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.count++] = value;
  }

  private checkLength(bytes: number): void {
    if (bytes > MAX_LINE_BYTES) this.refuse("the line is longer than the limit of 1 MB.");
  }
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && /[\s,;]/.test(text[end - 1])) end--;
  return text.slice(0, end).trimStart();
}
