import type { ScpiSupplyChannel } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

// 1 mV steps are an option; 10 mV steps suit every unit.
const high: ScpiSupplyChannel = {
  maxVolts: 32,
  stepVolts: 0.01,
  amperes: [0.001, 3.2],
  limitErrorAmperes: 0.01,
  overVolts: [0.01, 33],
};

export const dp832 = scpiSupply({
  identity: /RIGOL[^,]*,\s*DP832A?\b/,
  channels: [high, high, { ...high, maxVolts: 5.3, overVolts: [0.01, 5.5] }],
  safeState: "off",
  fallMs: 400,
  serial: { baud: 9600 },
  // Its RS-232 port is said to need the CR, which SCPI takes for white space everywhere else.
  dialect: { terminator: "\r\n" },
  busyMs: 120,
  local: () => ":SYST:LOCAL",
  select: ":INST:NSEL",
  prepare: async (channel, ask) =>
    channel < 3 && (await ask.flag(`:OUTP:TRAC? CH${channel}`)) ? `:OUTP:TRAC CH${channel},OFF` : [],
  // Its timer plays a list of voltages, and its delayer switches the output on and off.
  disarm: () => [":TIMER OFF", ":DELAY OFF", ":OUTP:OCP OFF", ":OUTP:OCP:CLEAR"],
  setVolts: (_, volts) => `:SOUR:VOLT ${volts}`,
  readVolts: () => ":SOUR:VOLT?",
  setAmperes: (_, amperes) => `:SOUR:CURR ${amperes}`,
  readAmperes: () => ":SOUR:CURR?",
  setOverVolts: (_, volts) => [`:OUTP:OVP:VAL ${volts}`, ":OUTP:OVP ON"],
  output: (_, on) => `:OUTP ${on ? "ON" : "OFF"}`,
  isOn: (_, ask) => ask.flag(":OUTP?"),
  measureVolts: () => ":MEAS:VOLT?",
  currentLimited: async (_, ask) => (await ask.word(":OUTP:MODE?", ["CV", "CC", "UR"])) === "CC",
  tripped: (_, ask) => ask.flag(":OUTP:OVP:QUES?"),
  clearTrip: () => ":OUTP:OVP:CLEAR",
});
