import { scpiSupply } from "./scpi-supply.js";

const PROTECTION_LEVELS = [20, 40, 60, 80, 100, 120, 160];

export const keithley2400 = scpiSupply({
  identity: /KEITHLEY[^,]*,\s*MODEL 2400\b/,
  // The step of the 200 V range; the current is what that range can give.
  channels: [{ minVolts: -210, maxVolts: 210, stepVolts: 0.005, amperes: [1e-6, 0.105], overVolts: [0, 210] }],
  safeState: "off",
  fallMs: 10,
  serial: { baud: 9600 },
  local: (transport) => (transport === "serial" || transport === "socket" ? ":SYST:LOC" : []),
  // In the ZERO off state it holds 0 V and can still drain the board. Compliance cannot go below a fixed current range.
  prepare: () => [":SOUR:FUNC VOLT", ":SOUR:VOLT:MODE FIX", ":OUTP:SMOD ZERO", ":SENS:CURR:RANG:AUTO ON"],
  sourcesCurrent: async (_, ask) => (await ask.word(":SOUR:FUNC?", ["VOLT", "CURR", "MEM"])) !== "VOLT",
  setVolts: (_, volts) => `:SOUR:VOLT:LEV ${volts}`,
  readVolts: () => ":SOUR:VOLT:LEV?",
  setAmperes: (_, amperes) => `:SENS:CURR:PROT ${amperes}`,
  readAmperes: () => ":SENS:CURR:PROT?",
  // A fixed range, since changing range in mid-sweep glitches the output.
  setOverVolts: (_, volts) => [
    `:SOUR:VOLT:RANG ${volts > 21 ? 200 : 20}`,
    `:SOUR:VOLT:PROT ${PROTECTION_LEVELS.find((level) => level >= volts) ?? "NONE"}`,
  ],
  output: (_, on) => `:OUTP ${on ? 1 : 0}`,
  isOn: (_, ask) => ask.flag(":OUTP?"),
  // :READ? would run a left-over sweep, and gives the setpoint for a voltage that is not being sensed.
  prepareMeter: [
    ":SOUR:VOLT:MODE FIX",
    ":SOUR:CLE:AUTO OFF",
    ":ARM:COUN 1;SOUR IMM",
    ":TRIG:COUN 1;SOUR IMM",
    ':SENS:FUNC "VOLT"',
    ":FORM:DATA ASC;ELEM VOLT",
  ],
  measureVolts: () => ":READ?",
  currentLimited: (_, ask) => ask.flag(":SENS:CURR:PROT:TRIP?"),
});
