import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { stringArgument } from "../scpi/arguments.js";
import { SettingCommands } from "../scpi/settings.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware } from "./channel.js";
import { scpiAnalyser, sizedFormatCommands } from "./channel-commands.js";
import { numberedTraceCommands } from "./ena-dialect.js";
import { referenceCommands, traceFunctionCommands } from "./processing-commands.js";

const N9914A: Hardware = {
  minHz: 30e3,
  maxHz: 6.5e9,
  maxPoints: 10_001,
  maxAverages: 100,
  ifbwHz: [3, 100e3],
  powerDbm: [-45, 3],
  signed: true,
  retuneSeconds: 0.5e-3,
};

/** A Keysight FieldFox N9914A. The alternate one is in spectrum mode, and sends its blocks in the other byte order. */
export function simFieldFox(options: SimAnalyserOptions): SimDevice {
  const channel = new Channel(N9914A, options, { littleEndian: !options.alternate, averaging: true });
  const { settings } = channel;
  settings.type = "LIN";
  const panel = channel.panel({ continuous: true, level: "HIGH" });
  let mode = options.alternate ? "SA" : "NA";
  const each = new SettingCommands(panel, true, () => channel.sweeper.abort());
  return scpiAnalyser(channel, {
    identity: "Keysight Technologies,N9914A,SIM0000001,A.10.17",
    guard(header) {
      if (/^(SENS|CALC|SOUR|INIT)[A-Z]*\d|SWE[EP]*:(TYPE|TIME)|^OUTP/i.test(header)) throw new ScpiFault(-113);
      if (mode !== "NA" && /^(CALC|SOUR)|BWID|CORR/i.test(header)) throw new ScpiFault(-113);
    },
    commands: {
      ...sizedFormatCommands(channel),
      ...numberedTraceCommands(channel),
      ...referenceCommands(channel, ""),
      ...traceFunctionCommands(channel),
      ...each.flag("INITiate:CONTinuous", "continuous"),
      ...each.choice("SOURce:POWer:ALC[:MODE]", "level", ["HIGH", "LOW", "MANual"]),
      ...new SettingCommands(settings, true).flag("[SENSe:]CORRection:USER[:STATe]", "corrected"),
      "INSTrument[:SELect]": ([name]) => {
        mode = stringArgument(name);
      },
      "INSTrument[:SELect]?": () => `"${mode}"`,
      "INITiate[:IMMediate]": () => channel.sweep(1),
      "[SENSe:]FREQuency:DATA?": () => channel.encode(channel.frequencies),
      "CALCulate[:SELected]:DATA:SDATa?": () => {
        const { parameter, functions } = channel.selectedTrace();
        return channel.encode(channel.read(parameter, panel.continuous, functions));
      },
    },
  });
}
