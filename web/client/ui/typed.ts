import { parseQuantity, type Unit } from "../../../src/base/units.js";
import { hertz } from "./format.js";

// In every field, as on the command line, a bare number is in the SI unit. These throw what to tell the user.

export function typedNumber(text: string, unit: Unit): number {
  const value = parseQuantity(text, unit);
  if (value === undefined) throw new Error(`"${text}" is not a number${unit && ` in ${unit}`}.`);
  return value;
}

/** A frequency of a sweep from `startHz` to `stopHz`, whose ends are shown to seven digits. */
export function typedFrequency(text: string, startHz: number, stopHz: number): number {
  const hz = typedNumber(text, "Hz");
  const isInside = (value: number): boolean => value >= startHz * (1 - 1e-6) && value <= stopHz * (1 + 1e-6);
  if (isInside(hz)) return hz;
  const meant = isBare(text) && ["kHz", "MHz", "GHz"].find((_, at) => isInside(hz * 1000 ** (at + 1)));
  const advice = meant ? `Write ${text.trim()} ${meant} if you mean that.` : "A number without a unit is in hertz.";
  const outside = `${hertz(hz)} lies outside the sweep, ${hertz(startHz)} to ${hertz(stopHz)}.`;
  throw new Error(isBare(text) ? `${outside} ${advice}` : outside);
}

export function isBare(text: string): boolean {
  return parseQuantity(text, "") !== undefined;
}
