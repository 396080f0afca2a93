import { plainCharacters } from "../../formats/text/text.js";

// How people write a number in a file's name: 1.5, 1,5, 1p5, 1V5, .5, 500mV, 1e-3, -3, m3, neg3, and perhaps 1_5.

/** One way to read a number in a name. `start` and `end` enclose its sign, digits and unit. */
export interface Spelling {
  readonly volts: number;
  readonly start: number;
  readonly end: number;
  /** Set where an underscore, a hyphen or a space is read as the decimal mark: the digits before and after it. */
  readonly split?: readonly [whole: string, fraction: string];
}

/** The ways to read one number. The first takes the fewest characters. */
export interface Numeral {
  readonly spellings: readonly Spelling[];
  readonly hasUnit: boolean;
  /** Set where the digits run on in a way that no spelling explains, as in 1.2.5 or 1,500mV. */
  readonly garbled: boolean;
}

export const DIGITS = String.raw`\d+V\d+(?![a-z\d]|[.,p]\d)|\d+(?:[.p]\d+|,\d+(?!\d|\.\d))?(?:e[+-]?\d+)?`;
export const SIGN_WORD = "(?:minus|neg(?:ative)?|plus|pos(?:itive)?)[_ ]?";

/** In 2V5mA the V is a unit. In 2V5 it is the decimal mark, and in "run 2 V 1.5" it is a name. */
const UNIT = new RegExp(
  String.raw`^(?: (?!V[ _=]?(?:[+mn-]|neg)?\.?\d[\d.,p]*(?![a-z\d.,]))|_(?=mV|volt|V$)|)m?V(?:olts?|dc)?` +
    String.raw`(?![a-z]|\d+(?!\d|(?:[.,p]\d+)?(?:[mu]?A|dB|[MG]Hz)))|^m(?![a-z\d])`,
  "i",
);
const NUMERAL = new RegExp(DIGITS, "gi");
const SIGN = new RegExp(String.raw`(?:[+-]|${SIGN_WORD}|(?<![a-z\d])[mnp])$`, "i");
/** A letter that may end a voltage's name, as in Vm3, or be the sign of the number. */
const JOINED_SIGN = /(?<![a-z])(?!vin$|von$|vcm$|vnom$)(?:[uv][a-z]*|bias)[mn]$/i;
const DATE_OR_TIME = /(?<!\d)(?:(?:19|20)\d\d([-_.])\d\d\1\d\d|\d\d([-.:])\d\d\2\d\d)(?![\dV]|[.,p]\d+V)/gi;

export function withoutExtension(name: string): string {
  return name.replace(/\.(?:[a-z]\d+p|[a-z]{1,9})$/i, "");
}

/** A name with plain characters, and a point for the decimal marks that can mean nothing else: 1point5, 1·5. */
export function plainName(name: string): string {
  return plainCharacters(name).replace(/(?<=\d)(?:point|dot|pt|·|'(?!\d{3}))(?=\d)/gi, ".");
}

/** The value of a number's text, with its sign and unit. */
export function voltsOf(text: string): number {
  const digits = text
    .replace(/^[^\d.,]+/, "")
    .replace(/^(\d+)[_ ](?=\d{3}m)/i, "$1")
    .replace(/^(\d*)[,pV_ -](?=\d)/i, "$1.");
  const [mantissa, exponent = 0] = (/^[\d.]+(?:e[+-]?\d+)?/i.exec(digits)?.[0] ?? "").split(/e/i);
  const size = Number(`${mantissa}e${Number(exponent) - (/\d[ _]?m/i.test(text) ? 3 : 0)}`);
  return (/^[-mn]/i.test(text) ? -size : size) + 0;
}

/** Every number in a name, apart from dates and clock times. */
export function numeralsIn(name: string): Numeral[] {
  const text = name.replace(DATE_OR_TIME, (stamp) => "x".repeat(stamp.length));
  return Array.from(text.matchAll(NUMERAL), ({ 0: digits, index }) => numeralAt(text, index, digits));
}

function numeralAt(text: string, start: number, digits: string): Numeral {
  const [before, after] = [text.slice(0, start), text.slice(start + digits.length)];
  const unit = /V/i.test(digits) ? "" : (UNIT.exec(after)?.[0] ?? "");
  const hasUnit = /V/i.test(digits + unit);
  const end = start + digits.length + unit.length;
  const whole = /^\d+$/.test(digits);
  const spans: Omit<Spelling, "volts">[] = [];

  const point = whole && /(?<!\d)\.$|(?:^|[_=+-]),$/.test(before);
  if (!point || /[a-z)]\.$/i.test(before)) spans.push({ start, end });
  if (point) spans.push({ start: start - 1, end });
  // A word's digit does not pair up across a hyphen: D1-5V is never 1.5 V.
  const head = whole && /(?<!\d|\d[.,pV])(?:(?:\d\d?|[1-9]\d\d)[_ ]|(?<![a-z])\d\d?-)$/i.exec(before);
  if (head) spans.push({ start: head.index, end, split: [head[0].slice(0, -1), digits] });
  const tail = whole && !point && !unit && /^[_-](\d{1,6})(?![a-z\d]|[.,p]\d)/i.exec(after);
  if (tail) spans.push({ start, end: end + tail[0].length, split: [digits, tail[1]] });

  const garbled =
    /\d(?:[p']|\.+)$/i.test(before) ||
    (whole && /\d,$/.test(before)) ||
    /^[.p]\d/i.test(after) ||
    isGrouped(digits + unit);
  const spellings = spans.flatMap((span) =>
    signStarts(text.slice(0, span.start)).map((from) => ({
      ...span,
      start: from,
      volts: voltsOf(text.slice(from, span.end)),
    })),
  );
  return { spellings, hasUnit, garbled };
}

/** Whether the mark in a number of millivolts may separate thousands. */
export function isGrouped(text: string): boolean {
  return /^\D*[1-9]\d?[.,]\d{3}[ _]?m/i.test(text);
}

/** Where a number starts, given the text before its digits. There are two answers if a sign may be something else. */
function signStarts(before: string): number[] {
  const sign = SIGN.exec(before);
  if (!sign) return JOINED_SIGN.test(before) ? [before.length, before.length - 1] : [before.length];
  const maySeparate = sign[0] === "-" && /[a-z\d)\]]-$/i.test(before);
  return maySeparate ? [before.length, sign.index] : [sign.index];
}
