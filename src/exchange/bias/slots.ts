import { groupBy } from "../../base/group-by.js";
import type { Meaning, Mention } from "./names.js";
import { plainPath, shapeOf, withoutExtension } from "./spelling.js";

// A slot is one place in the names of a sweep, such as the * of dut_*V. What the other names hold there may settle what
// one name leaves open: Vg-1V is negative beside Vg1V.

/** A voltage or a code that a file states, in its name or inside. */
export interface NamedVoltage {
  /** Undefined for a bare `3V5`. */
  readonly name: string | undefined;
  readonly volts: number;
  /** Why it is ambiguous, if it is. */
  readonly doubt?: string;
  /** For one in a name: where it stands, and if it is ambiguous, each way to read it. */
  readonly meanings?: Mention;
  /** Set where the number could also be a version or a count, so that anything the file itself says counts for more. */
  readonly weak?: boolean;
}

export interface NameBias {
  readonly voltages: readonly NamedVoltage[];
  /** The path with a `*` for each voltage: the same for all files of one sweep. */
  readonly stem: string;
}

/** The different meanings in a slot. One is `certain` if its name has no other. */
type Slot = readonly (Meaning & { readonly certain: boolean })[];

export interface Naming {
  /** All files of the import. */
  readonly files: readonly string[];
  mentionsIn(path: string): Mention[];
  /** Whether a number of this name may be a code, and so not be decimal. */
  mayBeCode(name: string): boolean;
  /** Set for a pattern, where the user has said that the digits are the value. */
  readonly isTold?: boolean;
}

/** Makes a reader of the voltages in a file's path. What stays ambiguous comes back with a doubt. */
export function nameReader(naming: Naming): (file: string) => NameBias {
  const slots = new Map<string, Map<string, Slot[number]>>();
  let known = 0;
  // Most names need no help from the others, so those are read only on demand. A zip adds files later.
  const slotAt = (key: string): Slot => {
    for (; known < naming.files.length; known++) {
      const path = plainPath(naming.files[known]);
      for (const mention of naming.mentionsIn(path)) {
        for (const meaning of mention) {
          const certain = mention.length === 1;
          const written = `${certain} ${path.slice(meaning.start, meaning.unitEnd)}`;
          for (const key of [placeOf(path, meaning), controlOf(path, meaning)])
            slots.set(key, (slots.get(key) ?? new Map()).set(written, { ...meaning, certain }));
        }
      }
    }
    return [...(slots.get(key)?.values() ?? [])];
  };
  // Only a leading zero puts a number's scale in doubt. Looking for one is far quicker than reading every name's numbers.
  let unpadded = 0;
  const hasPadding = (): boolean => {
    while (unpadded < naming.files.length && !/(?<!\d)0\d/.test(plainPath(naming.files[unpadded]))) unpadded++;
    return unpadded < naming.files.length;
  };
  return (file) => {
    const path = plainPath(file);
    const slotOf = (meaning: Meaning): Slot => slotAt(placeOf(path, meaning));
    const voltages = naming
      .mentionsIn(path)
      .map((mention) => likelyMeanings(mention, slotOf))
      .filter((likely) => likely.some((meaning) => !meaning.weak || isSwept(path, meaning, slotOf(meaning))))
      .map((likely) => voltageOf(path, likely, slotAt, naming, hasPadding()));
    const spans = voltages.flatMap(({ meanings = [] }) => meanings.slice(-1));
    const stem = spans.reduceRight(
      (rest, { start, unitEnd }) => `${rest.slice(0, start)}*${rest.slice(unitEnd)}`,
      path,
    );
    return { voltages, stem: withoutExtension(stem.slice(1)) };
  };
}

/** The key of a number's slot. A number in the voltage's own name, as in Vt1, belongs to it. */
function placeOf(path: string, { name = "", start, unitEnd }: Meaning): string {
  const from = path.lastIndexOf("/", start) + 1;
  const shape = `${shapeOf(path.slice(from, start))}*${shapeOf(withoutExtension(path.slice(unitEnd)))}`;
  return path.slice(0, from) + `${shape}${/\d$/.test(name) ? name : ""}`.toLowerCase();
}

