import { limitedBySummary, type ScpiSupplyChannel, type ScpiSupplyDescription } from "./scpi-description.js";
import { scpiSupply } from "./scpi-supply.js";

/** The E36313A gives twice the current. */
function model(identity: RegExp, scale: number): ScpiSupplyDescription {
  const low: ScpiSupplyChannel = {
    maxVolts: 6.18,
    stepVolts: 0.001,
    amperes: [0.002, 5.15 * scale],
    limitErrorAmperes: 0.003,
    overVolts: [0.5, 6.6],
  };
  const high: ScpiSupplyChannel = {
    maxVolts: 25.75,
    stepVolts: 0.001,
    amperes: [0.001, 1.03 * scale],
    limitErrorAmperes: 0.002,
    overVolts: [0.5, 27.5],
  };
  return {
    identity,
    channels: [low, high, high],
    safeState: "off",
    fallMs: 300,
    local: () => "SYST:LOC",
    // Coupled outputs switch together; paired or tracking ones share a voltage.
    prepare: async (channel, ask) => [
      "OUTP:COUP:CHAN NONE",
      ...(channel > 1 && (await ask.word("OUTP:PAIR?", ["OFF", "PAR", "SER"])) !== "OFF" ? ["OUTP:PAIR OFF"] : []),
      ...(channel > 1 && (await ask.flag("OUTP:TRAC?")) ? ["OUTP:TRAC OFF"] : []),
    ],
    disarm: (channel) =>
      ["ABOR ", "VOLT:MODE FIX,", "OUTP:DEL:RISE 0,", "OUTP:DEL:FALL 0,", "CURR:PROT:STAT OFF,", "CURR:PROT:CLE "].map(
        (command) => `${command}(@${channel})`,
      ),
    remoteSense: {
      switchOff: (channel) => `VOLT:SENS:SOUR INT,(@${channel})`,
      isOn: async (channel, ask) => (await ask.word(`VOLT:SENS:SOUR? (@${channel})`, ["INT", "EXT"])) === "EXT",
    },
    setVolts: (channel, volts) => `VOLT ${volts},(@${channel})`,
    readVolts: (channel) => `VOLT? (@${channel})`,
    setAmperes: (channel, amperes) => `CURR ${amperes},(@${channel})`,
    readAmperes: (channel) => `CURR? (@${channel})`,
    setOverVolts: (channel, volts) => `VOLT:PROT ${volts},(@${channel})`,
    output: (channel, on) => `OUTP ${on ? 1 : 0},(@${channel})`,
    isOn: (channel, ask) => ask.flag(`OUTP? (@${channel})`),
    measureVolts: (channel) => `MEAS:VOLT? (@${channel})`,
    currentLimited: limitedBySummary,
    tripped: (channel, ask) => ask.flag(`VOLT:PROT:TRIP? (@${channel})`),
    clearTrip: (channel) => `VOLT:PROT:CLE (@${channel})`,
  };
}

export const e36312a = scpiSupply(model(/,\s*E36312A\b/, 1), model(/,\s*E36313A\b/, 2));
