import { InstrumentError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import type { Segment } from "../../src/records/setup.js";
import type { ExchangeOptions } from "../transport/link.js";
import type { NanoShell } from "./nanovna-shell.js";

/** Error terms that differ by less than this are the same, but for rounding. */
const SAME_TERM = 1e-4;

/**
 * Throws if the device's calibration was not saved in a slot. The original firmware loads the last saved one at every
 * scan, and cannot be asked beforehand. `data 2` lists the directivity, which a scan of the device's own sweep changes
 * only if the calibration is replaced.
 */
export async function checkCalibrationIsSaved(
  shell: NanoShell,
  sweep: Segment,
  options: ExchangeOptions,
): Promise<void> {
  const values = async (command: string): Promise<number[]> =>
    (await shell.run(command, options)).flatMap((line) => line.split(/\s+/)).map(Number);
  const frequencies = await values("frequencies");
  const [before, ...traces] = [await values("data 2"), await values("data 0"), await values("data 1")];
  // After another program's scan, the saved calibration is in use already, at that scan's frequencies.
  const isPanelSweep = [frequencies[0] / sweep.startHz, frequencies[sweep.points - 1] / sweep.stopHz].every(
    (ratio) => Math.abs(ratio - 1) < 1e-6,
  );
  const listsTerms = before.every(Number.isFinite) && traces.every((trace) => `${trace}` !== `${before}`);
  if (!isPanelSweep || !listsTerms) return;
  await shell.set(`scan ${sweep.startHz} ${sweep.stopHz} ${sweep.points}`, options);
  const after = await values("data 2");
  if (before.some((value, at) => Math.abs(value - after[at]) > SAME_TERM)) {
    throw new InstrumentError(shell.link.name, finding("calibration-lost", {}));
  }
}
