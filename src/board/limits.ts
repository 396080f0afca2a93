import type { Bias } from "../base/bias.js";
import { suggest } from "../base/suggest.js";
import { InputError } from "../findings/errors.js";
import { type Board, formatBias, varactorsOf } from "./board.js";
import { Bounds, type Difference, differenceAt, ROUNDING_VOLTS, SAME_VOLTS, type VoltageRange } from "./bounds.js";
import { controlsOf } from "./controls.js";
import { isDiode, type Varactor } from "./parts.js";
import { nameOf, tunablesOf } from "./tunables.js";

export { ROUNDING_VOLTS, type VoltageRange } from "./bounds.js";

/** A range that the difference between two voltages must never leave, not even on the way to another state. */
export interface Limit extends Difference, VoltageRange {
  /** The part that it protects, or the control or difference that the board file limits. */
  readonly name: string;
  readonly part?: Varactor;
}

/** Every limit on the board's voltages. Each holds 0 V, where every path begins and ends. Codes have none. */
export function limitsOf(board: Board): Limit[] {
  const limits: Limit[] = varactorsOf(board).map((part) => {
    const { name, cathode, anode, minVolts = 0, maxVolts } = part;
    return { name, plus: cathode, minus: anode, minVolts, maxVolts, part };
  });
  for (const range of board.declared ?? []) {
    if (range.bits !== undefined) continue;
    const [minVolts, maxVolts] = [Math.min(0, range.minVolts), Math.max(0, range.maxVolts)];
    limits.push({ name: nameOf(range), plus: range.plus, minus: range.minus, minVolts, maxVolts });
  }
  return limits;
}

/** The first limit that a bias passes by more than `slackVolts`, if any. */
export function violated(board: Board, bias: Bias, slackVolts = ROUNDING_VOLTS): Limit | undefined {
  return limitsOf(board).find((limit) => !isWithin(limit, differenceAt(limit, bias), slackVolts));
}

/**
 * Returns true if `bias` gives a value for each control of `board`, keeps every limit, and holds only legal codes. It
 * throws nothing.
 */
export function isLegal(board: Board, bias: Bias): boolean {
  const isWhole = board.controls.every((control) => control in bias);
  return isWhole && violated(board, bias) === undefined && whyNoCode(board, bias) === undefined;
}

/** Checks that a bias names exactly the board's controls and is a legal state, and puts them in the board's order. */
export function legalBias(board: Board, bias: Bias): Bias {
  const unknown = Object.keys(bias).find((control) => !board.controls.includes(control));
  if (unknown !== undefined) throw unknownControl(board, unknown);
  const missing = board.controls.find((control) => !Number.isFinite(bias[control]));
  if (missing !== undefined) {
    const wanted = controlsOf(board).some(({ kind }) => kind === "code") ? "a number" : "a number of volts";
    throw new InputError(
      `${missing} is ${bias[missing] === undefined ? "missing" : `"${bias[missing]}"`}: ` +
        `board ${board.name} needs ${wanted} for each of ${board.controls.join(", ")}.`,
    );
  }
  const reason = whyIllegal(board, bias);
  if (reason) throw new InputError(reason, { code: "illegal-state" });
  return Object.fromEntries(board.controls.map((control) => [control, bias[control] + 0]));
}

export function unknownControl({ name, controls }: Board, unknown: string): InputError {
  return new InputError(`Board ${name} has no control voltage "${unknown}". ${suggest(unknown, controls)}`);
}

/** Why a bias is no state of the board, in whole sentences. Rules on controls that it leaves out are not checked. */
export function whyIllegal(board: Board, bias: Bias): string | undefined {
  const breaks = (range: Difference & VoltageRange, slackVolts: number): boolean => {
    const given = [range.plus, range.minus].every((side) => side === null || side in bias);
    const volts = differenceAt(range, bias);
    return given && volts !== 0 && !isWithin(range, volts, slackVolts);
  };
  // A range in the board file may leave out the voltages near 0. A path can cross those, but a state cannot lie there.
  const limit = limitsOf(board).find((each) => breaks(each, ROUNDING_VOLTS));
  if (limit?.part) return explainPart(limit.part, limit, bias);
  const range = board.declared?.find(
    (each) => each.bits === undefined && (nameOf(each) === limit?.name || breaks(each, SAME_VOLTS)),
  );
  if (!range) return whyNoCode(board, bias);
  return `Cannot set ${setting(range, bias)}: the board file allows ${nameOf(range)} from ${range.minVolts} to ${range.maxVolts} V.`;
}

