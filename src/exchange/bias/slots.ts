import { groupBy } from "../../base/group-by.js";
import { isVoltageName } from "../../base/voltage-name.js";
import { hasIndexedLabels, isPlainLabel, type Meaning, type Mention } from "./mentions.js";

// A slot is one place in the names of a sweep, such as the * of dut_*V. What all of a folder's names hold there often
// settles what one name leaves open: V2 is 2 V beside V0 and V0.5, and Vg-1V is negative beside Vg1V.

interface Slot {
  /** Distinct and rising. */
  readonly values: readonly number[];
  /** Whether some name has a number here that cannot be read in another way. */
  readonly isAttested: boolean;
  /** 1, 2, 3 and 1.0, 1.1, 2.0 do. */
  readonly countsLikeVersions: boolean;
  readonly allWhole: boolean;
  /** Whether some value has one digit before any point. dut0V shows where the word ends, which dut10V does not. */
  readonly hasShortValue: boolean;
  /** Whether its whole numbers are written as they would be if 05 stood for 0.5, and 15 for 1.5. */
  readonly mayLackPoints: boolean;
  /** The rest describes numbers such as 1_5: how many there are, and how many different first parts they have. */
  readonly splits: number;
  readonly wholes: number;
  /** Their different second parts. */
  readonly fractions: readonly string[];
  /** Whether each first part comes with each second part, as when devices are measured at the same voltages. */
  readonly isGrid: boolean;
}

export type Slots = (meaning: Meaning) => Slot;

const HALVES_AND_QUARTERS = /^(?:0|5|25|75)0*$/;
const EMPTY = slotOf([]);

/** The slots of a folder, from the mentions in all of its names. */
export function slotsOf(mentions: readonly Mention[]): Slots {
  const all = mentions.flatMap(({ meanings }) =>
    meanings.map((meaning) => ({ meaning, alone: meanings.length === 1 })),
  );
  const slots = new Map(
    Array.from(
      groupBy(all, ({ meaning }) => meaning.slot()),
      ([key, held]) => [key, slotOf(held)],
    ),
  );
  return (meaning) => slots.get(meaning.slot()) ?? EMPTY;
}

function slotOf(held: readonly { meaning: Meaning; alone: boolean }[]): Slot {
  const values = [...new Set(held.map(({ meaning }) => meaning.volts))].sort((a, b) => a - b);
  const pairs = held.flatMap(({ meaning: { split } }) => (split ? [split] : []));
  const fractions = [...new Set(pairs.map(([, fraction]) => fraction))];
  const byWhole = [...groupBy(pairs, ([whole]) => whole).values()];
  return {
    values,
    isAttested: held.some(({ alone }) => alone),
    countsLikeVersions: values.every((value, at) => {
      if (Number.isInteger(value)) return at === 0 || value === Math.floor(values[at - 1]) + 1;
      return Math.abs(value - 0.1 - (values[at - 1] ?? Math.floor(value))) < 1e-9;
    }),
    allWhole: values.every(Number.isInteger),
    hasShortValue: values.some((volts) => volts < 1 || (volts < 10 && Number.isInteger(volts))),
    mayLackPoints: mayLackPoints(held.map(({ meaning }) => meaning.digits)),
    splits: pairs.length,
    wholes: byWhole.length,
    fractions,
    isGrid: byWhole.every(({ length }) => length === fractions.length),
  };
}

/** A leading zero is mere padding in 01V, 05V, 10V. It is not beside 1V, and may not be in V05, V10, V15. */
function mayLackPoints(written: readonly string[]): boolean {
  if (!written.some((each) => /^0\d+m?V?$/i.test(each))) return false;
  if (written.some((each) => /\d[.,pV]\d|m/i.test(each))) return false;
  return written.some((each) => /^[1-9]V?$/i.test(each)) || written.every((each) => /[05]$/.test(each));
}

