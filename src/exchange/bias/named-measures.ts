import { groupBy } from "../../base/group-by.js";
import { type Finding, finding } from "../../findings/finding.js";
import { type Measure, measureOf } from "../../formats/text/measures.js";
import { refuse } from "../../formats/text/source.js";
import type { NamedVoltage } from "./slots.js";
import { plainPath, withoutExtension } from "./spelling.js";

// A temperature or a power in the name of a file or its folders: 25C, m40degC, T=300K, -10dBm.

export interface NamedMeasure extends Measure {
  /** Its text in the path. */
  readonly written: string;
}

interface Mention extends NamedMeasure {
  readonly start: number;
  readonly end: number;
  /** The letters before it, or before its dash. With `name` they mark its place in the names of a sweep. */
  readonly word: string;
  /** Set where a dash before it may be a minus sign or a separator. `value` is then without it. */
  readonly dashed: boolean;
  /** Set where a dash stands before its own sign, as in dut-m40C, and so is a separator. */
  readonly separated: boolean;
  readonly labelled: boolean;
  /** Set where it may be a count or a code, as in temp1 and dtc_1C. */
  readonly weak: boolean;
}

const MENTION = new RegExp(
  String.raw`(?:(?<![a-z\d]|\d[.,])|(?<=\dV))(?:(temp(?:erature)?|tamb|t|power|pwr|pin|p(?![\d.,p]+[_ ]?(?:℃|°|deg|C)))([_ ]|\s?=\s?|-(?=\d))?)?` +
    String.raw`([+-]|minus|neg|plus|pos|[mnp])?(\d{1,3}(?:[.,p]\d{1,3})?)[_ ]?(℃|(?:°|\ufffd|deg)?[CKF]|dBm|m?W)?(?![a-z\d]|[.,]\d)`,
  "gi",
);
/** No part is rated below −65 °C, so in these temperatures a dash can only be a separator. */
const ONLY_WARM = [70, 175];
/** Counts go in smaller steps than this. */
const LEAST_STEP = 5;

function mentionsIn(file: string): Mention[] {
  // Most names hold neither a unit nor a label.
  if (!/\d[_ ]?(?:[c℃°\ufffd]|deg|dbm)|(?<![a-z])(?:t|temp[a-z]*|tamb|power|pwr|pin|p)(?![a-z])|[^ -~]/i.test(file))
    return [];
  const path = withoutExtension(plainPath(file));
  return [...path.matchAll(MENTION)].flatMap(
    ({ 0: written, 1: label, 2: gap = "", 3: sign = "", 4: digits, 5: unit = "", index }) => {
      const isAssigned = gap.includes("=");
      // With no label, 10K is a resistor, 1F a code, and 2W a rating.
      const title = label ?? (/dBm/i.test(unit) ? "power" : /^[^KFW]*[C℃]$/i.test(unit) ? "temperature" : "");
      const number = `${/^[-mn]/i.test(sign) ? "-" : ""}${digits.replace(/[,p]/i, ".")}`;
      const measure = measureOf(title === "T" ? "temperature" : title, number + unit);
      if (!measure || (/^[KF]$/i.test(unit) && title.length === 1 && !isAssigned && digits.length < 2)) return [];
      const [, before = "", dash] = /([a-z]*)((?<=[a-z\d)\]])-)?$/i.exec(path.slice(0, index)) ?? [];
      const isBareDigit = /^\dC$/i.test(written);
      return {
        ...{ ...measure, written, start: index, end: index + written.length, labelled: label !== undefined },
        word: label ?? before,
        dashed: label ? gap === "-" : sign === "" && dash !== undefined,
        separated: sign !== "" && dash !== undefined,
        weak: isBareDigit || (unit === "" && !isAssigned && !/^temperature$/i.test(title)),
      };
    },
  );
}

interface Context {
  readonly file: string;
  /** Those in the same name, whose digits are taken. */
  readonly voltages: readonly NamedVoltage[];
  /** The measures that are known from a better source. */
  readonly known: readonly string[];
  warn(found: Finding): void;
}

/** Makes a reader of the measures in a path. The other `files` of the import settle what one name leaves open. */
export function namedMeasureReader(files: readonly string[]): (context: Context) => NamedMeasure[] {
  const slots = new Map<string, Map<string, Mention>>();
  const keyOf = ({ name, word }: Mention): string => `${name} ${word.toLowerCase()}`;
  let read = 0;
  const slotOf = (mention: Mention): Mention[] => {
    for (; read < files.length; read++) {
      for (const each of mentionsIn(files[read]))
        slots.set(keyOf(each), (slots.get(keyOf(each)) ?? new Map()).set(`${each.dashed} ${each.written}`, each));
    }
    return [mention, ...(slots.get(keyOf(mention))?.values() ?? [])];
  };
  return (context) => {
    const all = mentionsIn(context.file);
    if (all.length === 0) return [];
    const spans = context.voltages.flatMap(({ meanings = [] }) => meanings);
    const mentions = all.filter(
      (each) =>
        !context.known.includes(each.name) &&
        !spans.some(({ start, unitEnd }) => start < each.end && unitEnd > each.start) &&
        (!each.weak || isSwept(slotOf(each))),
    );
    const path = plainPath(context.file);
    return [...groupBy(mentions, ({ name }) => name).values()].flatMap((alike) => {
      // The file's own name counts before a folder's. Two in one name are a range.
      const last = alike[alike.length - 1];
      const isRange = alike.some(
        ({ start, value }) => start > path.lastIndexOf("/", last.start) && value !== last.value,
      );
      return isRange ? [] : last.dashed ? signed(context, last, slotOf(last)) : last;
    });
  };
}

function isSwept(slot: readonly Mention[]): boolean {
  const values = [...new Set(slot.map(({ value, dashed }) => (dashed ? -value : value)))].sort((a, b) => a - b);
  const isSpaced = values.every((value, at) => at === 0 || value - values[at - 1] >= LEAST_STEP);
  return slot.some(({ weak }) => !weak) || (values.length > 1 && isSpaced);
}

/** The measure with the sign that the names bear out. One that stays open is refused where it tells files apart. */
function signed({ file, warn }: Context, mention: Mention, slot: readonly Mention[]): NamedMeasure[] {
  const { name, value, unit, word, written } = mention;
  const isSeparator = slot.some(
    (each) =>
      each.separated ||
      (each.dashed &&
        (each.value === 0 || (name === "temperature" && each.value >= ONLY_WARM[0] && each.value <= ONLY_WARM[1]))),
  );
  const hasPlain = slot.some(({ dashed, separated }) => !dashed && !separated) && word !== "";
  if (isSeparator && !hasPlain) return [mention];
  if (hasPlain || mention.labelled)
    return [{ ...mention, value: 0 - value, written: mention.labelled ? written : `-${written}` }];
  const values = { name, value, unit, word, ending: written.replace(/^[\d.,p]+/i, "") };
  if (slot.some((each) => each.value !== value)) refuse({ file }, null, finding("condition-ambiguous", values));
  warn(finding("condition-unread", values));
  return [];
}
