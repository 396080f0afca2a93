import type { Bias } from "../../base/bias.js";
import { seededRandom } from "../../base/random.js";
import { type Board, formatBias } from "../../board/board.js";
import { acrossTunables, formatValue, fractionOf, type Span, tunablesOf, voltsAt } from "../../board/tunables.js";
import { InputError } from "../../findings/errors.js";
import { type Finding, finding } from "../../findings/finding.js";
import { meanOf } from "../../numerics/mean.js";
import type { FitData } from "../fit-data.js";
import { createLeverage, type Leverage, neutralTerms } from "../leverage.js";
import { distinctTerms, independentParameters, plannedCount, planStates, stateCount } from "../plan.js";
import { leaders, levelsOf, rangesOf, stateAt, stateKey } from "../state-space.js";

type States = readonly (readonly number[])[];

/** The coefficients can take any curve through any three points, so only a fourth says anything about its shape. */
export const LEAST_LEVELS = 4;
/** How much larger than the noise's the variance of a prediction may be before it counts as undetermined. */
const MOST_GAIN = 1000;
/** The share of a varactor's range, in log(1 + V), that may pass without a state. */
const WIDEST_GAP = 0.35;

/** Refuses states that cannot determine the model, saying which to add. Gives findings about those that barely do. */
export function checkCoverage({ board, parameters, across, ranges }: FitData): Finding[] {
  const reason = shortfall(board, parameters, across);
  if (reason) {
    const add = statesToAdd(board, parameters, across);
    const missing = { add, labels: add.map((bias) => formatBias(bias, board)), plan: plannedCount(board, parameters) };
    const text = `These states cannot determine an embedding model: ${reason}.`;
    throw new InputError(finding("too-few-states", { text, missing }));
  }
  const warnings = tunablesOf(board).flatMap(({ name, bits }, v) =>
    bits ? bitWarning(name, bits, levelsOf(across, v)) : gapWarning(name, ranges[v], levelsOf(across, v)),
  );
  return warnings.map((text) => finding("sparse-states", { text }));
}

function shortfall(board: Board, parameters: readonly string[], states: States): string | undefined {
  for (const [v, { name, bits }] of tunablesOf(board).entries()) {
    const levels = levelsOf(states, v);
    const least = Math.min(LEAST_LEVELS, 2 ** (bits ?? Infinity));
    if (levels.length >= least) continue;
    const seen = levels.map((value) => formatValue({ bits }, value)).join(", ");
    return `${name} was only at ${seen}, and its curve takes at least ${least} different ${bits ? "codes" : "voltages"}`;
  }
  const [count, least] = [distinctCount(states), leastCount(board, parameters)];
  if (count < least) return `${count} of them differ, and a fit of ${parameters.join(", ")} takes at least ${least}`;
  if (noiseGain(board, states) > MOST_GAIN) return "they do not vary the varactors independently of each other";
  return undefined;
}

/**
 * Returns the fewest states of `board` that an embedding fit of these `parameters` (such as ["S11", "S21"]) accepts:
 * enough for one numerator, a share of the denominator, and two to spare for checking. It throws nothing.
 */
export function leastCount(board: Board, parameters: readonly string[]): number {
  return Math.min(stateCount(board), leastFor(leaders(board), parameters));
}

/** The same for elements that follow these tunables. */
export function leastFor(groups: readonly number[], parameters: readonly string[]): number {
  const terms = distinctTerms(groups);
  return terms === 1 ? 1 : terms + Math.ceil((terms - 1) / independentParameters(parameters)) + 2;
}

function distinctCount(states: States): number {
  return new Set(states.map(stateKey)).size;
}

/** The mean variance of a multilinear fit's predictions over the states' ranges. */
function noiseGain(board: Board, states: States): number {
  const ranges = rangesOf(states, tunablesOf(board));
  const leverage = leverageOf(states, ranges);
  const random = seededRandom(1);
  const probes = Array.from({ length: 64 }, () => stateAt(board, ranges.map(random), ranges));
  return meanOf(probes.map((bias) => leverage.of(termsOf(acrossTunables(board, bias), ranges))));
}

/** Takes from a plan, each time the state that the others say least about, until they suffice. */
function statesToAdd(board: Board, parameters: readonly string[], measured: States): Bias[] {
  const ranges = tunablesOf(board);
  const pool = planStates(board, plannedCount(board, parameters));
  const leverage = leverageOf(measured, ranges);
  const states = [...measured];
  const added: Bias[] = [];
  const surely = leastCount(board, parameters) - distinctCount(measured);
  while (pool.length > 0 && (added.length < surely || shortfall(board, parameters, states))) {
    const gains = pool.map((bias) => leverage.of(termsOf(acrossTunables(board, bias), ranges)));
    const [bias] = pool.splice(gains.indexOf(Math.max(...gains)), 1);
    const across = acrossTunables(board, bias);
    if (states.some((state) => String(state) === String(across))) continue;
    leverage.add(termsOf(across, ranges));
    states.push(across);
    added.push(bias);
  }
  return added;
}

function leverageOf(states: States, ranges: readonly Span[]): Leverage {
  const leverage = createLeverage(2 ** ranges.length, 1e-7);
  for (const across of states) leverage.add(termsOf(across, ranges));
  return leverage;
}

function termsOf(across: readonly number[], ranges: readonly Span[]): Float64Array {
  return neutralTerms(across.map((volts, v) => fractionOf(ranges[v], volts)));
}

/** The bits, counted from 0, whose effect these codes cannot tell from that of the other bits. */
export function unlearnedBits(bits: number, codes: readonly number[]): number[] {
  const rowOf = (code: number, constant: number): Float64Array =>
    new Float64Array(2 * bits + 2).map((_, at) => (at & 1 ? 0 : at === 2 * bits ? constant : (code >> (at >> 1)) & 1));
  const leverage = createLeverage(bits + 1, 1e-7);
  for (const code of codes) leverage.add(rowOf(code, 1));
  return [...Array(bits).keys()].filter((bit) => leverage.of(rowOf(2 ** bit, 0)) > MOST_GAIN);
}

function bitWarning(name: string, bits: number, codes: readonly number[]): string[] {
  const worths = unlearnedBits(bits, codes).map((bit) => 2 ** bit);
  if (worths.length === 0) return [];
  return [
    `The codes of ${name} do not show what its bits worth ${worths.join(", ")} do on their own, so other codes ` +
      "will be predicted less well. Add states that switch those bits.",
  ];
}

function gapWarning(name: string, range: Span, levels: readonly number[]): string[] {
  const gaps = levels.slice(1).map((volts, at) => fractionOf(range, volts) - fractionOf(range, levels[at]));
  const at = gaps.indexOf(Math.max(...gaps));
  if (gaps[at] <= WIDEST_GAP) return [];
  const gap = { ...range, minVolts: levels[at], maxVolts: levels[at + 1] };
  const [from, middle, to] = [0, 0.5, 1].map((fraction) => formatValue(range, voltsAt(gap, fraction), 3));
  return [`No state puts ${name} between ${from} and ${to}, so its curve is uncertain there. Add some near ${middle}.`];
}
