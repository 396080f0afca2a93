import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, channelList, choiceArgument, numberArgument } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { bit, scientific } from "../scpi/replies.js";
import { SettingCommands } from "../scpi/settings.js";
import { leaveAwkward, type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [3e-4, 0.005], read: [4e-4, 0.005], limitAmperes: 0.002 };
const LOW = { maxVolts: 6.18, stepVolts: 0.001, minAmperes: 0.002, maxAmperes: 5.15, maxOverVolts: 6.6, accuracy };
const HIGH = { maxVolts: 25.75, stepVolts: 0.001, minAmperes: 0.001, maxAmperes: 1.03, maxOverVolts: 27.5, accuracy };
const seconds = (value: string): number => numberArgument(value, { min: 0, max: 3600 });

/**
 * Keysight E36312A, left tracking with its outputs coupled. The other reading is also left in series, has longer
 * numbers, and calls a tripped output on.
 */
export function simE36312a(options: SimSupplyOptions): SimDevice {
  const channels = simChannels(options, 300, [LOW, HIGH, HIGH]);
  const format = (value: number): string => scientific(value, options.alternate ? 8 : 5);
  const panel = new ScpiPanel(channels, format, (list) => channelList(list, 3).map((number) => channels[number - 1]));
  const outputs = { coupled: true, pairing: options.alternate ? "SER" : "OFF" };
  channels.forEach(leaveAwkward);
  panel.tracking = channels.slice(1);
  const switchOutput = (channel: SimChannel, value: string): void => {
    const paired = outputs.pairing !== "OFF" && channel !== channels[0];
    for (const each of outputs.coupled ? channels : paired ? channels.slice(1) : [channel])
      each.set({ on: booleanArgument(value) });
  };
  return scpiDevice({
    identity: "Keysight Technologies,E36312A,SIM00000001,2.1.0-1.0.4-1.12",
    signed: true,
    reset() {
      Object.assign(outputs, { coupled: false, pairing: "OFF" });
      panel.reset();
    },
    commands: {
      ...panel.basics(),
      ...panel.protection(0.5),
      ...panel.summary(),
      ...panel.flag("[SOURce:]CURRent:PROTection:STATe", "fused"),
      "[SOURce:]CURRent:PROTection:CLEar": ([list]) => void panel.pick(list),
      ...panel.setting("OUTPut[:STATe]", switchOutput, (channel) =>
        bit(options.alternate ? channel.state.on : channel.live),
      ),
      "OUTPut:COUPle:CHANnel": ([value]) => {
        outputs.coupled = choiceArgument(value, ["ALL", "NONE"]) === "ALL";
      },
      ...new SettingCommands(outputs).choice("OUTPut:PAIR", "pairing", ["OFF", "PARallel", "SERies"]),
      ...panel.tracks(),
      ...panel.mode("[SOURce:]VOLTage:SENSe[:SOURce]", "sensesRemotely", ["INTernal", "EXTernal"]),
      ...panel.mode("[SOURce:]VOLTage:MODE", "programmed", ["FIXed", "LIST", "STEP"]),
      ...panel.setting("OUTPut:DELay:RISE", (channel, value) => channel.set({ disconnected: seconds(value) > 0 })),
      ...panel.setting("OUTPut:DELay:FALL", (_, value) => void seconds(value)),
      ABORt: ([list]) => void panel.pick(list),
    },
  });
}
