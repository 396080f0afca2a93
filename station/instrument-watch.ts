import { setTimeout as sleep } from "node:timers/promises";
import type { BenchFile } from "../drivers/bench-file.js";
import { checkBench } from "../drivers/check.js";
import { ZERO_VOLTS } from "../src/bench/output.js";
import type { BenchStatus } from "../src/run/control.js";
import { briefHolder } from "./ownership/acquire.js";
import { type Levels, withLevel } from "./ownership/levels.js";
import { tryLock } from "./ownership/lock.js";

/** Idle instruments are asked for their state at most this often. */
const EVERY_MS = 3000;
/** What they said counts for this long, so a look that waits on a silent instrument does not keep old values on show. */
const STALE_MS = 10_000;
/** A silent instrument must not hold up the page. */
const LONGEST_WAIT_MS = 300;

export interface Look extends Pick<BenchStatus, "instruments" | "checked"> {
  /** Empty unless `checked`. */
  readonly levels: Levels;
}

export interface InstrumentWatch {
  /** Asks the instruments if that is due and the bench is free, and waits a moment for their answer. */
  refresh(): Promise<void>;
  last(): Look;
  /** Somebody has used the bench, so the last look no longer counts. */
  expire(): void;
  settled(): Promise<void>;
}

/** Reads the instruments' state for the dashboard while nobody is using them. It takes the lock for each reading. */
export function watchInstruments(file: BenchFile): InstrumentWatch {
  let instruments: Look["instruments"] = [];
  let levels: Levels = {};
  let lookedAt = Number.NEGATIVE_INFINITY;
  let looking: Promise<void> | undefined;
  let expiries = 0;

  async function look(): Promise<void> {
    const expiriesBefore = expiries;
    const lock = await tryLock(file.addresses, () => briefHolder("the dashboard's look at the instruments"));
    if (!lock) return;
    const found = await checkBench(file, {}).finally(lock.release);
    instruments = found.instruments;
    levels = Object.entries(found.voltages ?? {}).reduce((known, [control, volts]) => {
      const told = file.timing?.[control]?.metered ? { setVolts: null, readVolts: volts } : { setVolts: volts };
      const { toleranceVolts = 0 } = file.wiring.find((wired) => wired.control === control) ?? {};
      const level = Math.abs(volts) <= Math.max(ZERO_VOLTS, toleranceVolts) ? 0 : volts;
      return withLevel(known, { control, range: { minVolts: level, maxVolts: level }, ...told });
    }, {});
    // A switch-off does not wait long for a look, and may have overtaken this one.
    if (expiries === expiriesBefore) lookedAt = performance.now();
  }

  function expire(): void {
    expiries++;
    lookedAt = Number.NEGATIVE_INFINITY;
  }

  return {
    async refresh() {
      if (looking || performance.now() - lookedAt < EVERY_MS) return;
      looking = look()
        .catch(expire)
        .finally(() => {
          looking = undefined;
        });
      await Promise.race([looking, sleep(LONGEST_WAIT_MS)]);
    },
    last() {
      const checked = performance.now() - lookedAt < STALE_MS;
      return { instruments, checked, levels: checked ? levels : {} };
    },
    expire,
    settled: async () => looking,
  };
}
