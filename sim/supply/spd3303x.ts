import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, numberArgument } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { parseMessage } from "../scpi/syntax.js";
import { leaveAwkward, type SimChannel, type SimSupplyOptions, simChannels } from "./channel.js";
import { losingHurriedLines } from "./pacing.js";
import { ScpiPanel } from "./scpi-panel.js";

const accuracy: Accuracy = { set: [3e-4, 0.01], read: [3e-4, 0.01], limitAmperes: 0.01 };
const NAMES = ["CH1", "CH2"];
/** The status word's code for each argument of OUTP:TRACK: independent, series, parallel. */
const TRACKING_CODES = [1, 3, 2];

/** Siglent SPD3303X, left in series tracking. The other reading is the coarser X-E, left in parallel. */
export function simSpd3303x(options: SimSupplyOptions): SimDevice {
  const rating = { maxVolts: 32, stepVolts: options.alternate ? 0.01 : 0.001, maxAmperes: 3.2, accuracy };
  const channels = simChannels(options, 400, [rating, rating]);
  const format = (value: number): string => value.toFixed(options.alternate ? 2 : 3);
  const panel: ScpiPanel = new ScpiPanel(channels, format, (name) => [panel.named(name, NAMES)]);
  let mode = 0;
  const track = (next: number): void => {
    mode = next;
    panel.tracking = next === 0 ? [] : channels;
    panel.setAll({ on: false });
  };
  const bits = (from: number, flag: (channel: SimChannel) => boolean): number =>
    channels.reduce((word, channel, index) => word | (Number(flag(channel)) << (from + index)), 0);
  channels.forEach(leaveAwkward);
  track(options.alternate ? 2 : 1);
  const device = scpiDevice({
    identity: `Siglent Technologies,SPD3303X${options.alternate ? "-E" : ""},SIM00000000001,1.01.01.02.05,V3.0`,
    messageEnd: /[\n\0]/,
    parse: (message) => (message.endsWith("\r") ? [{ header: "", args: [] }] : parseMessage(message).slice(0, 1)),
    formatError: (code, text) => (code === 0 ? "0 No Error" : `${code} ${text}`),
    reset() {
      panel.reset();
      track(0);
    },
    commands: {
      "*OPC?": undefined,
      "*RST": undefined,
      "*CLS": undefined,
      ...panel.volts("CH#:VOLTage"),
      ...panel.amperes("CH#:CURRent"),
      ...panel.reading("MEASure:VOLTage?", (channel) => format(channel.measuredVolts)),
      ...panel.reading("MEASure:CURRent?", (channel) => format(channel.measuredAmperes)),
      OUTPut: ([name, value]) => {
        const switched = mode === 0 ? [panel.named(name, NAMES)] : channels;
        for (const channel of switched) channel.set({ on: booleanArgument(value) });
      },
      "OUTPut:TRACK": ([value]) => {
        const next = numberArgument(value, { min: 0, max: 2 });
        if (!Number.isInteger(next)) throw new ScpiFault(-224);
        track(next);
      },
      TIMEr: ([name, value]) => panel.named(name, NAMES).set({ programmed: booleanArgument(value) }),
      "SYSTem:STATus?": () => {
        const word = bits(0, ({ limited }) => limited) | (TRACKING_CODES[mode] << 2) | bits(4, ({ live }) => live);
        const timers = bits(6, ({ state }) => state.programmed);
        return `0x${(word | timers | 0x200).toString(16).padStart(4, "0")}`;
      },
    },
  });
  return losingHurriedLines(device, options.realtime ? 50 : 0);
}
