import type { VoltageRange } from "../../bench/limits.js";
import { InputError } from "../../errors.js";
import { seededRandom } from "../../random.js";
import { formatQuantity } from "../../units.js";
import { acrossVaractors, type Bias, type Board, formatBias, varactorsOf } from "../board.js";
import type { FitData } from "../fit-data.js";
import { createLeverage, type Leverage, neutralTerms } from "../leverage.js";
import { distinctTerms, independentParameters, plannedCount, planStates } from "../plan.js";
import { allowedRanges, fractionOf, levelsOf, rangesOf, stateAt, stateKey, voltsAt } from "../state-space.js";

type States = readonly (readonly number[])[];

/** The coefficients can take any curve through any three points, so only a fourth says anything about its shape. */
const LEAST_LEVELS = 4;
/** How much larger than the noise's the variance of a prediction may be before a warning, and before a refusal. */
const GAIN = { warn: 10, refuse: 1000 };
/** The share of a varactor's range, in log(1 + V), that may pass without a state. */
const WIDEST_GAP = 0.35;
const STATES_LISTED = 16;

/** Refuses states that cannot determine the model, saying which to add. Gives warnings about those that barely do. */
export function checkCoverage({ board, parameters, across, ranges }: FitData): string[] {
  const reason = shortfall(board, parameters, across);
  if (reason) {
    const added = statesToAdd(board, parameters, across);
    const listed = added.slice(0, STATES_LISTED).map((bias) => `\n  ${formatBias(bias)}`);
    throw new InputError(
      `These states cannot determine an embedding model: ${reason}. ` +
        `Add at least ${added.length === 1 ? "this state" : `these ${added.length} states`}:${listed.join("")}` +
        (added.length > listed.length ? `\n  and ${added.length - listed.length} more` : "") +
        `\nOr measure a whole plan with "run sweep --set plan=${plannedCount(board, parameters)}".`,
    );
  }
  const warnings = varactorsOf(board).flatMap(({ name }, v) => gapWarning(name, ranges[v], levelsOf(across, v)));
  const { gain, worst } = noiseGain(board, across);
  if (gain > GAIN.warn) {
    warnings.push(
      `The states leave much of the range unvisited, where the error will be larger. Add some near ${formatBias(worst)}.`,
    );
  }
  return warnings;
}

function shortfall(board: Board, parameters: readonly string[], states: States): string | undefined {
  for (const [v, { name }] of varactorsOf(board).entries()) {
    const levels = levelsOf(states, v);
    if (levels.length >= LEAST_LEVELS) continue;
    const seen = levels.map((volts) => formatQuantity(volts, "V", 4)).join(", ");
    return `${name} was only at ${seen}, and its curve takes at least ${LEAST_LEVELS} different voltages`;
  }
  const [count, least] = [distinctCount(states), leastCount(board, parameters)];
  if (count < least) return `${count} of them differ, and a fit of ${parameters.join(", ")} takes at least ${least}`;
  if (noiseGain(board, states).gain > GAIN.refuse) return "they do not vary the varactors independently of each other";
  return undefined;
}

/** The fewest states that an embedding fit accepts: enough for one numerator, a share of the denominator, and two to spare for checking. */
export function leastCount(board: Board, parameters: readonly string[]): number {
  const terms = distinctTerms(board);
  return terms === 1 ? 1 : terms + Math.ceil((terms - 1) / independentParameters(parameters)) + 2;
}

function distinctCount(states: States): number {
  return new Set(states.map(stateKey)).size;
}

/** The mean variance of a multilinear fit's predictions over the states' ranges, and where it is largest. */
function noiseGain(board: Board, states: States): { gain: number; worst: Bias } {
  const ranges = rangesOf(states);
  const leverage = leverageOf(states, ranges);
  const random = seededRandom(1);
  const probes = Array.from({ length: 64 }, () => stateAt(board, ranges.map(random), ranges));
  const gains = probes.map((bias) => leverage.of(termsOf(acrossVaractors(board, bias), ranges)));
  return { gain: gains.reduce((a, b) => a + b) / gains.length, worst: probes[gains.indexOf(Math.max(...gains))] };
}

/** Takes from a plan, each time the state that the others say least about, until they suffice. */
function statesToAdd(board: Board, parameters: readonly string[], measured: States): Bias[] {
  const ranges = allowedRanges(board);
  const pool = planStates(board, plannedCount(board, parameters));
  const leverage = leverageOf(measured, ranges);
  const states = [...measured];
  const added: Bias[] = [];
  const surely = leastCount(board, parameters) - distinctCount(measured);
  while (pool.length > 0 && (added.length < surely || shortfall(board, parameters, states))) {
    const gains = pool.map((bias) => leverage.of(termsOf(acrossVaractors(board, bias), ranges)));
    const [bias] = pool.splice(gains.indexOf(Math.max(...gains)), 1);
    const across = acrossVaractors(board, bias);
    if (states.some((state) => String(state) === String(across))) continue;
    leverage.add(termsOf(across, ranges));
    states.push(across);
    added.push(bias);
  }
  return added;
}

function leverageOf(states: States, ranges: readonly VoltageRange[]): Leverage {
  const leverage = createLeverage(2 ** ranges.length, 1e-7);
  for (const across of states) leverage.add(termsOf(across, ranges));
  return leverage;
}

function termsOf(across: readonly number[], ranges: readonly VoltageRange[]): Float64Array {
  return neutralTerms(across.map((volts, v) => fractionOf(ranges[v], volts)));
}

function gapWarning(name: string, range: VoltageRange, levels: readonly number[]): string[] {
  const gaps = levels.slice(1).map((volts, at) => fractionOf(range, volts) - fractionOf(range, levels[at]));
  const at = gaps.indexOf(Math.max(...gaps));
  if (gaps[at] <= WIDEST_GAP) return [];
  const gap = { minVolts: levels[at], maxVolts: levels[at + 1] };
  const [from, middle, to] = [0, 0.5, 1].map((fraction) => formatQuantity(voltsAt(gap, fraction), "V", 3));
  return [`No state puts ${name} between ${from} and ${to}, so its curve is uncertain there. Add some near ${middle}.`];
}
