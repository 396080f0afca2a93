import type { SimDevice, SimSupplyOptions } from "../device.js";
import { booleanArgument, channelList } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { leaveAwkward, type SimChannel, simChannels } from "./channel.js";
import { bit, ScpiPanel, scientific } from "./scpi-panel.js";

const LOW = { maxVolts: 6.18, stepVolts: 0.001, minAmperes: 0.002, maxAmperes: 5.15, maxOverVolts: 6.6 };
const HIGH = { maxVolts: 25.75, stepVolts: 0.001, minAmperes: 0.001, maxAmperes: 1.03, maxOverVolts: 27.5 };

/** Keysight E36312A. The other reading has longer numbers, and a tripped output that still reads as on. */
export function simE36312a(options: SimSupplyOptions): SimDevice {
  const channels = simChannels(options, 300, [LOW, HIGH, HIGH]);
  const panel = new ScpiPanel(channels, (list): SimChannel[] =>
    list === undefined ? [panel.selected] : channelList(list, 3).map((number) => channels[number - 1]),
  );
  const format = (value: number): string => scientific(value, options.alternate ? 8 : 5);
  channels.forEach(leaveAwkward);
  panel.tracking = channels.slice(1);
  return scpiDevice({
    identity: "Keysight Technologies,E36312A,SIM00000001,2.1.0-1.0.4-1.12",
    signed: true,
    reset: () => panel.reset(),
    commands: {
      ...panel.basics(format),
      ...panel.protection(0.5, format),
      ...panel.summary(),
      ...panel.setting(
        "OUTPut[:STATe]",
        (channel, value) => channel.set({ on: booleanArgument(value) }),
        (channel) => bit(options.alternate ? channel.state.on : channel.live),
      ),
      "OUTPut:TRACk[:STATe]": ([value]) => {
        panel.tracking = booleanArgument(value) ? channels.slice(1) : [];
      },
      "OUTPut:TRACk[:STATe]?": () => bit(panel.tracking.length > 0),
    },
  });
}
