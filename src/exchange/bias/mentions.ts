import { isVoltageName } from "../../base/voltage-name.js";
import { type Numeral, numeralsIn, type Spelling } from "./spelling.js";

/** A reading of a number as a voltage. */
export interface Meaning extends Spelling {
  /** Undefined for a bare `3V5`. */
  readonly name: string | undefined;
  /** The number and its unit as they are written, without a sign. */
  readonly digits: string;
  /** The same for the same place in the names of all files of one sweep. */
  slot(): string;
  /**
   * Set where one name alone does not show that this is a voltage. The number may be a version or a count, as in v2
   * and bias3, or the end of a word, as in dut15V.
   */
  readonly weak: "count" | "word" | undefined;
}

/** A number in a name that may be a voltage. With several meanings it is ambiguous. */
export interface Mention extends Pick<Numeral, "garbled"> {
  readonly meanings: readonly Meaning[];
}

const PLAIN_LABEL =
  /^(?:v_?(?:tun(?:e|ing)?|ctr?l|cont(?:rol)?|bias|rev|var|dc|[dg]s?|[bcrt]|[bc]e|cb|cc|dd|ee|ss|in|out|set)|u_?(?:tune|bias|ctrl|dc)|(?:bias|tun(?:e|ing)|control)?_?volt(?:s|age)?)$/i;

/** Whether a name stands for a voltage so plainly that its value needs no unit, as Vtune does and v does not. */
export function isPlainLabel(name: string): boolean {
  return PLAIN_LABEL.test(name);
}

/** Makes the function that finds the possible voltages in a name such as `U_DC1=1.5`, `Udc2_-3V`, `V0.5` or `3V5`. */
export function mentionFinder(controls: readonly string[]): (name: string) => Mention[] {
  const spelled = controls
    .map((control) => [...control.replace(/[^a-z\d]/gi, "")].join("[_ ]?"))
    .filter((spelling) => spelling.length > 1);
  const control = `(?<![a-z])(${[...spelled, String.raw`U[_ ]?DC[_ ]?\d`].join("|")})`;
  const [anywhere, atEnd] = [new RegExp(control, "gi"), new RegExp(String.raw`${control}(?:[_ -]|\s?=\s?)?$`, "i")];
  const plainly = new RegExp(String.raw`${control}=(-?\d+(?:\.\d+)?(?!\.|\d)V?)(?=$|_[a-z])`, "gi");
  const hint = new RegExp(`[uv=]|bias|tun|${control}`, "i");
  return (text) => {
    // The names of a large sweep mostly hold no voltage, or only assignments such as U_DC1=1.5V. Reading those
    // directly saves a tenth of its import.
    if (!hint.test(text)) return [];
    const assigned = assignmentsIn(text, plainly);
    if (!hint.test(assigned.rest)) return assigned.mentions;
    const names = Array.from(text.matchAll(anywhere), ({ 0: name, index }) => [index, index + name.length]);
    return numeralsIn(text).flatMap(({ spellings, hasUnit, garbled }) => {
      const [plain] = spellings;
      const isPartOfName = ({ start }: Spelling): boolean => names.some(([from, to]) => start >= from && start < to);
      // The number is an index, as in V1=2, V1_2V and Vt1_2.5; the value comes next.
      const isIndex = /^(?: ?=|[_-]\d+ ?m?V(?:olts?|dc)?(?![a-z]|\d*[.,]\d)|_\d+[.,p]\d+(?:m?V|(?![a-z\d])))/i.test(
        text.slice(plain.end),
      );
      if (isPartOfName(plain) || (isIndex && !hasUnit && /^\D*\d+$/.test(text.slice(plain.start, plain.end))))
        return [];
      const meanings = spellings.flatMap((spelling) => {
        // Without a unit, 1_5 is read from its first number, and not again from its second.
        const isRepeat = !hasUnit && spelling.split !== undefined && spelling.end === plain.end;
        if (isPartOfName(spelling) || isRepeat) return [];
        return meaningOf(text, spelling, hasUnit, atEnd.exec(text.slice(0, spelling.start))?.[1]) ?? [];
      });
      return meanings.length > 0 ? { meanings, garbled } : [];
    });
  };
}

