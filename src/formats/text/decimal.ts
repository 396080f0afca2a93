// Files written at full precision, as by scikit-rf and by `export`, have 16 or 17 digits a value, which need 106-bit
// arithmetic to round correctly. Leaving them to `Number` makes the import benchmark's 17-digit row 1.7 times as slow.

const MAX_EXPONENT = 60;
const EXACT = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

// Each power of ten as the sum of two doubles, good to about 106 bits.
const HIGH = new Float64Array(2 * MAX_EXPONENT + 1);
const LOW = new Float64Array(2 * MAX_EXPONENT + 1);
for (let exponent = -MAX_EXPONENT; exponent <= MAX_EXPONENT; exponent++) {
  const high = Number(`1e${exponent}`);
  const power = 10n ** BigInt(Math.abs(exponent));
  const scaled = exponent < 0 ? (1n << 400n) / power : power << 400n;
  HIGH[exponent + MAX_EXPONENT] = high;
  LOW[exponent + MAX_EXPONENT] = Number(scaled - BigInt(high * 2 ** 400)) / 2 ** 400;
}

/**
 * The double nearest to (head × 10^tailDigits + tail) × 10^exponent, where head and tail have at most 9 digits.
 * NaN where this arithmetic cannot be sure of the last bit, and the caller must ask `Number`.
 */
export function nearestDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (tailDigits > 9) return Number.NaN;
  if (tailDigits > 6 || exponent < -22 || exponent > 22) return nearestToLong(head, tail, tailDigits, exponent);
  const digits = head * EXACT[tailDigits] + tail;
  // Both operands are exact, so the one rounding is the right one (Clinger).
  return exponent < 0 ? digits / EXACT[-exponent] : digits * EXACT[exponent];
}

function nearestToLong(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (Math.abs(exponent) > MAX_EXPONENT) return Number.NaN;
  const shifted = head * EXACT[tailDigits];
  const digits = shifted + tail;
  const digitsLow = productError(head, EXACT[tailDigits], shifted) + (tail - (digits - shifted));
  const power = HIGH[exponent + MAX_EXPONENT];
  const high = digits * power;
  const low = productError(digits, power, high) + digits * LOW[exponent + MAX_EXPONENT] + digitsLow * power;
  const errorBound = high * 1e-28;
  const value = high + (low + errorBound);
  return value === high + (low - errorBound) ? value : Number.NaN;
}

/** a × b − product, exactly (Dekker). */
function productError(a: number, b: number, product: number): number {
  const splitA = 134217729 * a;
  const splitB = 134217729 * b;
  const highA = splitA - (splitA - a);
  const highB = splitB - (splitB - b);
  return highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/** A number as files spell it, with a decimal point or comma. `-inf` is the decibels of zero. */
export function parseDecimal(text: string): number | undefined {
  if (/^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?$/i.test(text)) {
    return Number(text.replace(",", ".").replace(/d/i, "e"));
  }
  if (/^-(?:inf(?:inity)?|1\.#inf\w*)$/i.test(text)) return Number.NEGATIVE_INFINITY;
  return /^[+-]?nan$/i.test(text) ? Number.NaN : undefined;
}

/**
 * The number without its thousands separators, if it has any: 1,366,667 or 1'366'667 or 1.366,667. A lone point or
 * comma is such a separator only where the file is known to use the other as its `decimalMark`.
 */
export function ungrouped(text: string, decimalMark?: "." | ","): string | undefined {
  const [, whole, separator, fraction = ""] =
    /^([+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?$/.exec(text) ?? [];
  if (!whole) return undefined;
  const isLone = /[.,]/.test(separator) && fraction === "" && whole.split(separator).length === 2;
  return isLone && (decimalMark ?? separator) === separator ? undefined : whole.replaceAll(separator, "") + fraction;
}

/** The shortest text that reads back as the same double, the sign of zero included. */
export function exactText(value: number): string {
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0";
  // Unlike String(), this bypasses V8's number-to-string cache, which keeps every string alive into the old heap.
  return JSON.stringify(value);
}
