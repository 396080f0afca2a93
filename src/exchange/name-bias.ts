import { InputError } from "../errors.js";
import { plainCharacters } from "../formats/text.js";
import { isVoltageName } from "./stamp.js";

/** A voltage in a file's name. */
export interface NamedVoltage {
  /** Undefined for a bare `3V5`. */
  readonly name: string | undefined;
  readonly volts: number;
  /** What else it could mean, where it is ambiguous. */
  readonly doubt?: string;
}

export interface NameBias {
  readonly voltages: readonly NamedVoltage[];
  /** The name with a `*` for each voltage: the same for all files of one sweep. */
  readonly stem: string;
}

const NUMBER = String.raw`\d+(?:[.,p]\d+)?`;
/** 3V5 is 3.5 V, but 2V5mA is 2 V. */
const WITH_UNIT = String.raw`(?:\d+V\d+(?![a-z\d]|[.,p]\d)|${NUMBER} ?m?V(?:olts?|dc)?(?![a-z]|\d+(?!\d|(?:[.,p]\d+)?(?:[mu]?A|dB|[MG]Hz))))`;
const BARE = String.raw`${NUMBER}(?:e[+-]?\d+)?(?![a-z\d]|[.,p]\d)`;
const SIGN = "(?:[+-]|minus_?|neg_?|[mn](?=\\d))?";
const ANY_VOLTAGE = new RegExp(
  String.raw`(?<![a-z\d])(?:((?:[uv]_)?[a-z][a-z\d]*) ?= ?(${SIGN}(?:${WITH_UNIT}|${BARE}))|([a-z]+?|[a-z]+\d+(?=[_ -]))[_ ]?((?:[+-]|--|(?<=[_ ])(?:minus_?|neg_?|[mn]))?${WITH_UNIT}))|(?<![a-z\d]|\d[.,])()([+-]?${WITH_UNIT})|(?<=[a-z\d])()(-${WITH_UNIT})`,
  "gi",
);

export function withoutExtension(name: string): string {
  return name.replace(/\.(?:[a-z]\d+p|[a-z]{1,5})$/i, "");
}

/** Makes a reader of names such as `U_DC1=1.5`, `Udc2_-3V` and `3V5`. */
export function nameReader(controls: readonly string[]): (name: string) => NameBias {
  const spelled = controls.map((control) => [...control.replace(/[^a-z\d]/gi, "")].join("[_ ]?"));
  const known = new RegExp(
    String.raw`(?<![a-z])(${[...spelled, String.raw`U[_ ]?DC[_ ]?\d`].join("|")})(?:[_ ]|\s?=\s?|(?<!\d)|(?!\d))((?:-(?=-))?${SIGN}(?:${WITH_UNIT}|${BARE}))`,
    "gi",
  );
  return (name) => {
    const voltages: NamedVoltage[] = [];
    const take = (label: string | undefined, whole: string, value: string, at: number, text: string): string => {
      const start = at + whole.length - value.length;
      const doubt = doubtAbout(value, text.slice(0, start), text.slice(at + whole.length), label !== undefined);
      voltages.push({ name: label, volts: voltsOf(value), doubt });
      return `${whole.slice(0, -value.length)}*`;
    };
    const stem = plainCharacters(name)
      .replace(known, (whole, label, value, at, text) =>
        take(label.replace(/^U[_ ]?DC[_ ]?/i, "U_DC"), whole, value, at, text),
      )
      .replace(ANY_VOLTAGE, (whole: string, ...rest) => {
        const [label, value]: string[] = rest.slice(0, 8).filter((part) => part !== undefined);
        const [at, text] = rest.slice(8);
        const named = isVoltageName(label);
        // Letters that run into the digits are a part number, such as BZX3V3, unless they name a voltage.
        const joined = label !== "" && whole === label + value && /^\d/.test(value);
        if (!named && (joined || !/V/i.test(value))) return whole;
        return take(named || whole.includes("=") ? label : undefined, whole, value, at, text);
      });
    return { voltages, stem };
  };
}

function doubtAbout(value: string, before: string, after: string, labelled: boolean): string | undefined {
  if (/^-\d/.test(value) && /[a-z\d*]$/i.test(before))
    return `the hyphen in "${value}" could be a minus sign or a separator`;
  const whole = /^\d+m?V?$/i.test(value);
  const split = /V/i.test(value) ? !labelled && /(?<![a-z\d.])(?:0|[1-9]\d?)_$/i.test(before) : /^_\d+V/i.test(after);
  if (whole && split) return `the underscore next to "${value}" could be a decimal mark or a separator`;
  return undefined;
}

function voltsOf(text: string): number {
  const digits = text.replace(/^\D+/, "").replace(/^(\d+)[,pV](?=\d)/i, "$1.");
  const size = /mV/i.test(text) ? Number(`${Number.parseFloat(digits)}e-3`) : Number.parseFloat(digits);
  return (/^[-mn]/i.test(text) ? -size : size) + 0;
}

/** Makes a reader from a pattern such as `Vr-{U_DC1}V`, in which `*` stands for any text. It may match anywhere. */
export function patternReader(pattern: string): { names: string[]; read: (name: string) => NameBias | undefined } {
  const parts = pattern.replaceAll("\\", "/").split(/\{\s*(\w+)\s*\}(m?V)?/i);
  const names = parts.filter((_, at) => at % 3 === 1);
  if (names.length === 0 || new Set(names).size < names.length || /[{}]/.test(parts.join(""))) {
    throw new InputError(`The pattern "${pattern}" must name each voltage once, in braces: Vr-{U_DC1}V.`);
  }
  if (pattern.length > 200 || pattern.split("*").length > 5) {
    throw new InputError("The pattern is past the limit of 200 characters and four * signs.");
  }
  const source = parts.map((part, at) => {
    if (at % 3 === 0) return part.replace(/[.+?^$()|[\]]/g, "\\$&").replaceAll("*", "[^/]*?");
    if (at % 3 === 2) return "";
    const unit = parts[at + 1];
    const number = unit
      ? String.raw`(?:\d+V\d+(?![a-z\d])|${NUMBER}${unit})`
      : String.raw`(?:\d+V\d+(?![a-z\d])|${NUMBER}(?:e[+-]?\d+)?)(?!\d|[.p]\d)`;
    return String.raw`((?:[+-]|(?:minus|neg|[mn])${parts[at - 1] === "" || parts[at - 1].endsWith("*") ? "(?!)" : ""})?(?<!\d|\d[.p])${number})`;
  });
  const expression = new RegExp(source.join(""), "id");
  const read = (name: string): NameBias | undefined => {
    const text = plainCharacters(name);
    const spans = expression.exec(text)?.indices?.slice(1) as [number, number][] | undefined;
    if (!spans) return undefined;
    const voltages = spans.map(([start, end], at) => {
      const pinned = /[^*]$/.test(parts[3 * at]);
      const value = text.slice(start, end);
      const doubt = pinned ? undefined : doubtAbout(value, text.slice(0, start), text.slice(end), false);
      return { name: names[at], volts: voltsOf(value), doubt };
    });
    return {
      voltages,
      stem: spans.reduceRight((rest, [start, end]) => `${rest.slice(0, start)}*${rest.slice(end)}`, text),
    };
  };
  return { names, read };
}
