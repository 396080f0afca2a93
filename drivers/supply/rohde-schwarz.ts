import { limitedBySummary, type ScpiSupplyChannel, type ScpiSupplyDescription } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

function channels(count: number, maxAmperes: number): ScpiSupplyChannel[] {
  return Array(count).fill({
    maxVolts: 32.05,
    stepVolts: 0.001,
    amperes: [0.001, maxAmperes],
    limitErrorAmperes: 0.005,
    overVolts: [0.1, 32.05],
  });
}

const hmp4040: ScpiSupplyDescription = {
  identity: /,\s*HMP4040\b/,
  channels: channels(4, 10),
  safeState: "off",
  fallMs: 500,
  serial: { baud: 9600 },
  busyMs: 50,
  local: () => "SYST:LOC",
  select: "INST:NSEL",
  // Plain OUTP ON may or may not work the master switch too, so each is worked by name.
  master: { query: "OUTP:GEN?", switchOn: "OUTP:GEN 1" },
  output: (_, on) => `OUTP:SEL ${on ? 1 : 0}`,
  isOn: (_, ask) => ask.flag("OUTP:SEL?"),
  disarm: (channel) => [`ARB:STOP ${channel}`, "FUSE:STAT OFF"],
  setVolts: (_, volts) => `VOLT ${volts}`,
  readVolts: () => "VOLT?",
  setAmperes: (_, amperes) => `CURR ${amperes}`,
  readAmperes: () => "CURR?",
  setOverVolts: (_, volts) => `VOLT:PROT:LEV ${volts}`,
  measureVolts: () => "MEAS:VOLT?",
  currentLimited: limitedBySummary,
  tripped: (_, ask) => ask.flag("VOLT:PROT:TRIP?"),
  clearTrip: () => "VOLT:PROT:CLE",
};

const hmc8043: ScpiSupplyDescription = {
  ...hmp4040,
  identity: /,\s*HMC8043\b/,
  channels: channels(3, 3),
  // A waveform, the analogue input, a ramp and a switching sequence each overrule the setting.
  disarm: () => ["ARB OFF", "VOLT:AINP OFF", "VOLT:RAMP OFF", "SEQ OFF", "FUSE:STAT OFF"],
  master: { query: "OUTP:MAST?", switchOn: "OUTP:MAST 1" },
  output: (_, on) => `OUTP:CHAN ${on ? 1 : 0}`,
  isOn: (_, ask) => ask.flag("OUTP:CHAN?"),
  setOverVolts: (_, volts) => [`VOLT:PROT:LEV ${volts}`, "VOLT:PROT:STAT ON"],
  // Accounts differ on which status bit means constant current, so the meters decide.
  currentLimited: async (_, ask) =>
    (await ask.number("MEAS:CURR?")) >= 0.9 * (await ask.number("CURR?")) &&
    (await ask.number("MEAS:VOLT?")) < (await ask.number("VOLT?")) - 0.05,
};

export const hmp = scpiSupply(hmp4040, { ...hmp4040, identity: /,\s*HMP4030\b/, channels: channels(3, 10) });

export const hmc804x = scpiSupply(
  hmc8043,
  { ...hmc8043, identity: /,\s*HMC8042\b/, channels: channels(2, 5) },
  {
    ...hmc8043,
    identity: /,\s*HMC8041\b/,
    channels: channels(1, 10),
    select: undefined,
    master: undefined,
    output: (_, on) => `OUTP ${on ? 1 : 0}`,
    isOn: (_, ask) => ask.flag("OUTP?"),
  },
);
