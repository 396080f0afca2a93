import type { ScpiSupplyDescription } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

/** The last digit of the model number is its count of channels. The B2910BL has one. */
function model(identity: RegExp, channels: number): ScpiSupplyDescription {
  return {
    identity,
    // The 200 V range of the coarsest model has 1 mV steps; the current is what that range can give.
    channels: Array(channels).fill({ minVolts: -210, maxVolts: 210, stepVolts: 0.001, amperes: [1e-6, 0.105] }),
    safeState: "off",
    fallMs: 10,
    // In the ZERO off state it holds 0 V and can still drain the board.
    prepare: (channel) => [
      `:SOUR${channel}:FUNC:MODE VOLT`,
      `:SOUR${channel}:FUNC:SHAP DC`,
      `:SOUR${channel}:VOLT:MODE FIX`,
      `:OUTP${channel}:OFF:MODE ZERO`,
      `:OUTP${channel}:OFF:AUTO OFF`,
      `:SENS${channel}:CURR:RANG:AUTO ON`,
    ],
    disarm: (channel) => [`:ABOR (@${channel})`, `:SENS${channel}:RES:MODE MAN`, `:OUTP${channel}:PROT OFF`],
    remoteSense: {
      switchOff: (channel) => `:SENS${channel}:REM OFF`,
      isOn: (channel, ask) => ask.flag(`:SENS${channel}:REM?`),
    },
    sourcesCurrent: async (channel, ask) => (await ask.word(`:SOUR${channel}:FUNC:MODE?`, ["VOLT", "CURR"])) === "CURR",
    setVolts: (channel, volts) => `:SOUR${channel}:VOLT ${volts}`,
    readVolts: (channel) => `:SOUR${channel}:VOLT?`,
    setAmperes: (channel, amperes) => `:SENS${channel}:CURR:PROT ${amperes}`,
    readAmperes: (channel) => `:SENS${channel}:CURR:PROT?`,
    // It has no over-voltage level, so the range is the only ceiling. A fixed one also avoids glitches.
    setOverVolts: (channel, volts) => [
      `:SOUR${channel}:VOLT:RANG:AUTO OFF`,
      `:SOUR${channel}:VOLT:RANG ${volts > 21 ? 200 : 20}`,
    ],
    output: (channel, on) => `:OUTP${channel} ${on ? 1 : 0}`,
    isOn: (channel, ask) => ask.flag(`:OUTP${channel}?`),
    // A measurement would switch on an output that is off, so none is made then.
    prepareMeter: [":FORM ASC"],
    measureVolts: (channel) => `:MEAS:VOLT? (@${channel})`,
    currentLimited: (channel, ask) => ask.flag(`:SENS${channel}:CURR:PROT:TRIP?`),
  };
}

export const b2900 = scpiSupply(model(/,\s*B29[016][01][ABC]L?\b/, 1), model(/,\s*B29[016]2[ABC]\b/, 2));