/** The unambiguous assignments to controls in a name, and the name without them. */
function assignmentsIn(text: string, plainly: RegExp): { mentions: Mention[]; rest: string } {
  const mentions: Mention[] = [];
  const rest = text.replace(plainly, (whole: string, control: string, value: string, at: number) => {
    const [name, end] = [controlName(control), at + whole.length];
    const volts = Number.parseFloat(value) + 0;
    const start = end - value.length;
    const meaning = {
      name,
      volts,
      start,
      end,
      digits: value.replace("-", ""),
      weak: undefined,
      slot: () => slotOf(text, start, end, name),
    };
    mentions.push({ garbled: false, meanings: [meaning] });
    return "";
  });
  return { mentions, rest };
}

/** A number in the voltage's own name, as in Vt1, belongs to the slot. */
function slotOf(text: string, start: number, end: number, name = ""): string {
  return `${shapeOf(text.slice(0, start))}*${shapeOf(text.slice(end))}/${/\d$/.test(name) ? name : ""}`.toLowerCase();
}

function controlName(spelled: string): string {
  return spelled.replace(/^U[_ ]?DC[_ ]?/i, "U_DC");
}

function meaningOf(
  text: string,
  spelling: Spelling,
  hasUnit: boolean,
  control: string | undefined,
): Meaning | undefined {
  const [before, after] = [text.slice(0, spelling.start), text.slice(spelling.end)];
  const meaning = (name: string | undefined, weak?: Meaning["weak"]): Meaning => ({
    ...spelling,
    name,
    weak,
    digits: text.slice(spelling.start, spelling.end).replace(/^[^\d.,]+| /g, ""),
    slot: () => slotOf(text, spelling.start, spelling.end, name),
  });
  if (!hasUnit && /^[a-zµ%°]/i.test(after) && !/^V[a-z]+[_=]?[+-]?\d/.test(after)) return undefined;
  if (control) return meaning(controlName(control));
  const assigned = /(?<![a-z\d])((?:[uv]_)?[a-z][a-z\d]*) ?= ?$/i.exec(before)?.[1];
  if (assigned) {
    // T=25_5V is a temperature and then a voltage.
    return isVoltageName(assigned) || (hasUnit && !spelling.split) ? meaning(assigned) : undefined;
  }
  const [, word = "", index = "", gap = ""] = /([a-z]+)(\d*)([_ .-]?)$/i.exec(before) ?? [];
  // In dutVtune3 a capital starts the voltage's name.
  const label = /(?<=[a-z]{2})V[a-z]*$/.exec(word)?.[0] ?? word;
  // The V of "5V_2" and "A1V2" starts nothing.
  const follows = label === word && /\d$/.test(before.slice(0, -(word + index + gap).length));
  if (hasUnit) {
    const named = isVoltageName(label + index) && !(follows && /^V(?:olts?|dc)?$/i.test(label));
    const joined = /[a-z]$/i.test(before) && /^[\d.]/.test(text.slice(spelling.start));
    return named ? meaning(label + index) : meaning(undefined, joined ? "word" : undefined);
  }
  if (follows && /^V(?:olts?|dc)?$/i.test(label)) return undefined;
  if (isPlainLabel(label) && index === "") return meaning(label);
  if (!isPlainLabel(label) && !/^(?:[uv]|v[a-z]|bias|tun(?:e|ing))$/i.test(label)) return undefined;
  // V1_5 is read from its first number. Only with a second name, as in V1_5_V2_3, is the 1 an index.
  const isWhole = /^\d+$/.test(text.slice(spelling.start, spelling.end));
  if (index !== "" && isWhole && !hasIndexedLabels(text)) return undefined;
  return meaning(label + index, index !== "" && hasIndexedLabels(text) ? undefined : "count");
}

/** Whether a name numbers its voltages, as V1_2V_V2_3V does. */
export function hasIndexedLabels(text: string): boolean {
  return /(?<![a-zA-Z\d])([uvUV][a-zA-Z]*|[Bb]ias)(\d)_[+m-]?\d.*(?<![a-zA-Z\d])\1(?!\2)\d_/.test(text);
}

/** A name with # for each number. */
export function shapeOf(text: string): string {
  return text.replace(/\d+(?:[.,p]\d+)?/g, "#");
}
