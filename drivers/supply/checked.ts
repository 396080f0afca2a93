import pLimit from "p-limit";
import type { Supply } from "../../src/bench/supply.js";
import { ROUNDING_VOLTS } from "../../src/board/limits.js";
import { outOfRange } from "../faults.js";
import { within } from "./driver.js";

/**
 * Refuses what the supply cannot do before anything is sent. Calls run one at a time, because the channel that one of
 * them selects would otherwise be changed by the next.
 */
export function checkedSupply(supply: Supply): Supply {
  const { name, resource, identity, channels, safeState, fallMs, blindVolts } = supply;
  const inTurn = pLimit(1);
  const on = async <T>(channel: number, call: () => Promise<T>): Promise<T> => {
    if (channels[channel - 1]) return inTurn(call);
    const known = channels.length === 1 ? "only channel 1" : `channels 1 to ${channels.length}`;
    throw outOfRange(name, `${identity} has no channel ${channel} that can be set: it has ${known}.`);
  };
  const inRange = (channel: number, volts: number): number => {
    const { minVolts, maxVolts } = channels[channel - 1];
    const nearest = within(volts, [minVolts, maxVolts]);
    if (Math.abs(nearest - volts) <= ROUNDING_VOLTS) return nearest + 0;
    throw outOfRange(name, `cannot set ${volts} V on channel ${channel}: it gives ${minVolts} to ${maxVolts} V.`);
  };
  return {
    name,
    resource,
    identity,
    channels,
    safeState,
    fallMs,
    blindVolts,
    protect: (channel, { amperes, overVolts }) =>
      on(channel, () => {
        if (amperes > 0 && !Number.isNaN(overVolts)) {
          return supply.protect(channel, { amperes, overVolts: Math.abs(overVolts) });
        }
        throw outOfRange(name, `cannot limit channel ${channel} to ${amperes} A and ${overVolts} V.`);
      }),
    setVolts: (channel, volts) => on(channel, () => supply.setVolts(channel, inRange(channel, volts))),
    setting: (channel) => on(channel, () => supply.setting(channel)),
    measure: (channel) => on(channel, () => supply.measure(channel)),
    switchOn: (channel) => on(channel, () => supply.switchOn(channel)),
    makeSafe: (channel) => on(channel, () => supply.makeSafe(channel)),
    reconnect: () => inTurn(() => supply.reconnect()),
    close: () => supply.close(),
  };
}
