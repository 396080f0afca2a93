import type { BenchFile } from "../drivers/bench-file.js";
import { checkBench } from "../drivers/check.js";
import type { BenchStatus } from "../src/run/control.js";
import { briefHolder } from "./ownership/acquire.js";
import { tryLock } from "./ownership/lock.js";

/** How old a look at idle instruments may be before the next is taken. */
const FRESH_MS = 3000;

type Look = Pick<BenchStatus, "instruments" | "voltages">;

/** Looks at the instruments now and then while nobody is using them, under the lock like any other user. */
export function watchInstruments(file: BenchFile): {
  look(busy: boolean): Promise<Look>;
  expire(): void;
  settled(): Promise<void>;
} {
  let last: Look = { instruments: [], voltages: null };
  let lookedAt = Number.NEGATIVE_INFINITY;
  let looking: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    const lock = await tryLock(file.addresses, () => briefHolder("the dashboard's look at the instruments"));
    if (!lock) return;
    try {
      const { instruments, voltages } = await checkBench(file, {});
      last = { instruments, voltages };
    } finally {
      await lock.release();
    }
    lookedAt = performance.now();
  }

  return {
    async look(busy) {
      if (busy) last = { ...last, voltages: null };
      else if (performance.now() - lookedAt > FRESH_MS) {
        looking ??= refresh()
          .catch(() => {
            last = { ...last, voltages: null };
          })
          .finally(() => {
            looking = undefined;
          });
        // Instruments that answer do so at once; for those that do not, the page gets what was last known.
        await Promise.race([looking, new Promise((resolve) => setTimeout(resolve, 300))]);
      }
      return last;
    },
    expire() {
      lookedAt = Number.NEGATIVE_INFINITY;
    },
    settled: async () => looking,
  };
}
