import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { bit } from "../scpi/replies.js";
import { ScpiFault } from "../scpi/status.js";
import { leaveAwkward, type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { losingHurriedLines } from "./pacing.js";
import { ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [5e-4, 0.02], read: [5e-4, 0.01], limitAmperes: 0.01 };
const NAMES = ["CH1", "CH2", "CH3"];
const format = (value: number): string => value.toFixed(3);
const HIGH = { maxVolts: 32, stepVolts: 0.01, maxAmperes: 3.2, maxOverVolts: 33, accuracy };

/** Rigol DP832. The other reading answers 1 and 0 for words, wants CR LF, and in real time loses hurried commands. */
export function simDp832(options: SimSupplyOptions): SimDevice {
  const { alternate, realtime } = options;
  const channels = simChannels(options, 400, [HIGH, HIGH, { ...HIGH, maxVolts: 5.3, maxOverVolts: 5.5 }]);
  const panel: ScpiPanel = new ScpiPanel(channels, format, (name) => [panel.named(name, NAMES)]);
  const say = (value: boolean, yes = "ON", no = "OFF"): string => (alternate ? bit(value) : value ? yes : no);
  const track = (channel: SimChannel, value: string): void => {
    if (channel === channels[2]) throw new ScpiFault(-221);
    panel.tracking = booleanArgument(value) ? channels.slice(0, 2) : [];
  };
  channels.forEach(leaveAwkward);
  panel.tracking = channels.slice(0, 2);
  let beeper = true;
  const device = scpiDevice({
    identity: "RIGOL TECHNOLOGIES,DP832,SIM0000000001,00.01.14",
    messageEnd: alternate ? /\r\n/ : /\n/,
    reset: () => panel.reset({ guarded: false, amperes: 3 }),
    commands: {
      ...panel.basics(),
      ...panel.reading("MEASure:POWEr[:DC]?", (channel) => format(channel.measuredVolts * channel.measuredAmperes)),
      ...channelFirst(panel.flag("OUTPut[:STATe]", "on", ({ live }) => say(live))),
      ...channelFirst(panel.flag("OUTPut:OVP[:STATe]", "guarded", ({ state }) => say(state.guarded))),
      ...channelFirst(panel.overVolts("OUTPut:OVP:VALue", 0.01)),
      ...channelFirst(panel.setting("OUTPut:TRACk", track, (channel) => say(panel.tracking.includes(channel)))),
      ...panel.reading("OUTPut:OVP:QUEStion|ALARm?", ({ state }) => say(state.tripped, "YES", "NO")),
      ...panel.reading("OUTPut:MODE?", ({ live, limited }) => (limited ? "CC" : live ? "CV" : "UR")),
      ...panel.flag("OUTPut:OCP[:STATe]", "fused"),
      ...panel.mode("TIMEr[:STATe]", "programmed"),
      ...panel.mode("DELAY[:STATe]", "disconnected"),
      "OUTPut:OCP:CLEAR": () => {},
      "OUTPut:OVP:CLEAR": ([name]) => panel.pick(name)[0].set({ tripped: false, on: false }),
      "SYSTem:BEEPer[:STATe]": ([value]) => {
        beeper = booleanArgument(value);
      },
      "SYSTem:BEEPer[:STATe]?": () => say(beeper),
    },
  });
  return losingHurriedLines(device, alternate && realtime ? 60 : 0);
}

/** The same setting and its query, with the channel, where given, before the value. */
function channelFirst(setting: ScpiCommands): ScpiCommands {
  const [[header, write]] = Object.entries(setting);
  return { ...setting, [header]: (args) => write?.(args.length > 1 ? [args[args.length - 1], args[0]] : args, []) };
}
