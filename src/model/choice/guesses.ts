import { fractionOf, tunablesOf } from "../../board/tunables.js";
import { Z0 } from "../../rf/network.js";
import { leastFor } from "../embedding/coverage.js";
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

/** Embeddings with one, two and three elements on each of the `free` tunables, as far as the states bear them, and their names. */
export function guessedEmbeddings(data: FitData, free: readonly number[]): [LearnedEmbedding, string][] {
  const { across, ranges, parameters } = data;
  if (free.length === 0 || free.some((v) => !ranges[v].bits && levelsOf(across, v).length < 4)) return [];
  const states = new Set(across.map(stateKey)).size;
  const hasBothSigns = free.some((v) => ranges[v].minVolts < 0 && ranges[v].maxVolts > 0);
  return (hasBothSigns ? [false, true] : [false]).flatMap((isEven) => {
    const found: [LearnedEmbedding, string][] = [];
    for (let each = 1; each === 1 || (each <= 3 && each * free.length <= MOST_ELEMENTS); each++) {
      const groups = free.flatMap((v) => Array<number>(each).fill(v));
      if (states < leastFor(groups, parameters)) break;
      // A third element is tried only if the second one helped.
      if (each === 3 && (states < THREE_ELEMENT_STATES || 2 * found[1][0].variance > found[0][0].variance)) break;
      const elements = groups.map((v, at): Element => {
        const element = guessedElement(data, v, each > 1 ? ` (${(at % each) + 1})` : "", isEven);
        return { ...element, isGuessed: true, stored: (shape) => ({ ...element.stored(shape), tunable: v }) };
      });
      const name = `an embedding of ${each} element${each > 1 ? "s" : ""}${free.length > 1 ? " on each control" : ""}`;
      found.push([learnEmbedding({ ...data, elements }), isEven ? `${name}, even in the voltage` : name]);
    }
    return found;
  });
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
