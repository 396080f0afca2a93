import { parseDecimal } from "./decimal.js";
import { plainCharacters } from "./text.js";

// The temperature and the power are the two conditions that files state under many names and in several units.

export const MEASURES = ["temperature", "power"] as const;

export interface Measure {
  readonly name: (typeof MEASURES)[number];
  readonly value: number;
  /** "°C" or "dBm", or empty where the file gives none. */
  readonly unit: string;
  /** Set where only a comment states it. */
  readonly isRemark?: boolean;
}

type Conversions = Readonly<Record<string, (value: number) => number>>;
const dbm = (milliwatts: number): number => 10 * Math.log10(milliwatts);

const KINDS: readonly (Omit<Measure, "value"> & { readonly title: RegExp; readonly from: Conversions })[] = [
  {
    name: "temperature",
    unit: "°C",
    title:
      /^((?:amb(?:ient)?|chamber|oven|chuck|case|dut|board|set|test)?temp(?:erature?)?|t(?:emp)?(?:amb|case|chuck|set|dut)|t)(c|k|f)?$/,
    from: { c: (c) => c, k: (k) => k - 273.15, f: (f) => (f - 32) / 1.8 },
  },
  {
    name: "power",
    unit: "dBm",
    title: /^((?:rf|source|src|input|port|drive|test)?(?:power|pwr)(?:level|in)?|p(?:in|avs|rf|src)|p)(dbm|mw|w)?$/,
    from: { dbm: (level) => level, mw: dbm, w: (watts) => dbm(1000 * watts) },
  },
];

/** In lower case, without brackets, spaces and degree signs, and with C for Celsius. */
function bare(text: string): string {
  return text
    .toLowerCase()
    .replace(/℃|cel(?:sius)?/, "c")
    .replace("kelvin", "k")
    .replace(/deg(?:rees?)?|[^a-z\d]/g, "");
}

/** The temperature or power that a title and its value stand for, as `Tamb (K)` and 300 do, or `Pin` and "-10 dBm". */
export function measureOf(title: string, given: number | string): Measure | undefined {
  if (!/^[^a-z]*[tp]|temp|power|pwr/i.test(title)) return undefined;
  const key = bare(title);
  const kind = KINDS.find((each) => each.title.test(key));
  if (!kind) return undefined;
  const [, digits = "", written = ""] =
    /^([+-]?[\d.,]+(?:e[+-]?\d+)?)([^\d+-]*)$/i.exec(plainCharacters(String(given)).trim()) ?? [];
  const [, word, inTitle = ""] = kind.title.exec(key) ?? [];
  const [value, unit] = [parseDecimal(digits), bare(written) || inTitle];
  // A lone T may be a time or a thickness, and TF is a transit time.
  if (value === undefined || (word.length === 1 && !(unit && /^[TP](?![a-z])/i.test(title)))) return undefined;
  if (!unit) return { name: kind.name, value: value + 0, unit };
  const converted = Object.hasOwn(kind.from, unit) ? Number(kind.from[unit](value).toFixed(9)) + 0 : Number.NaN;
  return Number.isFinite(converted) ? { name: kind.name, value: converted, unit: kind.unit } : undefined;
}
