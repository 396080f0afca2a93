import { z } from "zod";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Board } from "../model/board.js";
import { quantity } from "../quantity.js";
import type { Band } from "../tuning/bands.js";
import { formatQuantity } from "../units.js";
import type { Segment, SweepSettings } from "./instruments.js";

const DEFAULT_POINTS = 201;

/** The analyser settings that every procedure takes with `--set`, and a bench file under `sweep`. */
export const sweepChoicesSchema = z.strictObject({
  start: quantity("Hz", z.number().positive()).optional().describe("First frequency; by default the board's"),
  stop: quantity("Hz", z.number().positive()).optional().describe("Last frequency; by default the board's"),
  points: z
    .int()
    .min(2)
    .max(LIMITS.frequencies)
    .optional()
    .describe(`Frequencies per sweep; ${DEFAULT_POINTS} by default`),
  ifbw: quantity("Hz", z.number().positive()).optional().describe("IF bandwidth"),
  power: quantity("dBm").optional().describe("Source power"),
  averages: z.int().min(1).max(999).optional().describe("Sweeps averaged per state"),
  ports: z
    .int()
    .min(1)
    .max(2)
    .optional()
    .describe("Analyser ports to use; 1 on a two-port board means that the antenna is on"),
});

export type SweepChoices = z.output<typeof sweepChoicesSchema>;

/** Fills what was not chosen from the board. With `bands`, only those are swept, edges included. */
export function sweepSettings(board: Board, choices: SweepChoices, bands?: readonly Band[]): SweepSettings {
  const { start: startHz = board.startHz, stop: stopHz = board.stopHz, points = DEFAULT_POINTS } = choices;
  if (!bands && stopHz <= startHz) {
    throw new InputError(
      `stop (${formatQuantity(stopHz, "Hz")}) must lie above start (${formatQuantity(startHz, "Hz")}).`,
    );
  }
  const ports = choices.ports ?? Math.min(2, board.ports.length);
  if (ports > board.ports.length) throw new InputError(`ports = ${ports}, but board ${board.name} has only one.`);
  return {
    segments: bands ? bandSegments(bands, points) : [{ startHz, stopHz, points }],
    ifbwHz: choices.ifbw,
    powerDbm: choices.power,
    averages: choices.averages ?? 1,
    ports: ports === 1 ? 1 : 2,
  };
}

/** One segment per group of overlapping ranges, with about `points` frequencies among them. */
function bandSegments(bands: readonly Band[], points: number): Segment[] {
  const merged: { startHz: number; stopHz: number }[] = [];
  for (const { startHz, stopHz } of bands.flatMap(({ ranges }) => ranges).sort((a, b) => a.startHz - b.startHz)) {
    const last = merged.at(-1);
    if (last && startHz <= last.stopHz) last.stopHz = Math.max(last.stopHz, stopHz);
    else merged.push({ startHz, stopHz });
  }
  const span = merged.reduce((total, { startHz, stopHz }) => total + stopHz - startHz, 0);
  return merged.map(({ startHz, stopHz }) => ({
    startHz,
    stopHz,
    points: stopHz === startHz ? 1 : Math.max(3, Math.round((points * (stopHz - startHz)) / span)),
  }));
}
