import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { parseMessage } from "../scpi/syntax.js";
import type { SimSupplyOptions } from "./channel.js";
import { leaveAwkward, simChannels } from "./channel.js";
import { losingHurriedLines } from "./pacing.js";
import { bit, ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [5e-4, 0.005], read: [5e-4, 0.002], limitAmperes: 0.005 };
interface Family {
  readonly identity: string;
  readonly channels: number;
  readonly maxAmperes: number;
  readonly channelSwitch: string;
  readonly masterSwitch: string;
  commands(panel: ScpiPanel): ScpiCommands;
}

/** HMP4040. */
export function simHmp(options: SimSupplyOptions): SimDevice {
  return simFamily(options, {
    identity: `${options.alternate ? "ROHDE&SCHWARZ" : "HAMEG"},HMP4040,SIM000001,HW50020001/SW2.41`,
    channels: 4,
    maxAmperes: 10.01,
    channelSwitch: "OUTPut:SELect",
    masterSwitch: "OUTPut:GENeral",
    commands: (panel) => panel.summary(),
  });
}

/** HMC8043. The other reading shows constant current in another register. */
export function simHmc804x(options: SimSupplyOptions): SimDevice {
  return simFamily(options, {
    identity: "Rohde&Schwarz,HMC8043,SIM000001,HW42000000,SW01.400",
    channels: 3,
    maxAmperes: 3,
    channelSwitch: "OUTPut:CHANnel[:STATe]",
    masterSwitch: "OUTPut:MASTer[:STATe]",
    commands: (panel) => ({
      ...(options.alternate
        ? panel.reading("STATus:QUEStionable:CONDition?", ({ limited }) => (limited ? "2" : "0"))
        : panel.summary()),
      ...panel.setting(
        "[SOURce:]VOLTage:PROTection:STATe",
        (channel, value) => channel.set({ guarded: booleanArgument(value) }),
        ({ state }) => bit(state.guarded),
      ),
    }),
  });
}

/**
 * Left with every channel armed behind an open master switch. Only the first command of a line is run. In the other
 * reading `OUTP ON` leaves the master alone, and in real time hurried commands are lost.
 */
function simFamily(options: SimSupplyOptions, family: Family): SimDevice {
  const { alternate, realtime } = options;
  const rating = {
    maxVolts: 32.05,
    stepVolts: 0.001,
    minAmperes: 0.001,
    maxAmperes: family.maxAmperes,
    maxOverVolts: 32.5,
    accuracy,
  };
  const channels = simChannels(options, 500, Array(family.channels).fill(rating));
  const panel = new ScpiPanel(channels);
  const format = (value: number): string => value.toFixed(alternate ? 4 : 3);
  const setMaster = (master: boolean): void => {
    for (const channel of channels) channel.set({ master });
  };
  for (const channel of channels) {
    leaveAwkward(channel);
    channel.set({ master: false, on: true, overVolts: rating.maxOverVolts });
  }
  const device = scpiDevice({
    identity: family.identity,
    parse: (message) => parseMessage(message).slice(0, 1),
    formatError: (code, text) => `${code},${alternate ? " " : ""}"${text}"`,
    reset: () => panel.reset({ master: false }),
    commands: {
      ...panel.basics(format),
      ...panel.protection(0.1, format),
      ...panel.fuse("FUSE[:STATe]"),
      ...family.commands(panel),
      ...panel.setting(
        family.channelSwitch,
        (channel, value) => channel.set({ on: booleanArgument(value) }),
        ({ state }) => bit(state.on),
      ),
      ...panel.setting(
        family.masterSwitch,
        (_, value) => setMaster(booleanArgument(value)),
        ({ state }) => bit(state.master),
      ),
      ...panel.setting(
        "OUTPut[:STATe]",
        (channel, value) => {
          channel.set({ on: booleanArgument(value) });
          if (channel.state.on && !alternate) setMaster(true);
        },
        ({ live }) => bit(live),
      ),
    },
  });
  return losingHurriedLines(device, alternate && realtime ? 25 : 0);
}
