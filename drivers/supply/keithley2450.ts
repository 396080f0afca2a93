import { scpiSupply } from "./scpi-supply.js";

const PROTECTION_LEVELS = [2, 5, 10, 20, 40, 60, 80, 100, 120, 140, 160, 180];

/** Needs the SCPI command set, which is chosen on its panel. It shares few commands with the 2400. */
export const keithley2450 = scpiSupply({
  identity: /KEITHLEY[^,]*,\s*MODEL 2450\b/,
  // The step of the 200 V range; the current is what that range can give.
  channels: [{ minVolts: -210, maxVolts: 210, stepVolts: 0.005, amperes: [1e-6, 0.105], overVolts: [0, 210] }],
  safeState: "off",
  fallMs: 10,
  // A running sweep would overrule the level. In the ZERO off state it holds 0 V and can still drain the board.
  prepare: () => [":ABOR", ":SOUR:FUNC VOLT", ":OUTP:VOLT:SMOD ZERO", ":SENS:CURR:RANG:AUTO ON"],
  sourcesCurrent: async (_, ask) => (await ask.word(":SOUR:FUNC?", ["VOLT", "CURR"])) === "CURR",
  setVolts: (_, volts) => `:SOUR:VOLT ${volts}`,
  readVolts: () => ":SOUR:VOLT?",
  setAmperes: (_, amperes) => `:SOUR:VOLT:ILIM ${amperes}`,
  readAmperes: () => ":SOUR:VOLT:ILIM?",
  // A fixed range, since changing range in mid-sweep glitches the output.
  setOverVolts(_, volts) {
    const level = PROTECTION_LEVELS.find((candidate) => candidate >= volts);
    return [`:SOUR:VOLT:RANG ${volts > 21 ? 200 : 20}`, `:SOUR:VOLT:PROT ${level ? `PROT${level}` : "NONE"}`];
  },
  output: (_, on) => `:OUTP ${on ? 1 : 0}`,
  isOn: (_, ask) => ask.flag(":OUTP?"),
  prepareMeter: [":SENS:COUN 1"],
  measureVolts: () => ":MEAS:VOLT?",
  currentLimited: (_, ask) => ask.flag(":SOUR:VOLT:ILIM:TRIP?"),
});
