import { isVoltageName } from "../../base/voltage-name.js";
import { plainCharacters } from "../../formats/text/text.js";

// How a number is written in a file's name: 1.5, 1,5, 1p5, 1V5, .5, 500mV, -3, m3, 0x1F, and perhaps 1_5.

/** One way to read a number. It runs from its sign at `start` to `end`, and its unit from there to `unitEnd`. */
export interface Spelling {
  readonly value: number;
  readonly start: number;
  readonly end: number;
  readonly unitEnd: number;
  /** Without sign and unit. */
  readonly digits: string;
  readonly unit: "V" | "mV" | "";
  /** Set where an underscore or the like is read as the decimal mark. `endsWord` holds for the 1 of dev1_5V. */
  readonly split?: { readonly whole: string; readonly fraction: string; readonly endsWord: boolean };
  /** Set for the 3 of m3V and the 1F of 0x1F, which count only where a pattern spells out what precedes them. */
  readonly isPart?: boolean;
  /** Set where the digits run on in a way that no spelling explains, as in 1.2.5 or 1,500mV. */
  readonly garbled?: boolean;
  /** Set for hexadecimal digits with a letter and no 0x, where nothing has said that they are a number. */
  readonly isLettered?: boolean;
  /** What a pattern's field needs after its name to read it so, such as ":hex" or "/10". */
  readonly form?: string;
}

const NUMERAL =
  /(?<!\d)0(?:x[\da-f]+|b[01]+(?![a-z\d]))|\d+V\d+(?![a-z\d]|[.,p]\d)|\d+(?:[.p]\d+|,\d+(?!\d|\.\d))?(?:e[+-]?\d+)?/gi;
/** In 2V5mA the V is a unit. In "run 2 V 1.5" it is a name. SPICE writes 300 mV as 300m. */
const UNIT = new RegExp(
  String.raw`^(?: (?!V[ _=]?(?:[+mn-]|neg)?\.?\d[\d.,p]*(?![a-z\d.,]))|_(?=mV|volt|V/*$)|)m?V(?:olts?|dc)?` +
    String.raw`(?![a-z]|\d+(?!\d|(?:[.,p]\d+)?(?:[mu]?A|dB|[MG]Hz)))|^m(?![a-z\d])`,
  "i",
);
const SIGN = /(?:[+-]|(?:minus|neg(?:ative)?|plus|pos(?:itive)?)[_ ]?|(?<![a-z\d])[mnp])$/i;
/** A letter that may end a voltage's name, as in Vm3, or be the sign of the number. */
const JOINED_SIGN = /(?<![a-z])(?!vin$|von$|vcm$|vnom$)(?:[uv][a-z]*|bias)[mn]$/i;
/** The whole part of a number whose decimal mark may be some other character. */
const WHOLE_PART = /([a-z]*)(?<!\d|\d[.,pV])(\d\d?|[1-9]\d\d)(?:[^a-z\d.,/=+()[\]]|point|dot|pt)$/i;
/** The 25 of T25_2V is a temperature, and no whole part. */
const AFTER_TEMPERATURE = /(?<![a-zA-Z])(?:T|[tT]emp(?:erature)?)(?:=-?\d+|_?-?\d{2,3}).$/;
const NO_NUMBER =
  /(?<!\d)(?:(?:19|20)\d\d([-_.])\d\d\1\d\d|\d\d([-.:])\d\d\2\d\d)(?![\dV]|[.,p]\d+V)|\.(?:[a-z]\d+p|[a-z]{1,9})$/gi;

export function withoutExtension(name: string): string {
  return name.replace(/\.(?:[a-z]\d+p|[a-z]{1,9})$/i, "");
}

/** A path with plain characters and a leading slash. Spellings count their places in this. */
export function plainPath(file: string): string {
  return `/${plainCharacters(file)}`;
}

/** A name with # for each number. */
export function shapeOf(text: string): string {
  return text.replace(/\d+(?:[.,p]\d+)?/g, "#");
}

/** A path with its dates, clock times and extension blanked out. */
function masked(path: string): string {
  return path.replace(NO_NUMBER, (found) => "/".repeat(found.length));
}

/** Every way to read each number of a path, from the place `from` on. */
export function spellingsIn(path: string, from = 0): Spelling[] {
  const text = masked(path);
  return [...text.slice(from).matchAll(NUMERAL)].flatMap(({ 0: digits, index }) =>
    spellingsAt(text, from + index, digits),
  );
}