/** The key of all numbers of one control in a folder. Hexadecimal digits give each name a shape of its own. */
function controlOf(path: string, { name = "", start }: Meaning): string {
  return `${path.slice(0, path.lastIndexOf("/", start))}\n${name.toLowerCase()}`;
}

/** The one meaning of a number that the other names bear out, or else all that remain possible. */
function likelyMeanings(mention: Mention, slotOf: (meaning: Meaning) => Slot): Mention {
  if (mention.length === 1) return mention;
  // V1_2 beside V1 is as likely a second try at 1 V as 1.2 V.
  const attested = mention.filter(
    (each) => slotOf(each).some(({ certain }) => certain) && (!each.split || areQuarters(slotOf(each))),
  );
  if (attested.length === 1) return attested;
  // p5V is +5 V in a sweep that also has m5V.
  const isPlus = ({ digits, start }: Meaning): boolean =>
    digits.startsWith(".") &&
    mention.some(
      (other) => other.start === start && !other.digits.includes(".") && slotOf(other).some(({ value }) => value < 0),
    );
  return mention.filter((each) => (each.split && each.unit ? mayBeDecimal(slotOf(each)) : !isPlus(each)));
}

/** Whether the second parts of a slot's numbers such as 1_5 are all 0, 25, 5 or 75, as those of a voltage grid are. */
function areQuarters(slot: Slot): boolean {
  return slot.every(({ split }) => !split || /^(?:0|5|25|75)0*$/.test(split.fraction));
}

/** Nobody writes both 1_2 and 1_10 for decimals. And dev1 and dev2 are devices, if each has the same voltages. */
function mayBeDecimal(slot: Slot): boolean {
  const splits = slot.flatMap(({ split }) => split ?? []);
  const fractions = [...new Set(splits.map(({ fraction }) => fraction))];
  if (fractions.some(({ length }) => length === 1) && fractions.some((each) => /^[1-9]0$/.test(each))) return false;
  const isGrid = [...groupBy(splits, ({ whole }) => whole).values()].every(({ length }) => length === fractions.length);
  const areDevices = splits.every(({ endsWord, whole }) => endsWord && Number(whole) > 0);
  return !(areDevices && isGrid && fractions.length > 1 && !areQuarters(slot));
}

/** Whether a number that may be a version is a voltage, because its slot holds the values of a bias sweep. */
function isSwept(path: string, { name, digits, start, unitEnd }: Meaning, slot: Slot): boolean {
  const values = [...new Set(slot.map(({ value }) => value))].sort((a, b) => a - b);
  const isWholeName = /\/V[_ -]?$/.test(path.slice(0, start)) && withoutExtension(path.slice(unitEnd)) === "";
  if (values.length > 1 ? isWholeName || values[0] <= 0 : isWholeName && /^0\d/.test(digits)) return true;
  if (values.length < 3)
    return name !== "v" && values.some((each) => each <= 0 || each >= 10 || [0.25, 0.5, 0.75].includes(each % 1));
  // 1, 2, 3 and 1.0, 1.1, 2.0 count like versions.
  const follows = (value: number, last = Math.floor(value)): boolean =>
    Number.isInteger(value) ? value <= Math.floor(last) + 1 : Math.abs(value - 0.1 - last) < 1e-9;
  return (
    !values.every((value, at) => follows(value, values[at - 1])) && !(name === "v" && values.every(Number.isInteger))
  );
}

