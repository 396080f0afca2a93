export type Unit = "Hz" | "V" | "A" | "F" | "H" | "Ω" | "s" | "dB" | "dBm" | "";

const EXPONENTS: Record<string, number> = { f: -15, p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, k: 3, K: 3, M: 6, G: 9 };
const SECONDS: Record<string, number> = { min: 60, h: 3600 };
const QUANTITY = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:e([+-]?\d+))?\s*(\S*)$/i;

/**
 * Reads "690MHz", "2,7 nH" or "1e9" into SI units. Gives undefined for anything else, including "1,000",
 * whose comma could be either a decimal or a thousands mark.
 */
export function parseQuantity(text: string, unit: Unit): number | undefined {
  const match = QUANTITY.exec(text.trim().replace(/^[−–]/, "-"));
  if (!match || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(match[1])) return undefined;
  if (unit === "s" && Object.hasOwn(SECONDS, match[3])) {
    const count = parseQuantity(text.trim().slice(0, -match[3].length), "");
    return count === undefined ? undefined : count * SECONDS[match[3]];
  }
  const exponent = prefixExponent(match[3], unit);
  if (exponent === undefined) return undefined;
  // Adding exponents in the text keeps 2.7 nH exactly the double nearest to 2.7e-9.
  const value = Number(`${match[1].replace(",", ".")}e${Number(match[2] ?? 0) + exponent}`);
  return Number.isFinite(value) ? value : undefined;
}

function prefixExponent(suffix: string, unit: Unit): number | undefined {
  const spelling = unit === "Ω" ? "(?:Ω|\u2126|ohms?)" : unit;
  // A lone "f" after a capacitance would be femto to one reader and farad to another.
  if (unit === "F" && suffix === "f") return undefined;
  const prefix = suffix.replace(new RegExp(`${spelling}$`, "i"), "");
  if (prefix === "") return 0;
  if (unit === "dB" || unit === "dBm" || unit === "") return undefined;
  // No bench works in millihertz, so "mhz" and "ghz" are safe to read as their capitals.
  const key = unit === "Hz" ? prefix.toUpperCase() : prefix;
  return Object.hasOwn(EXPONENTS, key) ? EXPONENTS[key] : undefined;
}

/** Writes 6.9e8 as "690 MHz". Volts and decibels never take a prefix. */
export function formatQuantity(value: number, unit: Unit, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || !Number.isFinite(rounded) || ["V", "dB", "dBm", "Ω", ""].includes(unit);
  const step = plain ? 0 : Math.max(-5, Math.min(3, Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12)));
  const prefix = ["f", "p", "n", "µ", "m", "", "k", "M", "G"][step + 5];
  return `${Number((rounded / 1000 ** step).toPrecision(digits))} ${prefix}${unit}`.trim();
}

/** "50 kHz to 900 MHz". */
export function spanInWords(span: readonly number[]): string {
  return span.map((hz) => formatQuantity(hz, "Hz", 9)).join(" to ");
}

/** A bound in decibels, which rounding must not lower: "0.03 dB". */
export function roundedUpDb(db: number): string {
  return `${(Math.ceil(100 * db) / 100).toFixed(2)} dB`;
}
