import { hasNetlist } from "../../board/board.js";
import { asCount, fractionOf, tunablesOf } from "../../board/tunables.js";
import { Z0 } from "../../rf/network.js";
import { LEAST_LEVELS, leastFor } from "../embedding/coverage.js";
import { bankElement, type Element, varactorElement } from "../embedding/elements.js";
import { type LearnedEmbedding, learnEmbedding } from "../embedding/learn.js";
import type { FitData } from "../fit-data.js";
import { nominalBranches } from "../loads.js";
import { angularFrequency } from "../solver.js";
import { levelsOf, stateKey } from "../state-space.js";

// What might be inside a device whose circuit is unknown. An embedding needs only the number of tunable elements and a
// rough law for each, since its coefficients absorb the size of a capacitance and everything around it.

/** Beyond this many, elements are not doubled. */
const MOST_ELEMENTS = 4;
/** With fewer states, three elements on one control can follow the scatter of the data. */
const THREE_ELEMENT_STATES = 12;
/** How much further a guessed curve may be from the truth than one from a data sheet. */
const DOUBT = 2;
/** The guessed capacitance changes by this factor over the range that was measured, as a hyperabrupt diode's does. */
const RATIO = 6;

type Named = [embedding: LearnedEmbedding, name: string];

/** Embeddings with one, two and three elements on each of the `free` tunables, as far as the states bear them, and their names. */
export function guessedEmbeddings(data: FitData, free: readonly number[]): Named[] {
  const { across, ranges } = data;
  const hasCurve = (v: number): boolean => levelsOf(across, v).length >= LEAST_LEVELS;
  if (free.length === 0 || free.some((v) => !ranges[v].bits && !hasCurve(v))) return [];
  // A netlist says that its codes switch banks.
  const codes = hasNetlist(data.board) ? [] : free.filter((v) => ranges[v].bits && hasCurve(v));
  const hasBothSigns = free.some((v) => ranges[v].minVolts < 0 && ranges[v].maxVolts > 0);
  return (hasBothSigns ? [false, true] : [false]).flatMap((isEven) => {
    const guess = (each: number, counts: readonly number[]) => guessed(data, free, { each, counts, isEven });
    const { counts, tried } = readCodes(codes, (counts) => guess(1, counts));
    if (tried.length === 0 || 2 * free.length > MOST_ELEMENTS) return tried;
    const two = guess(2, counts);
    // A third element is tried only if the second one helped.
    const mayHaveThree =
      free.length === 1 &&
      new Set(across.map(stateKey)).size >= THREE_ELEMENT_STATES &&
      2 * misfitOf(two) <= misfitOf(tried);
    return [...tried, ...two, ...(mayHaveThree ? guess(3, counts) : [])];
  });
}

function misfitOf(found: readonly Named[]): number {
  return Math.min(...found.map(([{ variance }]) => variance));
}

/**
 * Finds which of the `codes` are the counts of DACs, and not the bits of banks. All are read one way and then the
 * other, and from the better of those two each is changed in turn.
 */
function readCodes(
  codes: readonly number[],
  guess: (counts: readonly number[]) => Named[],
): { counts: readonly number[]; tried: Named[] } {
  const tried = new Map<string, Named[]>();
  const misfit = (counts: readonly number[]): number => {
    const found = tried.get(String(counts)) ?? guess(counts);
    tried.set(String(counts), found);
    return misfitOf(found);
  };
  const better = (a: readonly number[], b: readonly number[]) => (misfit(a) <= misfit(b) ? a : b);
  let counts = better([], codes);
  for (const changed of codes) {
    const other = codes.filter((v) => counts.includes(v) !== (v === changed));
    counts = better(counts, other);
  }
  return { counts, tried: [...tried.values()].flat() };
}

interface Guess {
  /** How many elements follow each tunable. */
  readonly each: number;
  /** The tunables whose codes are read as the counts of DACs. */
  readonly counts: readonly number[];
  readonly isEven: boolean;
}

/** The embedding for one guess, unless the states are too few for it. */
function guessed(given: FitData, free: readonly number[], { each, counts, isEven }: Guess): Named[] {
  const data = { ...given, ranges: given.ranges.map((range, v) => (counts.includes(v) ? asCount(range) : range)) };
  if (!hasNetlist(data.board) && free.some((v) => data.ranges[v].bits && !canTestBits(levelsOf(data.across, v))))
    return [];
  const groups = free.flatMap((v) => Array<number>(each).fill(v));
  if (new Set(data.across.map(stateKey)).size < leastFor(groups, data.parameters)) return [];
  const elements = groups.map((v, at): Element => {
    const element = guessedElement(data, v, each > 1 ? ` (${(at % each) + 1})` : "", isEven);
    return { ...element, isGuessed: true, stored: (shape) => ({ ...element.stored(shape), tunable: v }) };
  });
  const readings = tunablesOf(data.board).flatMap(({ name, bits }, v) =>
    bits && free.includes(v) ? `${name} as ${counts.includes(v) ? "a DAC's count" : "a bank"}` : [],
  );
  const name = `an embedding of ${each} element${each > 1 ? "s" : ""}${free.length > 1 ? " on each control" : ""}`;
  return [
    [learnEmbedding({ ...data, elements }), [name, ...readings, ...(isEven ? ["even in the voltage"] : [])].join(", ")],
  ];
}

/**
 * A bank has a free capacitor for each bit that changes. Unless the `codes` outnumber those, it meets any device at them,
 * and no held-out state can show it wrong. Very few codes leave no other reading.
 */
function canTestBits(codes: readonly number[]): boolean {
  const changing = codes.reduce((bits, code) => bits | (code ^ codes[0]), 0);
  return codes.length < LEAST_LEVELS || codes.length > changing.toString(2).replaceAll("0", "").length + 1;
}

function guessedElement({ board, frequencies, ranges }: FitData, v: number, suffix: string, isEven: boolean): Element {
  const name = tunablesOf(board)[v].name + suffix;
  const range = ranges[v];
  const { minVolts, maxVolts, bits } = range;
  // A reactance near 50 Ω spreads the element's reflection most widely.
  const farads = 1 / (Z0 * angularFrequency(frequencies[frequencies.length >> 1]));
  if (bits) {
    const sizes = { baseFarads: farads / 2, stepFarads: (1.5 * farads) / 2 ** bits };
    return bankElement(name, v, nominalBranches({ bits, ...sizes, switchOhms: 0 }), DOUBT);
  }
  const most = Math.max(maxVolts, -minVolts);
  const faradsAt = (volts: number): number => {
    if (isEven && minVolts < 0 && maxVolts > 0) return (1.5 * farads) / Math.cbrt(1 + ((4 * volts) / most) ** 2);
    return farads * RATIO ** ((maxVolts > 0 ? 1 : -1) * (0.5 - fractionOf(range, volts)));
  };
  return varactorElement(name, v, range, (volts) => ({ farads: faradsAt(volts), ohms: 1 }), DOUBT);
}
