import type { Processing, Segment } from "../../src/records/setup.js";
import type { Network } from "../../src/rf/network.js";
import type { ReportedCorrection } from "./driver.js";
import { badTrace } from "./faults.js";
import { measuredNetwork } from "./scpi/values.js";

/** The answer to `sweep`. In centre and span mode the original firmware swaps the ends, or gives a negative span. */
export function sweepIn(name: string, reply: string): Segment {
  const [first, second, points] = reply.split(" ").map(Number);
  if (!(first > 0 && points > 1 && Number.isFinite(second))) throw badTrace(name, `its sweep reads "${reply}"`);
  const ends = second < 0 ? [first + second / 2, first - second / 2] : [first, second];
  return { startHz: Math.min(...ends), stopHz: Math.max(...ends), points };
}

/** The frequencies of a sweep in whole hertz, rounded as the firmware does. */
export function axisOf({ startHz, stopHz, points }: Segment): Float64Array {
  return Float64Array.from(
    { length: points },
    (_, point) => startHz + Math.floor(((stopHz - startHz) * point + ((points - 1) >> 1)) / (points - 1)),
  );
}

/** The answer to `cal` lists the standards and the error terms that it has: Er for reflection, and Et for the thru. */
export function correctionsIn(reply: string): Record<"S11" | "S21", ReportedCorrection> {
  const words = reply.split(" ");
  const state = (...signs: string[]): ReportedCorrection =>
    words.includes("cal'ed") && (words.length === 1 || signs.some((sign) => words.includes(sign))) ? "applied" : "off";
  return { S11: state("Er", "Es", "open", "short"), S21: state("Et", "thru") };
}

/** The answer to `edelay` is the picoseconds taken out of S11, there and back. It is the NanoVNA's port extension. */
export function processingIn(reply: string): Processing {
  const picoseconds = Number.parseFloat(reply);
  if (Number.isNaN(picoseconds)) return {};
  return picoseconds === 0 ? { portExtension: false } : { portExtension: true, delaySeconds: [picoseconds / 2e12] };
}

/** From rows of the frequency, then re and im of each parameter. */
export function networkFrom(
  name: string,
  rows: Float64Array[],
  frequencies: Float64Array,
  parameters: readonly string[],
): Network {
  if (rows.length !== frequencies.length)
    throw badTrace(name, `it has ${rows.length} points instead of ${frequencies.length}`);
  // Firmware versions round the axis differently, the oldest in single precision.
  const odd = rows.findIndex(
    (row, point) =>
      row.length !== 1 + 2 * parameters.length || !(Math.abs(row[0] - frequencies[point]) <= 2 + 1e-6 * row[0]),
  );
  if (odd >= 0) throw badTrace(name, `point ${odd + 1} reads "${rows[odd].join(" ").slice(0, 120)}"`);
  const traces = parameters.map((_, index) => rows.flatMap((row) => [row[1 + 2 * index], row[2 + 2 * index]]));
  return measuredNetwork(frequencies, parameters, traces);
}