function spellingsAt(text: string, start: number, digits: string): Spelling[] {
  const end = start + digits.length;
  const [before, after] = [text.slice(0, start), text.slice(end)];
  if (/^0[xb]/i.test(digits)) {
    const code = { value: Number(digits), start, end, unitEnd: end, digits, unit: "" as const };
    return [code, { ...code, start: start + 2, isPart: true }];
  }
  if (/^ ?[uµμk]V/i.test(after)) return [];
  const written = /V/i.test(digits) ? "" : (UNIT.exec(after)?.[0] ?? "");
  const unit = /^[ _]?m/i.test(written) ? "mV" : written || /V/i.test(digits) ? "V" : "";
  const isWhole = /^\d+$/.test(digits);
  const garbled =
    /\d(?:p|\.+)$/i.test(before) ||
    (isWhole && /\d,$/.test(before)) ||
    /^[.p]\d/i.test(after) ||
    (unit === "mV" && /^[1-9]\d?[.,]\d{3}$/.test(digits));
  const spelled = (from: number, number: string, more?: Partial<Spelling>): Spelling[] => {
    const [mantissa, exponent = 0] = number.replace(/[,pV]/i, ".").split(/e/i);
    const value = Number(`${mantissa}e${Number(exponent) - (unit === "mV" ? 3 : 0)}`);
    const unitEnd = end + written.length;
    return withSigns(text, { value, start: from, end, unitEnd, digits: number, unit, garbled, ...more });
  };
  if (!isWhole) return spelled(start, digits);
  // In dut.5V the point may be a separator, and in p5V the p a plus sign.
  const hasPoint = /(?<!\d)\.$|[/_=+-],$|(?<![a-z\d])p$/i.test(before);
  const isOnlyPoint = hasPoint && !/(?:[a-z)]\.|p)$/i.test(before);
  const [head, word = "", whole = ""] = WHOLE_PART.exec(before) ?? [];
  // The 857 of BB857_5V is part of the diode's name.
  const mayBeWhole =
    head && !AFTER_TEMPERATURE.test(before) && !(/^[A-Z]{2,}$/.test(word) && whole.length > 2 && !isVoltageName(word));
  const split = { whole, fraction: digits, endsWord: word !== "" && !isVoltageName(word) };
  return [
    ...(isOnlyPoint ? [] : spelled(start, digits)),
    ...(hasPoint ? spelled(start - 1, `.${digits}`) : []),
    ...(mayBeWhole ? spelled(start - head.length + word.length, `${whole}.${digits}`, { split }) : []),
  ];
}

/** The number without and with the sign before it. Both are readings if that may be a separator or part of a name. */
function withSigns(text: string, bare: Spelling): Spelling[] {
  const before = text.slice(0, bare.start);
  const sign = SIGN.exec(before)?.[0] ?? (JOINED_SIGN.test(before) ? before.slice(-1) : "");
  if (sign === "") return [bare];
  const isOpen = /[a-z\d)\]]-$/i.test(before) || !SIGN.test(before);
  const value = /^[-mn]/i.test(sign) ? -bare.value : bare.value;
  return [
    { ...bare, isPart: !isOpen },
    { ...bare, value, start: bare.start - sign.length },
  ];
}

const CODES = { ":hex": [/(?=((?:0x)?[\da-f]+))/gi, 16], ":bin": [/(?=((?:0b)?[01]+)(?!\d))/gi, 2] } as const;

/** Every run of hexadecimal or binary digits in a path, from each of its digits on. */
export function codesIn(path: string, form: keyof typeof CODES): Spelling[] {
  const [digitsAhead, radix] = CODES[form];
  return Array.from(masked(path).matchAll(digitsAhead), ({ 1: digits, index: start }) => {
    const end = start + digits.length;
    const value = Number.parseInt(radix === 2 ? digits.replace(/^0b/i, "") : digits, radix);
    return { value, start, end, unitEnd: end, digits, unit: "", form };
  });
}

/** The runs of digits that can only be hexadecimal, such as 1F. They show that a sweep's 10 may be 16. */
export function letteredIn(path: string): Spelling[] {
  return codesIn(path, ":hex")
    .filter(({ digits }) => /^(?!0x|0b[01]+$)\d*[a-f]/i.test(digits))
    .map((each) => ({ ...each, isLettered: true }));
}