/** The one meaning of a number that the folder's other names bear out, or else all that remain possible. */
export function likelyMeanings(text: string, meanings: readonly Meaning[], slots: Slots): readonly Meaning[] {
  if (meanings.length === 1) return meanings;
  const attested = meanings.filter((meaning) => {
    const { isAttested, fractions } = slots(meaning);
    // V1_2 beside V1 is as likely a second try at 1 V.
    return isAttested && (!meaning.split || fractions.every((each) => /^(?:5|25|75)$/.test(each)));
  });
  if (attested.length === 1) return attested;
  const kept = meanings.filter((meaning) => !meaning.split || mayBeDecimal(text, meaning, slots(meaning)));
  // In V1_5_V2_3 the numbers 1 and 2 are indices, and no values at all.
  const isIndex = kept.length < meanings.length && /^_\d/.test(text.slice(kept[0]?.end)) && hasIndexedLabels(text);
  return isIndex ? [] : kept;
}

/** Whether 1_5 may be 1.5. In dev1_5V, 01_5V and "run 1 5V" it seldom is, unless the folder's names count like decimals. */
function mayBeDecimal(text: string, { start, name = "" }: Meaning, slot: Slot): boolean {
  const { splits, wholes, fractions } = slot;
  const [, sign, whole, mark, rest] = /^(\D*)(\d+)(.)(.*)/.exec(text.slice(start)) ?? [];
  const inWord = sign === "" && /[a-z]$/i.test(text.slice(0, start));
  if (inWord && hasIndexedLabels(text)) return false;
  // Nobody writes both 1_2 and 1_10 for decimals.
  if (fractions.some(({ length }) => length === 1) && fractions.some((each) => /^[1-9]0$/.test(each))) return false;
  // In ant_v2_1V and ant_v2_3V the 2 is a version.
  if (inWord && start > 2 && !isPlainLabel(name) && /^\d+m?V/i.test(rest) && hasFixedFirstPart(slot)) return false;
  const padded = /^0\d/.test(whole);
  const seldom = inWord ? !isVoltageName(name) : padded || whole.length > 2 || (mark === " " && !/^\d{3}m/i.test(rest));
  if (!seldom) return true;
  if (fractions.length < 2 || wholes < 2) return padded && (splits < 2 || wholes < splits);
  if (areHalves(slot)) return true;
  // A counter never repeats.
  return wholes < splits && fractions.every(({ length }) => length === fractions[0].length) && (padded || !slot.isGrid);
}

/** Whether the second parts of a slot's numbers are all such as 0, 5 and 25, as those of a voltage grid are. */
export function areHalves({ fractions }: Slot): boolean {
  return fractions.every((each) => HALVES_AND_QUARTERS.test(each));
}

/** Whether all of a slot's numbers start alike, as 1_3 and 1_5 do, and do not look like fractions of one volt. */
export function hasFixedFirstPart(slot: Slot): boolean {
  return slot.wholes === 1 && slot.fractions.length > 1 && !areHalves(slot) && slot.values.every((each) => each >= 1);
}

/** Whether a weak meaning is a voltage, because its slot holds the values of a bias sweep. */
export function isSwept(
  text: string,
  { weak, name, volts, start, end }: Meaning,
  slot: Slot,
  { besideVoltage, onBoard }: { besideVoltage: boolean; onBoard: boolean },
): boolean {
  const { values } = slot;
  // BZX3V3 and BZX5V1 are part numbers.
  if (weak === "word")
    return values.length > 1 && slot.hasShortValue && (values[0] < 1 || !/V\d/i.test(text.slice(start, end)));
  if (values.length > 1 && values[0] <= 0) return true;
  const mayBeVersion = /^v$/i.test(name ?? "");
  if (besideVoltage) return values.length > 1 && !slot.allWhole && !mayBeVersion;
  const isWholeName = /^V[_ -]?$/.test(text.slice(0, start)) && end === text.length;
  // Two names are too few to tell ant_V2 and ant_V4 from versions, unless a value is such as 0.5 or 12.
  const areLikeVolts = values.every((each) => each % 0.25 === 0) && values.some((each) => each % 1 > 0 || each >= 10);
  if (values.length === 2 && mayBeVersion && !isWholeName && !areLikeVolts) return false;
  if (values.length > 1) return isWholeName || !(slot.countsLikeVersions || (name === "v" && slot.allWhole));
  return name !== "v" && (!Number.isInteger(volts) || volts <= 0 || volts >= 10) && (isWholeName || onBoard);
}
