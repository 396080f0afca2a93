// A template is a line of text with at most one field for a number: {count}, {code}, {volts} or {value}. It may have
// a format: {count:04} pads it with zeros to four digits, and x, X or b at the end makes it hexadecimal or binary.
// {value:.1f} has one decimal.
// In the template of a reply, * stands for any text.

const FIELD = /\{(count|code|volts|value)(?::(0\d+)?(?:([xXb])|(?<=value:\d*)\.(\d)f)?)?\}/;
const DIGITS = { 2: "[01]+", 10: "[+-]?(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?", 16: "[\\da-f]+" };

export interface Field {
  /** As it is written, with its braces. */
  readonly text: string;
  readonly name: string;
  readonly width: number;
  readonly radix: 2 | 10 | 16;
  readonly decimals?: number;
}

export function fieldOf(template: string): Field | undefined {
  const [text, name, width = 0, letter, decimals] = FIELD.exec(template) ?? [];
  if (!text) return undefined;
  const radix = letter === "b" ? 2 : letter ? 16 : 10;
  return { text, name, width: Number(width), radix, ...(decimals && { decimals: Number(decimals) }) };
}

/** The first thing in braces that looks like a field, but is not the template's one valid field. */
export function strayField(template: string): string | undefined {
  return /\{\w+(?::[^{}"]*)?\}/.exec(template.replace(FIELD, ""))?.[0];
}

/** The template with `value` in its field. */
export function fill(template: string, value: number, decimals = 0): string {
  return template.replace(FIELD, (text) => {
    const { width, radix } = fieldOf(text) ?? { width: 0, radix: 10 };
    const size = Math.abs(value);
    const digits = radix === 10 ? size.toFixed(decimals) : size.toString(radix);
    const sign = value < 0 ? "-" : "";
    return sign + (text.endsWith("X}") ? digits.toUpperCase() : digits).padStart(width - sign.length, "0");
  });
}

/** Undefined where the line does not fit the template; otherwise it holds the number in the field, if there is one. */
export function match(template: string, line: string): { value?: number } | undefined {
  const field = fieldOf(template);
  const literal = (text: string): string =>
    text
      .replace(/[.+?^${}()|[\]\\]/g, "\\$&")
      .replaceAll("*", ".*?")
      .replace(/\s+/g, "\\s*");
  const parts = field ? template.split(field.text) : [template];
  const found = new RegExp(`^${parts.map(literal).join(`\\s*(${DIGITS[field?.radix ?? 10]})`)}$`, "i").exec(line);
  if (!found || !field) return found ? {} : undefined;
  return { value: field.radix === 10 ? Number(found[1]) : Number.parseInt(found[1], field.radix) };
}
