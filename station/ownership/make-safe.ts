import { isAlive } from "../../db/owner.js";
import { openBias } from "../../drivers/bench.js";
import type { BenchFile } from "../../drivers/bench-file.js";
import type { Tracer } from "../../drivers/transport/link.js";
import type { Level, SafeReport } from "../../src/bench/bench.js";
import { withRest } from "../../src/bench/rest.js";
import { messageOf } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { acquire, briefHolder, withBench } from "./acquire.js";
import { forgetLive, liveMark } from "./left-live.js";
import { type Levels, withLevel } from "./levels.js";
import type { Holder } from "./lock.js";

/** Ramps to zero, switches off, and sends the conditions to their rest. The caller should hold the lock. Never throws. */
export async function makeSafe(file: BenchFile, onLevel: (level: Level) => void, trace?: Tracer): Promise<SafeReport> {
  try {
    const { bias, surroundings, close } = await openBias(file, { trace });
    bias.watch?.(onLevel);
    const report = await bias.makeSafe();
    if (report.safe) forgetLive(file);
    const whole = await withRest(report, file.conditions ?? [], surroundings);
    await close();
    return whole;
  } catch (error) {
    const outputs = file.board.controls.map((control) => ({ control, state: "unknown" as const }));
    const live = finding("still-live", { outputs, remarks: [messageOf(error)], advice: [] });
    return { safe: false, message: live.message, finding: live };
  }
}

/** Stops whoever holds the bias sources, then makes them safe. It needs neither the analyser nor a database. */
export async function forceOff(
  file: BenchFile,
  { trace, onWait }: { trace?: Tracer; onWait?: (holder: Holder) => void } = {},
): Promise<SafeReport> {
  let levels: Levels = {};
  const onLevel = (level: Level): void => {
    levels = withLevel(levels, level);
  };
  const holding = (): Holder => ({ ...briefHolder("a switch-off"), readOnly: false, levels });
  // Neither a lock that cannot be taken nor a holder that does not answer may keep the voltages on.
  const taken = await acquire(file.biasAddresses, holding, { preEmpt: true, onWait }).catch(() => undefined);
  const holder = taken && "holder" in taken ? taken.holder : undefined;
  const killed = holder && !holder.readOnly && killRunner(file);
  let report = await makeSafe(file, onLevel, trace);
  if (taken && "lock" in taken) await taken.lock.release();
  // A check of the instruments may have had a serial port open.
  if (!report.safe && holder?.readOnly) {
    report = await withBench(file.biasAddresses, "a switch-off", () => makeSafe(file, onLevel, trace)).catch(
      () => report,
    );
  }
  if (!holder || holder.readOnly || killed) return report;
  return {
    ...report,
    message: `${report.message} The bench is still held by ${holder.name}, which may set voltages again.`,
  };
}

/** A runner whose guardian does not pass the stop on would take the switch-off for a fault, and set its voltages again. */
function killRunner(file: BenchFile): boolean {
  const owner = liveMark(file)?.owner;
  try {
    return owner !== undefined && isAlive(owner) && process.kill(JSON.parse(owner).pid, "SIGKILL");
  } catch {
    return false;
  }
}
