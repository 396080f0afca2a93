import { z } from "zod";
import { quantity } from "../base/quantity.js";
import { LIMITS } from "../base/size-limits.js";
import { formatQuantity } from "../base/units.js";
import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import type { Segment, SweepSettings } from "../records/setup.js";
import type { Band } from "../rf/bands.js";

const DEFAULT_POINTS = 201;

/** The analyser settings that every procedure takes with `--set`, and a bench file under `sweep`. */
export const sweepChoicesSchema = z.strictObject({
  setup: z
    .enum(["own", "as-found"])
    .optional()
    .describe("as-found sweeps with the analyser's own frequencies, power and IF bandwidth"),
  start: quantity("Hz", z.number().positive()).optional().describe("First frequency; by default the board's"),
  stop: quantity("Hz", z.number().positive()).optional().describe("Last frequency; by default the board's"),
  points: z
    .int()
    .min(1)
    .max(LIMITS.frequencies)
    .optional()
    .describe(`Frequencies per sweep; ${DEFAULT_POINTS} by default`),
  ifbw: quantity("Hz", z.number().positive()).optional().describe("IF bandwidth"),
  power: quantity("dBm").optional().describe("Source power; a list such as -20,-10 makes it a condition"),
  averages: z.int().min(1).max(999).optional().describe("Sweeps averaged per state"),
  ports: z
    .int()
    .min(1)
    .max(2)
    .optional()
    .describe("Analyser ports to use; 1 on a two-port board means that the antenna is on"),
});

export type SweepChoices = z.output<typeof sweepChoicesSchema>;

const badSweep = (text: string): InputError => new InputError(text, { code: "bad-sweep" });

/**
 * Lays a run's choices over a bench file's. `setup: as-found` sets aside the file's frequencies, IF bandwidth and power,
 * and frequencies chosen for the run set aside the file's `as-found`. Throws if the run itself asks for both.
 */
export function overlaySweepChoices(file: SweepChoices, run: SweepChoices): SweepChoices {
  const chosen = (["start", "stop", "points"] as const).find((key) => run[key] !== undefined);
  if (run.setup === "as-found" && chosen) {
    throw badSweep(`setup=as-found sweeps the analyser's own frequencies, so ${chosen} cannot be set with it.`);
  }
  if ((run.setup ?? file.setup) === "as-found" && !chosen) {
    const { start, stop, points, ifbw, power, ...rest } = file;
    return { ...rest, ...run };
  }
  const { setup, ...rest } = file;
  return { ...rest, ...(run.start !== undefined && run.start === run.stop ? { points: 1 } : {}), ...run };
}

/** Fills what was not chosen from the board. With `bands`, only those are swept, edges included. */
export function sweepSettings(board: Board, choices: SweepChoices, bands?: readonly Band[]): SweepSettings {
  const { start: startHz = board.startHz, stop: stopHz = board.stopHz } = choices;
  const { points = startHz === stopHz ? 1 : DEFAULT_POINTS } = choices;
  if (!bands && (points === 1 ? stopHz !== startHz : stopHz <= startHz)) {
    const [start, stop] = [startHz, stopHz].map((hz) => formatQuantity(hz, "Hz"));
    throw badSweep(
      `stop (${stop}) must ${points === 1 ? "equal" : "lie above"} start (${start}) for points = ${points}. ` +
        "For one frequency, give it as both start and stop, with points=1.",
    );
  }
  const ports = choices.ports ?? Math.min(2, board.ports.length);
  if (ports > board.ports.length) throw badSweep(`ports = ${ports}, but board ${board.name} has only one.`);
  return {
    segments: bands ? bandSegments(bands, points) : [{ startHz, stopHz, points }],
    ifbwHz: choices.ifbw,
    powerDbm: choices.power,
    averages: choices.averages ?? 1,
    ports: ports === 1 ? 1 : 2,
    ...(choices.setup === "as-found" && { asFound: true }),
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
