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
