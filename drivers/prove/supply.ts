import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Supply } from "../../src/bench/supply.js";
import type { Steps } from "./steps.js";

export interface SupplyPlan {
  /** The channels to switch on, from which the user has taken the leads. */
  readonly exercise: readonly number[];
}

/** A rise and a fall. The second level shows a scale or a rounding that is wrong. */
const LEVELS_VOLTS = [3, 1.23];
/** The varactors' safety margin; every supported supply is specified to better than this at these voltages. */
const TOLERANCE_VOLTS = 0.05;
const AMPERES = 0.005;
const [POLL_MS, LEAST_PATIENCE_MS] = [100, 2000];

/** Reads every channel, and takes those of the plan through a few volts and back to their safe state. */
export async function proveSupply(supply: Supply, plan: SupplyPlan, steps: Steps): Promise<void> {
  const channels = supply.channels.map((_, index) => index + 1);
  const settings = (): Promise<unknown> => Promise.all(channels.map((channel) => supply.setting(channel)));

  async function settlesAt(channel: number, volts: number): Promise<void> {
    const deadline = performance.now() + LEAST_PATIENCE_MS + 3 * supply.fallMs;
    for (; ; await sleep(POLL_MS)) {
      const { volts: read, state } = await supply.measure(channel);
      if (Math.abs(read - volts) < TOLERANCE_VOLTS && (volts === 0 || state === "regulating")) return;
      // An output that has passed its goal on the way up is not waited for.
      const patient = performance.now() < deadline && Math.abs(read) < LEVELS_VOLTS[0] + 1;
      steps.demand(patient, `channel ${channel} reads ${read} V (${state}) when it is set to ${volts} V.`);
    }
  }

  async function exercise(channel: number): Promise<string> {
    const { minVolts, maxVolts, limitErrorAmperes = 0 } = supply.channels[channel - 1];
    const levels = [maxVolts, minVolts].filter(Boolean).flatMap((end) => LEVELS_VOLTS.map((v) => Math.sign(end) * v));
    await supply.setVolts(channel, 0);
    await supply.protect(channel, { amperes: AMPERES + limitErrorAmperes, overVolts: LEVELS_VOLTS[0] + 1 });
    await supply.switchOn(channel);
    for (const volts of levels) {
      steps.stopped?.throwIfAborted();
      await supply.setVolts(channel, volts);
      await settlesAt(channel, volts);
    }
    return levels.map((volts) => `${volts} V`).join(", ");
  }

  const reads = await steps.attempt("reads each channel, and reconnects", async () => {
    const before = await settings();
    for (const channel of channels) await supply.measure(channel);
    await supply.reconnect();
    steps.demand(isDeepStrictEqual(await settings(), before), "has other settings after it was only read.");
  });
  for (const channel of reads ? plan.exercise : []) {
    if (steps.stopped?.aborted) return;
    await steps.attempt(`drives channel ${channel}`, () => exercise(channel));
    const safe = await steps.tidy(`makes channel ${channel} safe`, async () => {
      await supply.makeSafe(channel);
      await settlesAt(channel, 0);
      return supply.safeState === "off" ? "off" : "on at 0 V";
    });
    if (!safe) return;
  }
}
