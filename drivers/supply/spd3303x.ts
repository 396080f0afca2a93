import type { ScpiSupplyDescription, SupplyQueries } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

const [CURRENT_LIMIT_BIT, TRACKING_BIT, OUTPUT_BIT, TIMER_BIT, INDEPENDENT] = [0, 2, 4, 6, 1];

async function statusFrom(bit: number, ask: SupplyQueries): Promise<number> {
  return (await ask.number("SYST:STAT?")) >> bit;
}

/** The third output is set by a switch on the panel, so it is left out. */
function model(identity: RegExp, step: number): ScpiSupplyDescription {
  return {
    identity,
    channels: Array(2).fill({
      maxVolts: 32,
      stepVolts: step,
      amperes: [step, 3.2],
      limitErrorAmperes: Math.max(0.01, 2 * step),
    }),
    safeState: "off",
    fallMs: 400,
    dialect: { gapMs: 100, readDelayMs: 10 },
    vxi11Terminator: "\0",
    async prepare(channel, ask) {
      const status = await statusFrom(0, ask);
      return [
        ...((status >> (TIMER_BIT + channel - 1)) & 1 ? [`TIMER CH${channel},OFF`] : []),
        ...(((status >> TRACKING_BIT) & 3) === INDEPENDENT ? [] : ["OUTP:TRACK 0"]),
      ];
    },
    setVolts: (channel, volts) => `CH${channel}:VOLT ${volts}`,
    readVolts: (channel) => `CH${channel}:VOLT?`,
    setAmperes: (channel, amperes) => `CH${channel}:CURR ${amperes}`,
    readAmperes: (channel) => `CH${channel}:CURR?`,
    output: (channel, on) => `OUTP CH${channel},${on ? "ON" : "OFF"}`,
    isOn: async (channel, ask) => (await statusFrom(OUTPUT_BIT + channel - 1, ask)) % 2 === 1,
    measureVolts: (channel) => `MEAS:VOLT? CH${channel}`,
    currentLimited: async (channel, ask) => (await statusFrom(CURRENT_LIMIT_BIT + channel - 1, ask)) % 2 === 1,
  };
}

export const spd3303x = scpiSupply(model(/,\s*SPD3303X-E\b/, 0.01), model(/,\s*SPD3303X\b/, 0.001));
