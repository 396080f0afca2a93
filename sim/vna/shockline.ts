import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { SettingCommands } from "../scpi/settings.js";
import { Channel, type Hardware } from "./channel.js";
import { namedFormatCommands, scpiAnalyser } from "./channel-commands.js";
import { numberedTraceCommands } from "./ena-dialect.js";
import { OHMS, SECONDS, traceFunctionCommands } from "./processing-commands.js";

const MS46522B: Hardware = {
  minHz: 50e3,
  maxHz: 8.5e9,
  maxPoints: 20_001,
  maxAverages: 1024,
  ifbwHz: [10, 500e3],
  powerDbm: [-30, 15],
  countDigits: 9,
};

/** An Anritsu ShockLine MS46522B. The alternate one is an MS46122B, with no power in dBm, data only as text, and errors with no number. */
export function simShockLine(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const channel = new Channel({ ...MS46522B, strict: alternate }, options, {
    littleEndian: true,
    extended: true,
    portsCoupled: false,
  });
  const { settings } = channel;
  settings.bits = 0;
  const panel = channel.panel({ hold: "CONT", source: "INT", cw: false });
  const each = new SettingCommands(panel, false, () => channel.sweeper.abort());
  const power = { min: MS46522B.powerDbm[0], max: MS46522B.powerDbm[1], clamp: true };
  /** Text comes in a block too, with a line per point. */
  const encode = (values: Float64Array, perLine: number): string | Uint8Array => {
    if (settings.bits !== 0) return channel.encode(values);
    const separator = (at: number): string => ((at + 1) % perLine ? "," : "\n");
    const text = Array.from(values, (value, at) => value.toExponential(11) + separator(at)).join("");
    return `#9${`${text.length}`.padStart(9, "0")}${text}`;
  };
  return scpiAnalyser(channel, {
    identity: `ANRITSU,${alternate ? "MS46122B" : "MS46522B"},SIM0001,V2023.4.1`,
    formatError: (code, text) => (code === 0 ? "No Error" : alternate ? text : `${code}, ${text}`),
    commands: {
      "OUTPut#[:STATe]": undefined,
      "OUTPut#[:STATe]?": undefined,
      "[SENSe#:]SWEep:TIME?": undefined,
      ...numberedTraceCommands(channel),
      ...each.choice("SENSe#:HOLD:FUNCtion", "hold", ["CONTinuous", "HOLD"]),
      ...each.choice("TRIGger[:SEQuence]:SOURce", "source", ["INTernal", "EXTernal"]),
      ...each.flag("SENSe#:SWEep:CW[:STATe]", "cw"),
      ...new SettingCommands(settings).number("SOURce#:POWer:PORT1", "powerDbm", power),
      ...new SettingCommands(settings).number("SOURce#:POWer:PORT2", "port2Dbm", power),
      ...channel.stimulus.number("CALCulate#:REFerence:EXTension:PORT1:TIMe", "port1Seconds", SECONDS),
      ...channel.stimulus.number("CALCulate#:REFerence:EXTension:PORT2:TIMe", "port2Seconds", SECONDS),
      ...channel.stimulus.number("SENSe#:CORRection:COLLect:REFerence:Z0", "systemOhms", OHMS),
      ...channel.stimulus.flag("CALCulate#:FSIMulator:NETWork[:STATe]", "deembeds"),
      ...channel.stimulus.flag("CALCulate#:IMPedance:TRANsformation[:STATe]", "convertsPorts"),
      ...channel.stimulus.number("CALCulate#:IMPedance:TRANsformation:PORT1:R0", "port1Ohms", OHMS),
      ...traceFunctionCommands(channel),
      ...(alternate && { "SOURce#:POWer:PORT1": undefined, "SOURce#:POWer:PORT1?": () => "HIGH" }),
      ...namedFormatCommands(channel, alternate ? ["ASCii"] : ["ASCii", "REAL"]),
      "TRIGger[:SEQuence]:SINGle": () => channel.sweep(1),
      "SENSe#:FREQuency:DATA?": () => encode(channel.frequencies, 1),
      "CALCulate#:PARameter#:DATA:SDATa?": (_, [, number]) => {
        const { parameter, functions } = channel.numberedTrace(number);
        return encode(channel.read(parameter, panel.hold === "CONT", functions), 2);
      },
    },
  });
}
