import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, choiceArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import type { SimSupplyOptions } from "./channel.js";
import { leaveAwkward, type SimChannel, simChannels } from "./channel.js";
import { losingHurriedLines } from "./pacing.js";
import { bit, ScpiPanel, setOverVolts } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [5e-4, 0.02], read: [5e-4, 0.01], limitAmperes: 0.01 };
const NAMES = ["CH1", "CH2", "CH3"];
const HIGH = { maxVolts: 32, stepVolts: 0.01, minAmperes: 0, maxAmperes: 3.2, maxOverVolts: 33, accuracy };

/** Rigol DP832. The other reading answers 1 and 0 for words, wants CR LF, and in real time loses hurried commands. */
export function simDp832(options: SimSupplyOptions): SimDevice {
  const { alternate, realtime } = options;
  const channels = simChannels(options, 400, [HIGH, HIGH, { ...HIGH, maxVolts: 5.3, maxOverVolts: 5.5 }]);
  const named = (name: string | undefined): SimChannel =>
    name === undefined ? panel.selected : channels[NAMES.indexOf(choiceArgument(name, NAMES))];
  const panel: ScpiPanel = new ScpiPanel(channels, (name) => [named(name)]);
  const say = (value: boolean, yes = "ON", no = "OFF"): string => (alternate ? bit(value) : value ? yes : no);
  // Here the channel, where given, comes before the value.
  const setting = (
    header: string,
    write: (channel: SimChannel, value: string | undefined) => void,
    read: (channel: SimChannel) => string,
  ): ScpiCommands => ({
    [header]: (args) => write(named(args.length > 1 ? args[0] : undefined), args.at(-1)),
    ...panel.reading(`${header}?`, read),
  });
  channels.forEach(leaveAwkward);
  panel.tracking = channels.slice(0, 2);
  let beeper = true;
  const device = scpiDevice({
    identity: "RIGOL TECHNOLOGIES,DP832,SIM0000000001,00.01.14",
    messageEnd: alternate ? /\r\n/ : /\n/,
    reset: () => panel.reset({ guarded: false, amperes: 3 }),
    commands: {
      ...panel.basics((value) => value.toFixed(3)),
      ...panel.reading("MEASure:POWEr[:DC]?", (channel) =>
        (channel.measuredVolts * channel.measuredAmperes).toFixed(3),
      ),
      ...setting(
        "OUTPut[:STATe]",
        (channel, value) => channel.set({ on: booleanArgument(value) }),
        ({ live }) => say(live),
      ),
      ...setting(
        "OUTPut:OVP[:STATe]",
        (channel, value) => channel.set({ guarded: booleanArgument(value) }),
        ({ state }) => say(state.guarded),
      ),
      ...setting(
        "OUTPut:OVP:VALue",
        (channel, value) => setOverVolts(channel, value, 0.01),
        ({ state }) => state.overVolts.toFixed(3),
      ),
      ...setting(
        "OUTPut:TRACk",
        (channel, value) => {
          if (channel === channels[2]) throw new ScpiFault(-221);
          panel.tracking = booleanArgument(value) ? channels.slice(0, 2) : [];
        },
        (channel) => say(panel.tracking.includes(channel)),
      ),
      ...panel.reading("OUTPut:OVP:QUEStion|ALARm?", ({ state }) => say(state.tripped, "YES", "NO")),
      ...panel.reading("OUTPut:MODE?", ({ live, limited }) => (limited ? "CC" : live ? "CV" : "UR")),
      ...panel.fuse("OUTPut:OCP[:STATe]"),
      "OUTPut:OCP:CLEAR": () => {},
      "OUTPut:OVP:CLEAR": ([name]) => named(name).set({ tripped: false, on: false }),
      "SYSTem:BEEPer[:STATe]": ([value]) => {
        beeper = booleanArgument(value);
      },
      "SYSTem:BEEPer[:STATe]?": () => say(beeper),
    },
  });
  return losingHurriedLines(device, alternate && realtime ? 60 : 0);
}
