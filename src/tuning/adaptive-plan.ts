import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { AdaptiveSet } from "../records/adaptive.js";
import type { Band } from "../rf/bands.js";
import type { Scenario } from "./table.js";

/** What the user asks of a table's adaptive entries. */
export interface AdaptiveRequest {
  /** Adds each band's states for any antenna. The table then needs no scenario. */
  readonly adaptive?: boolean;
  /** Makes them serve only the loads that reflect at most this much against the table's antennas. */
  readonly around?: number;
}

/** Stands for the file of the 50 Ω load. */
export const NO_FILE = "a 50 Ω load";
/** Over more than this share of its frequency, a small antenna's reflection turns by tens of degrees. */
const WIDE_SHARE = 0.05;

/**
 * The scenarios of a table: those asked for, or a 50 Ω load for an adaptive table that has none. Throws `InputError` if
 * the measurement can give no adaptive entries.
 */
export function scenariosToServe(
  { board, ports, frequencies }: { readonly board: Board; readonly ports: number; readonly frequencies: Float64Array },
  { scenarios = [], adaptive, around }: AdaptiveRequest & { readonly scenarios?: readonly Scenario[] },
): readonly Scenario[] {
  if (!adaptive && around === undefined) return scenarios;
  if (!adaptive) throw new InputError("A region around the antennas is for adaptive entries. Ask for those too.");
  if (board.radioPorts !== 1 || board.ports.length !== 2) {
    throw new InputError(
      `Adaptive entries need one radio port and one antenna port, and board ${board.name} has ${board.radioPorts} and ${board.ports.length - board.radioPorts}.`,
    );
  }
  if (ports !== 2) {
    throw new InputError(
      "Adaptive entries need the board's own S-parameters. Measure it as a two-port, without its antenna.",
    );
  }
  if (around !== undefined && !(around > 0 && around < 1)) {
    throw new InputError(`The region around the antennas is a reflection between 0 and 1, such as 0.3, not ${around}.`);
  }
  if (scenarios.length > 0) return scenarios;
  if (around !== undefined) throw new InputError("A region around the antennas needs at least one antenna file.");
  const antenna = { frequencies, z0: [50], s: new Float64Array(2 * frequencies.length) };
  return [{ name: "50-ohm", file: NO_FILE, antenna }];
}

/** A detector needs the transmitter, so in a duplex band it reads in the uplink. */
export function adaptiveFrequencies({ ranges }: Band): Pick<AdaptiveSet, "detectorHz" | "frequencies"> {
  const read = ranges.find(({ direction }) => direction === "UL") ?? ranges[0];
  const detectorHz = (read.startHz + read.stopHz) / 2;
  const edges = ranges.flatMap(({ startHz, stopHz }) => [startHz, stopHz]);
  return { detectorHz, frequencies: [...new Set([detectorHz, ...edges])].sort((a, b) => a - b) };
}

/** Names the bands of which one reading says too little. */
export function adaptiveFindings(bands: readonly Band[]): Finding[] {
  const wide = bands.filter((band) => {
    const { detectorHz, frequencies } = adaptiveFrequencies(band);
    return Math.max(...frequencies) - frequencies[0] > WIDE_SHARE * detectorHz;
  });
  return wide.length > 0 ? [finding("adaptive-wide-band", { bands: wide.map(({ name }) => name) })] : [];
}
