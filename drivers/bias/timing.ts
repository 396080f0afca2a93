import type { ControlTiming } from "../../src/bench/bench.js";
import type { ChannelTiming } from "../../src/bench/channel.js";
import type { BenchSettings } from "../bench-schema.js";
import { SUPPLY_DRIVERS } from "../supply/open.js";
import { isBlind, type Wiring } from "./wiring.js";

/** Assumed until a supply has said which model it is. */
const SUPPLY_FALL_MS = 400;
/** What a step is taken to need where the bench file has no `settle`. Coils are likely to be relays. */
const DEFAULT_SETTLE_MS = { volts: 200, code: 10, coils: 50 };

/** A `settle` in the bench file is always waited for. Without one, a meter or else a default decides. */
export function channelTiming(wiring: Wiring, supplyFallMs = SUPPLY_FALL_MS): ChannelTiming {
  const { source, meter, isCode, settleMs } = wiring;
  if (source.kind === "supply") return { settleMs: settleMs ?? 0, fallMs: supplyFallMs };
  const wholeMs = settleMs ?? DEFAULT_SETTLE_MS["coil" in source.at ? "coils" : isCode ? "code" : "volts"];
  return { settleMs: meter ? (settleMs ?? 0) : wholeMs, fallMs: wholeMs / 2 };
}

/** What the bench file alone says about the time of each control's steps. */
export function expectedTiming(
  { supplies, text }: BenchSettings,
  wiring: readonly Wiring[],
): Record<string, ControlTiming> {
  const timingOf = (wired: Wiring): ControlTiming => {
    const { source, meter, relay } = wired;
    const { driver = "", gap } = source.kind === "supply" ? supplies[source.instrument] : {};
    const pace = Object.hasOwn(SUPPLY_DRIVERS, driver) ? SUPPLY_DRIVERS[driver].pace : undefined;
    const pauseMs = gap === undefined ? (pace?.pauseMs ?? 0) : 1000 * gap;
    const siblings = wiring.filter((other) => other.source.instrument === source.instrument).length;
    return {
      ...channelTiming(wired, pace?.fallMs),
      metered: source.kind === "supply" || meter !== undefined,
      ...(isBlind(wired) && { blind: text[source.instrument].banner ? "banner" : "wholly" }),
      relay: relay && { settleMs: relay.settleMs, sensed: meter?.behindRelay ?? false },
      writeMs: pauseMs * (pace?.pausesPerWrite ?? 0),
      readMs: pauseMs * (pace?.pausesPerRead ?? 0) * siblings,
    };
  };
  return Object.fromEntries(wiring.map((wired) => [wired.control, timingOf(wired)]));
}
