import { openBias } from "../../drivers/bench.js";
import type { BenchFile } from "../../drivers/bench-file.js";
import type { Tracer } from "../../drivers/transport/link.js";
import type { SafeReport } from "../../src/bench/bench.js";
import { messageOf } from "../../src/errors.js";
import { acquire, briefHolder } from "./acquire.js";
import type { Holder } from "./lock.js";

/** Ramps to zero and switches off over links of its own. For whoever holds the lock. Never throws. */
export async function makeSafe(file: BenchFile, trace?: Tracer): Promise<SafeReport> {
  try {
    const { bias, close } = await openBias(file, { trace });
    const report = await bias.makeSafe();
    await close();
    return report;
  } catch (error) {
    return { safe: false, message: `${file.board.controls.join(", ")} may still be live: ${messageOf(error)}` };
  }
}

/** Stops whoever holds the bench, then makes it safe. */
export async function forceOff(
  file: BenchFile,
  { trace, onWait }: { trace?: Tracer; onWait?: (holder: Holder) => void } = {},
): Promise<SafeReport> {
  const taken = await acquire(file.addresses, () => briefHolder("a switch-off"), { preEmpt: true, onWait });
  // A holder that neither answers nor lets go must not keep the voltages on.
  const report = await makeSafe(file, trace);
  if ("lock" in taken) await taken.lock.release();
  return report;
}
