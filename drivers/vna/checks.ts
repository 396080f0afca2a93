import { LIMITS } from "../../src/base/size-limits.js";
import { formatQuantity } from "../../src/base/units.js";
import type { Report, VnaLimits } from "../../src/bench/instruments.js";
import { InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { SweepSettings } from "../../src/records/setup.js";
import { type Network, parameterIndex } from "../../src/rf/network.js";
import { outOfRange } from "../faults.js";
import type { Prepared } from "./driver.js";
import { badTrace } from "./faults.js";
import { frequenciesOf, type PlannedPass, pointCount } from "./passes.js";

/** 60 dB of gain. Beyond it lie only markers such as 9.91e37, and garbage. */
const LARGEST_VALUE = 1000;
/** The coarsest IF bandwidths go 1, 3, 10; a setting further off than one such step was clamped, not rounded. */
const IFBW_STEP = 10 / 3;
const POWER_STEP_DB = 0.5;

const hertz = (value: number): string => formatQuantity(value, "Hz");
const span = (from: number, to: number): string => `${hertz(from)} to ${hertz(to)}`;

/** Refuses what the analyser cannot do, before anything is sent. */
export function checkRequest(name: string, { segments, averages, asFound }: SweepSettings, limits: VnaLimits): void {
  const ordered = segments.every(
    ({ startHz, stopHz, points }, index) =>
      Number.isInteger(points) &&
      (points === 1 ? stopHz === startHz : points > 1 && stopHz > startHz) &&
      startHz > (segments[index - 1]?.stopHz ?? 0),
  );
  const badSweep = (text: string): InputError => new InputError(`${name}: ${text}`, { code: "bad-sweep" });
  if (segments.length === 0 || !ordered) {
    throw badSweep("a sweep needs segments that rise, do not overlap and have a whole number of points.");
  }
  if (!Number.isInteger(averages) || averages < 1)
    throw badSweep(`averages must be a whole number from 1, not ${averages}.`);
  const points = pointCount(segments);
  if (points > LIMITS.frequencies) throw badSweep(`${points} points are past the limit of ${LIMITS.frequencies}.`);
  const [from, to] = [segments[0].startHz, segments[segments.length - 1].stopHz];
  if (!asFound && (from < limits.minHz || to > limits.maxHz)) {
    const range = span(limits.minHz, limits.maxHz);
    throw outOfRange(name, `cannot sweep ${span(from, to)}: it covers ${range}.`, "Set start and stop within that.");
  }
}

/** Some analysers clamp a sweep to their range without a word. */
export function checkAxis(name: string, { segments, picks }: PlannedPass, axis: Float64Array): void {
  const wanted = frequenciesOf(segments);
  const isNear = (point: number): boolean => Math.abs(axis[point] - wanted[point]) <= 2 + 1e-6 * wanted[point];
  if (axis.length === wanted.length && picks.every(isNear)) return;
  const [asked, got] = [wanted, axis].map(
    (list) => `${list.length} points from ${span(list[0], list[list.length - 1])}`,
  );
  throw outOfRange(name, `was asked for ${asked} but set ${got}.`, "Keep start, stop and points within its limits.");
}

export function checkRising(name: string, axis: Float64Array): void {
  const point = axis.findIndex((hz, index) => index > 0 && !(hz > axis[index - 1]));
  if (point < 0) return;
  const problem = `cannot set frequencies as close together as those near ${hertz(axis[point])}.`;
  throw outOfRange(name, problem, "Use fewer points or a wider span.");
}

/** Reports what was rounded or does not exist. A clamped setting is refused. */
export function compareLevels(name: string, wanted: SweepSettings, got: Prepared, report: Report): void {
  const levels = [
    { setting: "ifbw", unit: "Hz", asked: wanted.ifbwHz, set: got.ifbwHz },
    { setting: "power", unit: "dBm", asked: wanted.powerDbm, set: got.powerDbm },
  ] as const;
  for (const { setting, unit, asked, set } of levels) {
    if (asked === undefined) continue;
    if (set === null) report(finding("setting-ignored", { setting, unit, asked }));
    else if (unit === "Hz" ? Math.max(set / asked, asked / set) > IFBW_STEP : Math.abs(set - asked) > POWER_STEP_DB) {
      const [request, nearest] = [asked, set].map((level) => formatQuantity(level, unit));
      throw outOfRange(name, `cannot do ${setting} = ${request}: the nearest that it offers is ${nearest}.`);
    } else if (Math.abs(set - asked) > 1e-6 * Math.abs(asked))
      report(finding("setting-rounded", { setting, unit, asked, set }));
  }
}

/** Throws unless every value of every measured parameter can be a measurement. */
export function checkTrace(name: string, { frequencies, z0, s }: Network, parameters: readonly string[]): void {
  const stride = 2 * z0.length ** 2;
  let total = 0;
  for (const parameter of parameters) {
    for (let at = 2 * parameterIndex(parameter, z0.length); at < s.length; at += stride) {
      const size = Math.abs(s[at]) + Math.abs(s[at + 1]);
      if (!(size < LARGEST_VALUE)) {
        const value = [s[at], s[at + 1]].map((part) => Number(part.toPrecision(3))).join(", ");
        throw badTrace(name, `${parameter} at ${hertz(frequencies[Math.floor(at / stride)])} is (${value})`);
      }
      total += size;
    }
  }
  if (total === 0) throw badTrace(name, "every value is zero, as it is before a sweep");
}
