import type { ScpiSupplyDescription } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

const LEVELS_2400 = [20, 40, 60, 80, 100, 120, 160];
const LEVELS_2450 = [2, 5, 10, 20, 40, 60, 80, 100, 120, 140, 160, 180];

/** The little that the two SourceMeters share. */
const SOURCE_METER = {
  // The step of the 200 V range; the current is what that range can give.
  channels: [{ minVolts: -210, maxVolts: 210, stepVolts: 0.005, amperes: [1e-6, 0.105], overVolts: [0, 210] }],
  safeState: "off",
  fallMs: 10,
  terminals: ":ROUT:TERM",
  output: (_, on) => `:OUTP ${on ? 1 : 0}`,
  isOn: (_, ask) => ask.flag(":OUTP?"),
} satisfies Partial<ScpiSupplyDescription>;

/** Fixes the range, since changing it in mid-sweep glitches the output, and takes the next protection level up. */
function protection(volts: number, levels: readonly number[], prefix = ""): string[] {
  const level = levels.find((candidate) => candidate >= volts);
  return [`:SOUR:VOLT:RANG ${volts > 21 ? 200 : 20}`, `:SOUR:VOLT:PROT ${level ? prefix + level : "NONE"}`];
}

export const keithley2400 = scpiSupply({
  ...SOURCE_METER,
  identity: /KEITHLEY[^,]*,\s*MODEL 2400\b/,
  serial: { baud: 9600 },
  local: (transport) => (transport === "serial" || transport === "socket" ? ":SYST:LOC" : []),
  // Automatic resistance measurement chooses the source by itself, and a moving average lags behind the output.
  disarm: () => [":ABOR", ":SENS:RES:MODE MAN", ":SENS:AVER OFF"],
  remoteSense: { switchOff: () => ":SYST:RSEN OFF", isOn: (_, ask) => ask.flag(":SYST:RSEN?") },
  // In the ZERO off state it holds 0 V and can still drain the board. Compliance cannot go below a fixed current range.
  prepare: () => [":SOUR:FUNC VOLT", ":SOUR:VOLT:MODE FIX", ":OUTP:SMOD ZERO", ":SENS:CURR:RANG:AUTO ON"],
  sourcesCurrent: async (_, ask) => (await ask.word(":SOUR:FUNC?", ["VOLT", "CURR", "MEM"])) !== "VOLT",
  setVolts: (_, volts) => `:SOUR:VOLT:LEV ${volts}`,
  readVolts: () => ":SOUR:VOLT:LEV?",
  setAmperes: (_, amperes) => `:SENS:CURR:PROT ${amperes}`,
  readAmperes: () => ":SENS:CURR:PROT?",
  setOverVolts: (_, volts) => protection(volts, LEVELS_2400),
  // :READ? would run a left-over sweep, and gives the setpoint for a voltage that is not being sensed.
  prepareMeter: [
    ":SOUR:VOLT:MODE FIX",
    ":SOUR:CLE:AUTO OFF",
    ":ARM:COUN 1",
    ":ARM:SOUR IMM",
    ":TRIG:COUN 1",
    ":TRIG:SOUR IMM",
    ':SENS:FUNC "VOLT"',
    ":FORM:DATA ASC",
    ":FORM:ELEM VOLT",
  ],
  measureVolts: () => ":READ?",
  currentLimited: (_, ask) => ask.flag(":SENS:CURR:PROT:TRIP?"),
});

/** It shares few commands with the 2400. */
export const keithley2450 = scpiSupply({
  ...SOURCE_METER,
  identity: /KEITHLEY[^,]*,\s*MODEL 2450\b/,
  language: {
    query: "*LANG?",
    advice: "Switch its output off on its panel, choose Menu > Settings > Command Set > SCPI, and let it restart.",
  },
  disarm: () => [":SENS:VOLT:UNIT VOLT", ":SENS:VOLT:REL:STAT OFF", ":CALC:VOLT:MATH:STAT OFF", ":SENS:VOLT:AVER OFF"],
  // Each measure function keeps its own choice, which takes effect when that function is next used.
  remoteSense: {
    switchOff: () => ["VOLT", "CURR", "RES"].map((measured) => `:SENS:${measured}:RSEN OFF`),
    isOn: async (_, ask) => (await ask.flag(":SENS:VOLT:RSEN?")) || ask.flag(":SENS:CURR:RSEN?"),
  },
  // A running sweep would overrule the level. In the ZERO off state it holds 0 V and can still drain the board.
  prepare: () => [":ABOR", ":SOUR:FUNC VOLT", ":OUTP:VOLT:SMOD ZERO", ":SENS:CURR:RANG:AUTO ON"],
  sourcesCurrent: async (_, ask) => (await ask.word(":SOUR:FUNC?", ["VOLT", "CURR"])) === "CURR",
  setVolts: (_, volts) => `:SOUR:VOLT ${volts}`,
  readVolts: () => ":SOUR:VOLT?",
  setAmperes: (_, amperes) => `:SOUR:VOLT:ILIM ${amperes}`,
  readAmperes: () => ":SOUR:VOLT:ILIM?",
  setOverVolts: (_, volts) => protection(volts, LEVELS_2450, "PROT"),
  // Measuring changes to the voltage function, and so to its sensing.
  prepareMeter: [":SENS:VOLT:RSEN OFF", ":SENS:COUN 1"],
  measureVolts: () => ":MEAS:VOLT?",
  currentLimited: (_, ask) => ask.flag(":SOUR:VOLT:ILIM:TRIP?"),
});
