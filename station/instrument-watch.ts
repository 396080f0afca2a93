import type { BenchFile } from "../drivers/bench-file.js";
import { checkBench } from "../drivers/check.js";
import type { BenchStatus } from "../src/run/control.js";
import { briefHolder } from "./ownership/acquire.js";
import { tryLock } from "./ownership/lock.js";

/** Idle instruments are asked for their state at most this often. */
const FRESH_MS = 3000;

type Look = Pick<BenchStatus, "instruments" | "voltages">;

/** Reads the instruments' state for the dashboard while nobody is using them. It takes the lock for each reading. */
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
        // A silent instrument must not hold up the page, which then gets the last reading.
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
