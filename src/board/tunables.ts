import type { Bias } from "../base/bias.js";
import { formatQuantity } from "../base/units.js";
import { createTies, type Difference, differenceAt, type VoltageRange } from "./bounds.js";
import type { DeclaredRange } from "./controls.js";
import { isDiode, type Part, type TunablePart } from "./parts.js";

/** A range, with the scale on which a device changes about evenly across it. For a code, "volts" count codes. */
export interface Span extends VoltageRange {
  /** The scale is log(1 + |V| / `kneeVolts`): 1 V by default, which suits a diode. Infinity makes it linear. */
  readonly kneeVolts?: number;
  /** Set if the values are the codes of so many bits. */
  readonly bits?: number;
}

/** One coordinate of a model: the voltage across a tunable part, a bank's code, or a control of an unknown circuit. */
export interface Tunable extends Difference, Span {
  readonly name: string;
  /** Missing on a board with no netlist. */
  readonly part?: TunablePart;
}

/** A board, or a bare circuit. */
interface Described {
  readonly parts: readonly Part[];
  readonly declared?: readonly DeclaredRange[];
}

/** The knee of an unknown device, as a share of its greatest voltage. The scale then lies between a diode's and a linear one. */
const UNKNOWN_KNEE = 1 / 8;

/** What can be tuned: each varactor and bank in the netlist's order, or with no netlist one for each control. */
export function tunablesOf(board: Described): Tunable[] {
  return board.parts.length > 0 ? tunablePartsOf(board).map(tunableOf) : declaredTunables(board);
}

/** The value of each tunable at a bias. Every model is a function of these. */
export function acrossTunables(board: Described, bias: Bias): number[] {
  return tunablesOf(board).map((tunable) => differenceAt(tunable, bias));
}

export function tunablePartsOf({ parts }: Described): TunablePart[] {
  return parts.filter((part) => part.kind === "varactor" || part.kind === "bank");
}

function tunableOf(part: TunablePart): Tunable {
  const { name } = part;
  if (part.kind === "bank") {
    const { control, bits } = part;
    return { name, plus: control, minus: null, minVolts: 0, maxVolts: 2 ** bits - 1, kneeVolts: Infinity, bits, part };
  }
  const { cathode, anode, minVolts = 0, maxVolts } = part;
  return { name, plus: cathode, minus: anode, minVolts, maxVolts, kneeVolts: isDiode(part) ? 1 : Infinity, part };
}

/**
 * Ranges of one sign come first. A control that takes both signs, and is limited to one side of another control, most
 * likely has a diode between the two, so the difference takes its place.
 */
function declaredTunables({ declared = [] }: Described): Tunable[] {
  const hasBothSigns = ({ minVolts, maxVolts }: VoltageRange): boolean => minVolts < 0 && maxVolts > 0;
  const tie = createTies();
  const free = declared.toSorted((a, b) => Number(hasBothSigns(a)) - Number(hasBothSigns(b))).filter(tie);
  return declared
    .filter((range) => free.includes(range))
    .map((range) => {
      const { plus, minus, minVolts, maxVolts, bits } = range;
      const linear = bits !== undefined || hasBothSigns(range) || minVolts === maxVolts;
      const kneeVolts = linear ? Infinity : UNKNOWN_KNEE * Math.max(maxVolts, -minVolts);
      return { name: nameOf(range), plus, minus, minVolts, maxVolts, kneeVolts, bits };
    });
}

/** The span of a code, read as the count of a DAC that drives an unknown device. That of a voltage stays as it is. */
export function asCount(span: Span): Span {
  const { minVolts, maxVolts, bits } = span;
  return bits === undefined ? span : { minVolts, maxVolts, kneeVolts: UNKNOWN_KNEE * Math.max(1, maxVolts) };
}

/** "U_DC1", or "U_DC1 - U_DC2" */
export function nameOf({ plus, minus }: Difference): string {
  return minus === null ? `${plus}` : `${plus} - ${minus}`;
}

/** Where a value lies on a span's scale, from 0 to 1. */
export function fractionOf({ minVolts, maxVolts, kneeVolts = 1 }: Span, volts: number): number {
  const low = warp(minVolts, kneeVolts);
  return maxVolts > minVolts ? (warp(volts, kneeVolts) - low) / (warp(maxVolts, kneeVolts) - low) : 0;
}

/** The inverse of `fractionOf`. Each code takes an equal share of 0 to 1. */
export function voltsAt({ minVolts, maxVolts, kneeVolts = 1, bits }: Span, fraction: number): number {
  if (fraction === 0 || fraction === 1) return fraction === 0 ? minVolts : maxVolts;
  if (bits !== undefined) return minVolts + Math.floor(fraction * (maxVolts - minVolts + 1));
  const low = warp(minVolts, kneeVolts);
  const warped = low + fraction * (warp(maxVolts, kneeVolts) - low);
  return kneeVolts === Infinity ? warped : Math.sign(warped) * kneeVolts * Math.expm1(Math.abs(warped));
}

function warp(volts: number, kneeVolts: number): number {
  return kneeVolts === Infinity ? volts : Math.sign(volts) * Math.log1p(Math.abs(volts) / kneeVolts);
}

/** "5.25 V", or "code 12" */
export function formatValue({ bits }: Pick<Span, "bits">, value: number, digits = 4): string {
  return bits === undefined ? formatQuantity(value, "V", digits) : `code ${value}`;
}
