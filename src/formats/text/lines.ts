import type { TextCode } from "../../findings/table.js";
import { parseDecimal, ungrouped } from "./decimal.js";
import { refuse, type Source } from "./source.js";
import { plainCharacters, quoted } from "./text.js";

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const BANG = 0x21;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LOWER_E = 0x65;
const MAX_LINE_LENGTH = 2 ** 20;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Room for the numbers of the longest line. */
const SCRATCH = new Float64Array(MAX_LINE_LENGTH / 2 + 1);

/** Walks the lines of a file that mixes rows of numbers, other text and `!` comments, skipping blank ones. */
export class Lines {
  /** The line's number, counted from 1. */
  line = 0;
  /** How many of `values` this line holds; 0 unless it is all numbers. */
  count = 0;
  /** The line's numbers. All `Lines` share this buffer, so copy what you need before any of them reads on. */
  readonly values = SCRATCH;
  /** What stands before any comment, where that is not a row of numbers. */
  text = "";
  comment: string | undefined;
  /** Set where a line holds one value, so that a comma in it can only be a decimal mark. */
  single = false;
  private at = 0;
  private start = 0;

  constructor(readonly source: Source) {}

  next(): boolean {
    const { text } = this.source;
    while (this.at < text.length) {
      const start = this.at;
      this.start = start;
      this.line++;
      this.text = "";
      this.comment = undefined;
      const stop = this.scanNumbers(text, start);
      let end = stop;
      while (end < text.length && !endsLine(text.charCodeAt(end))) end++;
      if (end - start > MAX_LINE_LENGTH) this.refuse("the line is longer than the limit of 1 MB.", "too-large");
      this.at = end + (text[end] === "\r" && text[end + 1] === "\n" ? 2 : 1);
      if (stop < end && text[stop] === "!") this.comment = text.slice(stop + 1, end).trim();
      else if (stop < end) this.readText(text.slice(start, end));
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
    return this.at > this.source.text.length;
  }

  refuse(problem: string, code?: TextCode<"refuses">): never {
    return refuse(this.source, this.line, problem, code);
  }

  /** Refuses a line of text that stands where numbers belong. */
  refuseText(): never {
    const word = this.text.split(/[\s;]+/).find((part) => parseDecimal(part) === undefined);
    return this.refuse(`${quoted(word ?? this.text)} is not a number. Mend the line, or start it with "!".`);
  }

  /** Reads plain numbers up to the first character that is not part of one, and gives that character's place. */
  private scanNumbers(text: string, start: number): number {
    const end = text.length;
    let at = start;
    this.count = 0;
    for (;;) {
      while (at < end && text.charCodeAt(at) <= SPACE && !endsLine(text.charCodeAt(at))) at++;
      const first = at;
      let code = at < end ? text.charCodeAt(at) : LF;
      const sign = code === MINUS ? -1 : 1;
      if (code === MINUS || code === PLUS) code = ++at < end ? text.charCodeAt(at) : LF;
      const firstDigit = at;
      let digits = 0;
      let point = -1;
      for (; ; code = ++at < end ? text.charCodeAt(at) : LF) {
        if (code >= ZERO && code <= NINE) digits = digits * 10 + (code - ZERO);
        else if (code === POINT && point < 0) point = at;
        else break;
      }
      if (at - firstDigit === (point < 0 ? 0 : 1)) return first;
      let exponent = point < 0 ? 0 : point + 1 - at;
      if ((code | SPACE) === LOWER_E) {
        code = ++at < end ? text.charCodeAt(at) : LF;
        const way = code === MINUS ? -1 : 1;
        if (code === MINUS || code === PLUS) code = ++at < end ? text.charCodeAt(at) : LF;
        if (code < ZERO || code > NINE) return first;
        let power = 0;
        for (; code >= ZERO && code <= NINE; code = ++at < end ? text.charCodeAt(at) : LF)
          power = power * 10 + (code - ZERO);
        exponent += way * power;
      }
      if (code > BANG) return first;
      // Where both operands are exact, the one rounding is the right one (Clinger, 1990). `Number` is slower.
      const isExact = digits <= Number.MAX_SAFE_INTEGER && Math.abs(exponent) < POWERS.length;
      if (!isExact) SCRATCH[this.count++] = Number(text.slice(first, at));
      else SCRATCH[this.count++] = sign * (exponent < 0 ? digits / POWERS[-exponent] : digits * POWERS[exponent]);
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
    if (numbers.every((value) => value !== undefined)) for (const value of numbers) SCRATCH[this.count++] = value;
    else this.text = text;
  }

  /** A comma is a decimal mark only where something else plainly separates the values. */
  private words(text: string): string[] {
    const bare = text.includes('"') ? text.replace(/"\s*([^"\s]*)\s*"|,/g, " $1 ") : text;
    const words = bare.split(/[\s;]+/).filter(Boolean);
    if (text.includes('"')) return words;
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
}

function endsLine(code: number): boolean {
  return code === LF || code === CR;
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && /[\s,;]/.test(text[end - 1])) end--;
  return text.slice(0, end).trimStart();
}