function isWithin({ minVolts, maxVolts }: VoltageRange, volts: number, slackVolts: number): boolean {
  return volts >= minVolts - slackVolts && volts <= maxVolts + slackVolts;
}

function whyNoCode(board: Board, bias: Bias): string | undefined {
  for (const control of controlsOf(board)) {
    if (control.kind !== "code" || !(control.name in bias)) continue;
    const code = bias[control.name];
    if (Number.isInteger(code) && code >= 0 && code <= control.maxCode) continue;
    return `Cannot set ${control.name} = ${code}: it takes a code, a whole number from 0 to ${control.maxCode}.`;
  }
  return undefined;
}

function setting({ plus, minus }: Difference, bias: Bias): string {
  return [minus, plus].flatMap((side) => (side === null ? [] : formatBias({ [side]: bias[side] }))).join(" while ");
}

function explainPart(part: Varactor, limit: Limit, bias: Bias): string {
  const { name, plus, minus, minVolts, maxVolts } = limit;
  const volts = Number(differenceAt(limit, bias).toFixed(6));
  const refusal = `Cannot set ${setting(limit, bias)}: ${name} would`;
  if (!isDiode(part)) {
    const danger = "pullIn" in part.law ? ` It pulls in, and snaps shut, at ${part.law.pullIn} V.` : "";
    return `${refusal} see ${volts} V (allowed: ${minVolts} to ${maxVolts} V).${danger}`;
  }
  const effect = volts < 0 ? `be forward-biased by ${-volts} V` : `see ${volts} V`;
  let advice = `Keep ${plus} between 0 and ${maxVolts} V`;
  if (plus === null) advice = `Keep ${minus} between -${maxVolts} and 0 V`;
  else if (minus !== null) {
    advice = volts < 0 ? `Keep ${minus} at or below ${plus}` : `Keep ${minus} within ${maxVolts} V of ${plus}`;
  }
  return `${refusal} ${effect} (allowed: 0 to ${maxVolts} V reverse). ${advice}.`;
}

/**
 * Returns, for each control of `board`, its least and greatest legal value when the others may move to allow it; for a
 * code, in codes. `reach` narrows controls to what their sources can give. `spanning` asks that the bias stay legal
 * while one control lies anywhere within ±`volts`. It throws nothing: if that is impossible, some range comes back
 * with its minimum above its maximum.
 */
export function controlRanges(
  board: Board,
  reach: Readonly<Record<string, VoltageRange>> = {},
  spanning?: { readonly control: string; readonly volts: number },
): Record<string, VoltageRange> {
  const limits = limitsOf(board).map((limit) => {
    const margin = spanning && [limit.plus, limit.minus].includes(spanning.control) ? spanning.volts : 0;
    return { ...limit, minVolts: limit.minVolts + margin, maxVolts: limit.maxVolts - margin };
  });
  const codes = tunablesOf(board).filter(({ bits }) => bits !== undefined);
  const bounds = new Bounds(board.controls, [...limits, ...codes]);
  for (const plus of board.controls) {
    const range = plus === spanning?.control ? { minVolts: 0, maxVolts: 0 } : reach[plus];
    if (range) bounds.confine({ plus, minus: null }, range);
  }
  return Object.fromEntries(board.controls.map((plus) => [plus, bounds.rangeOf({ plus, minus: null })]));
}

/** The bounds on a board's states, with its tunables held to `ranges` as well. */
export function stateBounds(board: Board, ranges: readonly VoltageRange[] = []): Bounds {
  const tunables = tunablesOf(board);
  const bounds = new Bounds(board.controls, [...tunables, ...(board.declared ?? [])]);
  for (const [at, range] of ranges.entries()) bounds.confine(tunables[at], range);
  return bounds;
}

/**
 * The controls' values that follow from those of some tunables (by name) and some known controls. Tunables earlier on
 * the board win where several share their controls; a control that nothing determines is left out.
 */
export function biasFromAcross(board: Board, across: Readonly<Record<string, number>>, known: Bias = {}): Bias {
  const volts = new Map<string | null, number>([[null, 0], ...Object.entries(known)]);
  const given = tunablesOf(board).filter(({ name }) => across[name] !== undefined);
  for (let pass = 0; pass < given.length; pass++) {
    for (const { name, plus, minus } of given) {
      const [high, low] = [volts.get(plus), volts.get(minus)];
      if (high === undefined && low !== undefined) volts.set(plus, low + across[name]);
      if (low === undefined && high !== undefined) volts.set(minus, high - across[name]);
    }
  }
  return Object.fromEntries(board.controls.flatMap((name) => (volts.has(name) ? [[name, volts.get(name) ?? 0]] : [])));
}
