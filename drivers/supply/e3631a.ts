import type { Link } from "../transport/link.js";
import { limitedBySummary } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

const OUTPUTS = ["P6V", "P25V", "N25V"];

/** RS-232 insists on the remote and local commands, and GPIB refuses them. A socket may be a gateway to either. */
function overRs232(command: string): (transport: Link["transport"]) => string[] {
  return (transport) => (transport === "serial" || transport === "socket" ? [command] : []);
}

export const e3631a = scpiSupply({
  identity: /,\s*E3631A\b/,
  channels: [
    { maxVolts: 6.18, stepVolts: 0.0005, amperes: [0.002, 5.15], limitErrorAmperes: 0.01 },
    { maxVolts: 25.75, stepVolts: 0.0015, amperes: [0.001, 1.03], limitErrorAmperes: 0.004 },
    { minVolts: -25.75, maxVolts: 0, stepVolts: 0.0015, amperes: [0.001, 1.03], limitErrorAmperes: 0.004 },
  ],
  // A disabled output may sit at 0.6 V of the opposite sign.
  safeState: "on-at-zero",
  fallMs: 400,
  serial: { baud: 9600, stopBits: 2 },
  busyMs: 50,
  remote: overRs232("SYST:REM"),
  local: overRs232("SYST:LOC"),
  select: "INST:NSEL",
  master: { query: "OUTP?", switchOn: "OUTP ON" },
  prepare: (channel) => (channel > 1 ? "OUTP:TRAC OFF" : []),
  setVolts: (_, volts) => `VOLT ${volts}`,
  readVolts: () => "VOLT?",
  setAmperes: (_, amperes) => `CURR ${amperes}`,
  readAmperes: () => "CURR?",
  measureVolts: (channel) => `MEAS:VOLT? ${OUTPUTS[channel - 1]}`,
  currentLimited: limitedBySummary,
});
