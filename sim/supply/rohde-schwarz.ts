import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { bit } from "../scpi/replies.js";
import { parseMessage } from "../scpi/syntax.js";
import { type ChannelRating, leaveAwkward, type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { losingHurriedLines } from "./pacing.js";
import { ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [5e-4, 0.005], read: [5e-4, 0.002], limitAmperes: 0.005 };
const RATING = { maxVolts: 32.05, stepVolts: 0.001, minAmperes: 0.001, maxOverVolts: 32.5, accuracy };

interface Family {
  readonly identity: string;
  readonly ratings: ChannelRating[];
  readonly channelSwitch: string;
  readonly masterSwitch: string;
  commands(panel: ScpiPanel): ScpiCommands;
}

/** HMP4040. */
export function simHmp(options: SimSupplyOptions): SimDevice {
  return simFamily(options, {
    identity: `${options.alternate ? "ROHDE&SCHWARZ" : "HAMEG"},HMP4040,SIM000001,HW50020001/SW2.41`,
    ratings: Array(4).fill({ ...RATING, maxAmperes: 10.01 }),
    channelSwitch: "OUTPut:SELect",
    masterSwitch: "OUTPut:GENeral",
    commands: (panel) => ({
      ...panel.summary(),
      "ARBitrary:STARt": ([number]) => panel.numbered(Number(number)).set({ programmed: true }),
      "ARBitrary:STOP": ([number]) => panel.numbered(Number(number)).set({ programmed: false }),
    }),
  });
}

/** HMC8043. The other reading shows constant current in another register. */
export function simHmc804x(options: SimSupplyOptions): SimDevice {
  return simFamily(options, {
    identity: "Rohde&Schwarz,HMC8043,SIM000001,HW42000000,SW01.400",
    ratings: Array(3).fill({ ...RATING, maxAmperes: 3 }),
    channelSwitch: "OUTPut:CHANnel[:STATe]",
    masterSwitch: "OUTPut:MASTer[:STATe]",
    commands: (panel) => ({
      ...(options.alternate
        ? panel.reading("STATus:QUEStionable:CONDition?", ({ limited }) => (limited ? "2" : "0"))
        : panel.summary()),
      ...panel.flag("[SOURce:]VOLTage:PROTection:STATe", "guarded"),
      ...panel.mode("ARBitrary[:STATe]", "programmed"),
      ...panel.mode("[SOURce:]VOLTage:AINPut[:STATe]", "programmed"),
      ...panel.mode("[SOURce:]VOLTage:RAMP[:STATe]", "disconnected"),
      ...panel.mode("SEQuence[:STATe]", "disconnected"),
    }),
  });
}

/**
 * Left with every channel armed behind an open master switch. Only the first command of a line is run. In the other
 * reading `OUTP ON` leaves the master alone, and in real time hurried commands are lost.
 */
function simFamily(options: SimSupplyOptions, family: Family): SimDevice {
  const { alternate, realtime } = options;
  const channels = simChannels(options, 500, family.ratings);
  const panel = new ScpiPanel(channels, (value) => value.toFixed(alternate ? 4 : 3));
  const switchMaster = (_: SimChannel, value: string): void => panel.setAll({ master: booleanArgument(value) });
  const switchOutput = (channel: SimChannel, value: string): void => {
    channel.set({ on: booleanArgument(value) });
    if (channel.state.on && !alternate) panel.setAll({ master: true });
  };
  for (const channel of channels) {
    leaveAwkward(channel);
    channel.set({ master: false, on: true, overVolts: RATING.maxOverVolts });
  }
  const device = scpiDevice({
    identity: family.identity,
    parse: (message) => parseMessage(message).slice(0, 1),
    formatError: (code, text) => `${code},${alternate ? " " : ""}"${text}"`,
    reset: () => panel.reset({ master: false }),
    commands: {
      ...panel.basics(),
      ...panel.protection(0.1),
      ...panel.flag("FUSE[:STATe]", "fused"),
      ...family.commands(panel),
      ...panel.flag(family.channelSwitch, "on"),
      ...panel.setting(family.masterSwitch, switchMaster, ({ state }) => bit(state.master)),
      ...panel.setting("OUTPut[:STATe]", switchOutput, ({ live }) => bit(live)),
    },
  });
  return losingHurriedLines(device, alternate && realtime ? 25 : 0);
}
