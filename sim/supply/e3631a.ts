import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { bit, scientific } from "../scpi/replies.js";
import { ScpiFault } from "../scpi/status.js";
import { leaveAwkward, type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [5e-4, 0.02], read: [5e-4, 0.01], limitAmperes: 0.004 };
const LOW_ACCURACY: Accuracy = { set: [1e-3, 0.005], read: [1e-3, 0.005], limitAmperes: 0.01 };
const NAMES = ["P6V", "P25V", "N25V"];

/**
 * Agilent E3631A on RS-232, left on at 0 V, whose disabled outputs sit at 0.4 V of the wrong sign. The other reading is
 * one on GPIB, left off with voltages set, whose disabled outputs happen to sit at 0 V.
 */
export function simE3631a(options: SimSupplyOptions): SimDevice {
  const gpib = options.alternate === true;
  const offVolts = gpib ? 0 : 0.4;
  const channels = simChannels(options, 400, [
    { maxVolts: 6.18, stepVolts: 0.0005, maxAmperes: 5.15, offVolts: 0 - offVolts, accuracy: LOW_ACCURACY },
    { maxVolts: 25.75, stepVolts: 0.0015, maxAmperes: 1.03, offVolts: 0 - offVolts, accuracy },
    { minVolts: -25.75, maxVolts: 0, stepVolts: 0.0015, maxAmperes: 1.03, offVolts, accuracy },
  ]);
  const format = (value: number): string => scientific(value, 8);
  const panel = new ScpiPanel(channels, format);
  const metered = (name: string | undefined): SimChannel => (name ? panel.named(name, NAMES) : panel.selected);
  let remote = false;
  const control = (taken: boolean) => (): void => {
    if (gpib) throw new ScpiFault(514, "Command allowed only with RS-232");
    remote = taken;
  };
  for (const channel of channels) gpib ? leaveAwkward(channel) : channel.set({ on: true });
  panel.tracking = channels.slice(1);
  return scpiDevice({
    identity: "HEWLETT-PACKARD,E3631A,0,2.1-5.0-1.0",
    signed: true,
    replyTerminator: gpib ? "\n" : "\r\n",
    reset: () => panel.reset(),
    powerOn() {
      remote = false;
    },
    guard(header) {
      if (!gpib && !remote && !/^SYST(EM)?:REM/i.test(header)) throw new ScpiFault(550, "Command not allowed in local");
    },
    commands: {
      "MEASure[:VOLTage][:DC]?": ([name]) => format(metered(name).measuredVolts),
      "MEASure:CURRent[:DC]?": ([name]) => format(metered(name).measuredAmperes),
      "SYSTem:REMote": control(true),
      "SYSTem:LOCal": control(false),
      ...panel.basics(),
      ...panel.summary(),
      "INSTrument[:SELect]": ([name]) => {
        panel.selected = panel.named(name, NAMES);
      },
      "OUTPut[:STATe]": ([value, list]) => {
        if (list !== undefined) throw new ScpiFault(-108);
        panel.setAll({ on: booleanArgument(value) });
      },
      "OUTPut[:STATe]?": () => bit(channels[0].live),
      ...panel.tracks(),
    },
  });
}
