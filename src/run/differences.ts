import { createHash } from "node:crypto";
import { encodeJson } from "../base/json.js";
import { formatQuantity } from "../base/units.js";
import type { BenchDescription } from "../bench/bench.js";
import { unitsOf } from "../bench/surroundings.js";
import type { BiasScales } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import { correctionDifference } from "../records/correction.js";
import { processingDifference } from "../records/processing.js";
import type { Run } from "../records/records.js";
import type { InstrumentInfo, SweepSetup } from "../records/setup.js";
import { sameFrequencies } from "../rf/network.js";

export function cannotResume(run: number | null, reason: string, advice = ""): InputError {
  return new InputError(`Cannot resume run ${run}: ${reason}. ${advice}`.trim(), { code: "cannot-resume" });
}

// Each other function names, as a clause, the first way in which the present differs from a run's start.

/** The first differing leaf of two JSON values: "parts.L_p1.henries was 7.5e-9 and is now 8e-9". */
export function valueDifference(then: unknown, now: unknown, path = ""): string | undefined {
  if (isObject(then) && isObject(now)) {
    for (const key of new Set([...Object.keys(then), ...Object.keys(now)])) {
      const item = then[key] ?? now[key];
      const label = Array.isArray(then) && isObject(item) && typeof item.name === "string" ? item.name : key;
      const difference = valueDifference(then[key], now[key], path ? `${path}.${label}` : label);
      if (difference) return difference;
    }
    return undefined;
  }
  const show = (value: unknown): string => (value == null ? "absent" : isObject(value) ? "present" : String(value));
  return (then ?? null) === (now ?? null) ? undefined : `${path} was ${show(then)} and is now ${show(now)}`;
}

export function setupDifference(then: SweepSetup, now: SweepSetup): string | undefined {
  if (!sameFrequencies(then.frequencies, now.frequencies)) {
    return `its frequencies were ${describeAxis(then.frequencies)} and are now ${describeAxis(now.frequencies)}`;
  }
  const compared = ({ parameters, ifbwHz, powerDbm, averages }: SweepSetup): object => ({
    parameters: parameters.join(" "),
    ifbwHz,
    powerDbm,
    averages,
  });
  const difference =
    valueDifference(compared(then), compared(now)) ??
    correctionDifference(then, now) ??
    processingDifference(then.processing, now.processing);
  return difference && `its ${difference}`;
}

/** What can be told without touching an instrument. */
export function fileDifference(run: Run, bench: BenchDescription, source: string): string | undefined {
  const essence = (board: Run["board"]): unknown => board && { ...board, description: "" };
  const board = valueDifference(essence(run.board), essence(bench.board));
  if (board) return `the board has changed: its ${board}`;
  const inputs = valueDifference(run.provenance.inputs, benchInputs(bench));
  if (inputs) return `the bench file has changed: ${inputs}`;
  const units = { ...run.provenance.units, ...unitsOf(bench.conditions ?? []) };
  const [changed] = Object.entries(run.provenance.units ?? {}).filter(([name, unit]) => units[name] !== unit);
  if (changed)
    return `the bench file has changed: ${changed[0]} was in ${changed[1]} and is now in ${units[changed[0]]}`;
  const [before, after] = [run.provenance.source?.text ?? "", source].map((text) => text.split(/\r?\n/));
  const line = [...before, undefined].findIndex((text, at) => text !== after[at]);
  return line < 0 ? undefined : `the procedure has changed, from line ${line + 1} of its source`;
}

/** Addresses may change between a run and its resume; what answers at them may not. */
export function instrumentDifference(
  run: Run,
  instruments: readonly InstrumentInfo[],
  scales: BiasScales,
): string | undefined {
  const identities = (list: readonly InstrumentInfo[]): object =>
    Object.fromEntries(list.map(({ name, identity }) => [name, `"${identity}"`]));
  const difference = valueDifference(identities(run.provenance.instruments ?? []), identities(instruments));
  if (difference) return `the instruments have changed: ${difference}`;
  const scale = valueDifference(run.provenance.scales, scales);
  return scale && `the bias sources have changed: ${scale}`;
}

/** What a bench file feeds into a run besides its board and instruments, with the files that it names as digests. */
export function benchInputs({
  serial,
  antennas,
  fixtures,
  readings = [],
}: BenchDescription): Record<string, string | null> {
  const digest = (value: unknown): string => createHash("sha256").update(encodeJson(value)).digest("hex").slice(0, 12);
  return {
    serial,
    fixtures: fixtures.length > 0 ? digest(fixtures) : null,
    ...Object.fromEntries(antennas.map(({ name, antenna }) => [`antenna ${name}`, digest(antenna)])),
    ...Object.fromEntries(readings.map(({ name, unit }) => [`reading ${name}`, unit ? `in ${unit}` : "present"])),
  };
}

function describeAxis(frequencies: Float64Array): string {
  const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]].map((hz) => formatQuantity(hz, "Hz", 9));
  return `${frequencies.length} from ${first} to ${last}`;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