function voltageOf(
  path: string,
  likely: Mention,
  slotAt: (key: string) => Slot,
  naming: Naming,
  hasPadding: boolean,
): NamedVoltage {
  const slotOf = (meaning: Meaning): Slot => slotAt(placeOf(path, meaning));
  const [first] = likely;
  const { name, value, weak } = first;
  const voltage = { name, volts: value + 0, meanings: likely, weak: weak && slotOf(first).length < 2 };
  const [start, end] = [Math.min(...likely.map((each) => each.start)), Math.max(...likely.map((each) => each.unitEnd))];
  const written = `"${path.slice(start, end)}" in its name`;
  const unread = (doubt: string): NamedVoltage => ({ ...voltage, doubt, meanings: [] });
  // A character that was lost may have been a sign, a point or a µ.
  if (/\ufffd ?$/.test(path.slice(0, start)) || /^\ufffd|^[ _]\ufffd+[V\d]/.test(path.slice(end)))
    return unread("the voltage in its name holds a character that is not UTF-8");
  if (likely.some(({ garbled }) => garbled)) return unread(`${written} is not clearly one whole number`);
  const isApart = /(?<![a-z])(?:neg(?:ative)?|minus)(?![a-z]|[_ ]?\d)[^/]*$|V-\.\w+$/i.test(path);
  if (value > 0 && isApart && !naming.isTold) return unread(`${written} has a minus that stands apart from it`);
  // Vr-0V is 0 V in both readings, but in a sweep it waits for the others.
  if (likely.length > 1 && likely.some((each) => slotOf(each).some((other) => other.value !== value)))
    return { ...voltage, doubt: `${written} can be read in several ways` };
  const isCode = first.unit === "" && name !== undefined && naming.mayBeCode(name);
  const radices = isCode && radicesOf(path, first, slotAt(controlOf(path, first)));
  const scales = hasPadding && !isCode && !naming.isTold && scalesOf(first, slotOf);
  if (radices)
    return { ...voltage, meanings: radices, doubt: "the code in its name may be decimal, hexadecimal or binary" };
  return scales ? { ...voltage, meanings: scales, doubt: `${written} may have lost its decimal point` } : voltage;
}

/** The readings of a code, unless all of its slot is plainly decimal, or a pattern has said what it is. */
function radicesOf(path: string, meaning: Meaning, slot: Slot): Mention | undefined {
  const { digits, form, start, end, isLettered } = meaning;
  const all = slot.map((each) => each.digits);
  const isDecimal = slot.some(
    (each) => !each.isLettered && each.certain && (each.value < 0 || /[.,p]/i.test(each.digits)),
  );
  if (!isLettered && (form || isDecimal || /\D/.test(digits))) return undefined;
  const isMarked =
    /(?:hex_?|(?<![a-z])[hx$])$/i.test(path.slice(0, start)) || /^(?:h|_?hex)(?![a-z])/i.test(path.slice(end));
  const mayBeHex = isMarked || slot.some((each) => each.isLettered);
  const mayBeBinary =
    all.every((each) => /^[01]+$/.test(each)) &&
    all.some((each) => Number(each) > 1) &&
    (all.length > 3 || all.some((each) => /^0.|.../.test(each)));
  if (!mayBeHex && !mayBeBinary) return undefined;
  const forms = [
    mayBeBinary ? ":bin" : ":hex",
    ...(mayBeBinary && isMarked ? [":hex"] : []),
    ...(isLettered ? [] : [":dec"]),
  ];
  return forms.map((form) => ({ ...meaning, form }));
}

/** The readings of 025V, unless its slot shows that the zeros only pad, as in 00V, 01V and so on up to 12V. */
function scalesOf(meaning: Meaning, slotOf: (meaning: Meaning) => Slot): Mention | undefined {
  if (!/^\d\d+$/.test(meaning.digits) || meaning.unit === "mV") return undefined;
  const slot = slotOf(meaning).filter(({ value }) => value !== 0);
  const all = slot.map(({ digits }) => digits);
  if (!all.some((each) => /^0\d/.test(each)) || slot.some(({ digits, unit }) => /\D/.test(digits) || unit === "mV"))
    return undefined;
  const isOneWidth = all.every(({ length }) => length === all[0].length);
  if (isOneWidth && all.some((each) => /^[1-9]/.test(each)) && all.some((each) => /[^05]$/.test(each)))
    return undefined;
  // Beside 1V, no one scale would suit all names.
  const places = all.some(({ length }) => length === 1) ? 1 : Math.min(...all.map(({ length }) => length));
  return Array.from({ length: places }, (_, place) =>
    place === 0 ? meaning : { ...meaning, value: meaning.value / 10 ** place, form: `/${10 ** place}` },
  );
}
