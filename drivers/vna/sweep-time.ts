import { parseNumber } from "../transport/scpi.js";
import type { ScpiVnaDescription } from "./scpi/description.js";

/** Retuning the source between two points, on a bench analyser. */
const RETUNE_SECONDS = 20e-6;

/** One sweep in one direction, for an analyser that cannot say: each point takes the inverse of the IF bandwidth. */
export function estimateSweepSeconds(points: number, ifbwHz: number, retuneSeconds = RETUNE_SECONDS): number {
  return points * (1 / ifbwHz + retuneSeconds);
}

/** For an analyser that reports the time of one direction. */
export const reportedSeconds: NonNullable<ScpiVnaDescription["sweepSeconds"]> = async (ask, { drivenPorts }) => {
  const seconds = parseNumber((await ask.optional("SENS1:SWE:TIME?")) ?? "");
  return seconds === undefined ? undefined : drivenPorts * seconds;
};
