import { finding } from "../../findings/finding.js";
import { measuredParameters, type Network, parameterNames } from "../../rf/network.js";
import type { Source } from "../text/source.js";
import type { Column } from "./elements.js";

const MEASURED = "Measured parameters:";

/** Touchstone and MDIF cannot mark a parameter as not measured, so our files list the measured ones in a comment. */
export function measuredComment(network: Network): string {
  const names = measuredParameters(network);
  return `${MEASURED} ${names.length === network.z0.length ** 2 ? "all" : names.join(" ")}`;
}

/** Whether we wrote the file, so that its numbers mean what it says, however odd they are. */
export const isOurs = (comments: readonly string[]): boolean => comments.some((each) => each.startsWith(MEASURED));

type Described = { readonly comments: readonly string[]; readonly columns: readonly Column[] };

/** Marks as not measured the parameters that an instrument only filled in. */
export function blankFiller(source: Source, network: Network, { comments, columns }: Described): void {
  if (source.options.keepFiller || !startsWithFiller(network)) return;
  const ports = network.z0.length;
  const stated = comments.findLast((comment) => comment.startsWith(MEASURED))?.split(" ");
  if (stated?.includes("all")) return;
  const names = parameterNames(ports);
  const all = [...names.keys()];
  const inDecibels = columns.every(({ format }) => format === "DB");
  const filler = stated
    ? all.filter((index) => !stated.includes(names[index]) && always(network, index, isNothing))
    : guessFiller(network, all, inDecibels);
  if (filler.length === 0 || filler.length >= columns.length) return;
  for (const index of filler) {
    for (let at = 2 * index; at < network.s.length; at += 2 * ports ** 2) network.s.fill(Number.NaN, at, at + 2);
  }
  if (stated) return;
  source.warn(finding("filler", { parameters: filler.map((index) => names[index]), options: { keepFiller: true } }));
  // Some software for one-path analysers has saved S11 in both places.
  const { s } = network;
  const isCopy = ports === 2 && s.every((value, at) => at % 8 > 1 || value === s[at + 4]);
  if (isCopy) source.warn(finding("s21-copies-s11", {}));
}

/**
 * Zeros alone prove nothing: an ideal thru or an uncoupled pair has them too. They are filler where one port of two
 * was never driven, so that its whole column is empty. Exactly −200 dB throughout is no measurement in any place.
 */
function guessFiller(network: Network, all: readonly number[], inDecibels: boolean): number[] {
  const ports = network.z0.length;
  const floor = all.filter((index) => always(network, index, isFloor));
  // Simulators clamp the isolation between many ports to the same floor, but never a reflection.
  if (ports !== 2) return floor.some((index) => index % (ports + 1) === 0) ? floor : [];
  const undriven = (empty: readonly number[]): boolean =>
    [0, 1].some((port) => empty.includes(port) && empty.includes(port + 2));
  const nothing = all.filter((index) => always(network, index, isNothing));
  if (undriven(nothing)) return nothing;
  // "0 0" in a file of decibels reads as 1; nothing passive both reflects and transmits all of a wave.
  const ones = inDecibels ? all.filter((index) => always(network, index, (re, im) => re === 1 && im === 0)) : [];
  return undriven(ones) ? ones : floor;
}

function startsWithFiller({ s, z0 }: Network): boolean {
  for (let at = 0; at < 2 * z0.length ** 2; at += 2) {
    if (isNothing(s[at], s[at + 1]) || (s[at] === 1 && s[at + 1] === 0)) return true;
  }
  return false;
}

function always({ s, z0 }: Network, index: number, holds: (re: number, im: number) => boolean): boolean {
  for (let at = 2 * index; at < s.length; at += 2 * z0.length ** 2) if (!holds(s[at], s[at + 1])) return false;
  return true;
}

function isNothing(re: number, im: number): boolean {
  return re * re + im * im < 1.02e-20;
}

function isFloor(re: number, im: number): boolean {
  return Math.abs(re * re + im * im - 1e-20) < 0.02e-20;
}
