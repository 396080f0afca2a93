import { posix } from "node:path";
import { type Meaning, type Mention, mentionFinder } from "./mentions.js";
import { areHalves, hasFixedFirstPart, isSwept, likelyMeanings, type Slots, slotsOf } from "./slots.js";
import { plainName, type Spelling, withoutExtension } from "./spelling.js";

/** A voltage that a file states, in its name or inside. */
export interface NamedVoltage {
  /** Undefined for a bare `3V5`. */
  readonly name: string | undefined;
  readonly volts: number;
  /** Why it is ambiguous, if it is. */
  readonly doubt?: string;
  /** For a voltage in a name: where it stands, and if it is ambiguous, each way to read it. */
  readonly spellings?: readonly Spelling[];
  /** Set where the number could also be a version or a count, so that anything the file itself says counts for more. */
  readonly weak?: boolean;
  /** For an ambiguous 1_5V: the 5 V that the folder's other names make likelier, if they do. */
  readonly likelier?: Spelling;
  /** A warning to give if this voltage is used. */
  readonly caution?: string;
}

export interface NameBias {
  readonly voltages: readonly NamedVoltage[];
  /** The name with a `*` for each voltage: the same for all files of one sweep. */
  readonly stem: string;
}

export function baseOf(file: string): string {
  return plainName(withoutExtension(posix.basename(file)));
}

/**
 * Makes a reader of the voltages in a file's name. The other names of its folder are taken into account, and what
 * stays ambiguous comes back with a doubt. With no file, it reads `text` by itself.
 */
export function nameReader(
  controls: readonly string[],
  siblingsOf: (file: string) => readonly string[],
): (file: string | undefined, text?: string) => NameBias {
  const mentionsIn = mentionFinder(controls);
  let folder: { files: readonly string[]; slots: Slots } | undefined;
  return (file, text = baseOf(file ?? "")) => {
    // Most names need no help from the others, so those are read only on demand.
    const slots: Slots = (meaning) => {
      if (file === undefined) return slotsOf([])(meaning);
      const files = siblingsOf(file);
      if (folder?.files !== files)
        folder = { files, slots: slotsOf(files.flatMap((each) => mentionsIn(baseOf(each)))) };
      return folder.slots(meaning);
    };
    const mentions = mentionsIn(text).map((mention) => ({
      mention,
      likely: likelyMeanings(text, mention.meanings, slots),
    }));
    const besideVoltage = mentions.some(({ likely }) => likely.some(({ weak }) => !weak));
    const isVoltage = (meaning: Meaning): boolean =>
      !meaning.weak || isSwept(text, meaning, slots(meaning), { besideVoltage, onBoard: controls.length > 0 });
    const voltages = mentions
      .filter(({ likely }) => likely.some(isVoltage))
      .map(({ mention, likely }) => voltageOf(text, mention, likely, slots));
    return { voltages, stem: stemOf(text, voltages) };
  };
}

export function stemOf(text: string, voltages: readonly NamedVoltage[]): string {
  const spans = voltages.flatMap(({ spellings = [] }) => spellings.slice(-1));
  return spans.reduceRight((rest, { start, end }) => `${rest.slice(0, start)}*${rest.slice(end)}`, text);
}

/** Says what is ambiguous about a number with several spellings. */
export function doubtAbout(text: string, spellings: readonly Spelling[]): string {
  const [start, end] = [
    Math.min(...spellings.map((each) => each.start)),
    Math.max(...spellings.map((each) => each.end)),
  ];
  const whole = text.slice(start, end);
  if (/\d_\d/.test(whole)) return `the underscore in "${whole}" could be a decimal mark or a separator`;
  if (/\d \d/.test(whole)) return `the space in "${whole}" could be inside the number or a separator`;
  if (/\d-\d/.test(whole)) return `the hyphen in "${whole}" could be a minus sign, a decimal mark or a separator`;
  if (whole.startsWith("-")) return `the hyphen in "${whole}" could be a minus sign or a separator`;
  if (whole.startsWith(".")) return `the point in "${whole}" could be a decimal mark or a separator`;
  if (/^p/i.test(whole)) return `the p in "${whole}" could be a plus sign or a decimal mark`;
  return `the ${whole[0]} in "${whole}" could be a minus sign or part of a name`;
}

function voltageOf(text: string, mention: Mention, likely: readonly Meaning[], slots: Slots): NamedVoltage {
  const [meaning] = likely;
  const { name, volts, weak, start, end } = meaning;
  const voltage = { name, volts, weak: weak !== undefined && slots(meaning).values.length < 2, spellings: likely };
  const written = text.slice(start, end);
  if (mention.garbled)
    return { ...voltage, spellings: [], doubt: `"${written}" is not clearly one whole number in its name` };
  // p5V is +5 V in a sweep that also has m5V. Elsewhere it may be 0.5 V.
  const mayBePoint = /^p\d+\D*$/i.test(written) && !(slots(meaning).values[0] < 0);
  if (likely.length > 1 || mayBePoint) {
    const isSeparate = likely.length === 2 && likely[1].split && hasFixedFirstPart(slots(likely[1]));
    return { ...voltage, doubt: doubtAbout(text, likely), likelier: isSeparate ? meaning : undefined };
  }
  // In U_DC1_05 and Vb=05 a program has padded the value.
  const isAssigned = name?.startsWith("U_DC") || text[start - 1] === "=";
  if (/^\d\d+V?$/i.test(meaning.digits) && !isAssigned && slots(meaning).mayLackPoints) {
    const doubt =
      "the folder's names may have lost their decimal points, so that 05 is 0.5 V. If so, give their bias in a manifest";
    return { ...voltage, doubt };
  }
  if (volts > 0 && /(?<![a-z])(?:neg(?:ative)?|minus)(?![a-z]|[_ ]?\d)|V-$/i.test(text)) {
    return { ...voltage, spellings: [], doubt: `its name has a minus that stands apart from the number "${written}"` };
  }
  return { ...voltage, caution: cautionAbout(meaning, mention, slots) };
}

export const TAKEN_AS_SEPARATE =
  "the two numbers at its voltage are taken as separate, so that 1_5V would be 5 V and not 1.5 V. " +
  "If that is wrong, give a pattern with the text before both, such as 'dut_{U_DC1}V' for dut_1_5V.";

/** A warning for a reading that is very likely, but not certain. */
function cautionAbout(meaning: Meaning, { meanings }: Mention, slots: Slots): string | undefined {
  const { name, weak, start, split } = meaning;
  if (split) return "the mark between two digits of its voltage is taken as a decimal point.";
  const mayBeDecimal = (other: Meaning): boolean =>
    areHalves(slots(other)) || (other.name !== undefined && hasFixedFirstPart(slots(other)));
  if (meanings.some((other) => other.split && mayBeDecimal(other))) return TAKEN_AS_SEPARATE;
  if (weak && name && /^v$/i.test(name) && start > 2)
    return `the number after ${name} is taken as a voltage, not as a version.`;
  const isPadded = /^0+5V?$/i.test(meaning.digits) && slots(meaning).values.every((each) => each % 5 === 0);
  return isPadded ? `"${meaning.digits}" is taken as 5 V, not as 0.5 V.` : undefined;
}
