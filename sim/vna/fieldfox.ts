import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { stringArgument } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware } from "./channel.js";
import { byteOrderCommands, channelCommands, sizedFormatCommands } from "./channel-commands.js";
import { encodeValues } from "./data-format.js";
import { numberedTraceCommands } from "./ena-dialect.js";
import { SettingCommands } from "./settings.js";

const N9914A: Hardware = {
  minHz: 30e3,
  maxHz: 6.5e9,
  maxPoints: 10_001,
  maxAverages: 100,
  ifbwHz: [3, 100e3],
  powerDbm: [-45, 3],
  clamps: true,
  signed: true,
  unswept: 0,
  retuneSeconds: 0.5e-3,
};
const PRESET = { continuous: true, level: "HIGH" };

/** A Keysight FieldFox N9914A. The alternate one is in spectrum mode, and sends its blocks in the other byte order. */
export function simFieldFox(options: SimAnalyserOptions): SimDevice {
  const channel = new Channel(N9914A, options, { littleEndian: !options.alternate, averaging: true });
  const { settings } = channel;
  settings.type = "LIN";
  const panel = { ...PRESET, mode: options.alternate ? "SA" : "NA" };
  const each = new SettingCommands(panel, true, () => channel.sweeper.abort());
  return scpiDevice({
    identity: "Keysight Technologies,N9914A,SIM0000001,A.10.17",
    signed: true,
    guard(header) {
      if (/^(SENS|CALC|SOUR|INIT)[A-Z]*\d|SWE[EP]*:(TYPE|TIME)|^OUTP/i.test(header)) throw new ScpiFault(-113);
      if (panel.mode !== "NA" && /^(CALC|SOUR)|BWID|CORR/i.test(header)) throw new ScpiFault(-113);
    },
    pending: () => channel.sweeper.pending,
    reset() {
      channel.preset();
      Object.assign(panel, PRESET);
    },
    commands: {
      ...channelCommands(channel),
      ...sizedFormatCommands(channel),
      ...byteOrderCommands(channel),
      ...numberedTraceCommands(channel),
      ...each.flag("INITiate:CONTinuous", "continuous"),
      ...each.choice("SOURce:POWer:ALC[:MODE]", "level", ["HIGH", "LOW", "MANual"]),
      ...new SettingCommands(settings, true).flag("[SENSe:]CORRection:USER[:STATe]", "corrected"),
      "INSTrument[:SELect]": ([mode]) => {
        panel.mode = stringArgument(mode);
      },
      "INSTrument[:SELect]?": () => `"${panel.mode}"`,
      "INITiate[:IMMediate]": () => channel.sweep(1),
      "[SENSe:]FREQuency:DATA?": () => encodeValues(channel.frequencies, settings),
      "CALCulate[:SELected]:DATA:SDATa?": () =>
        encodeValues(channel.read(channel.selectedTrace().parameter, panel.continuous), settings),
    },
  });
}
