import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { choiceArgument } from "../scpi/arguments.js";
import { scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { Channel, type Hardware } from "./channel.js";
import { byteOrderCommands, channelCommands, onlyFirstChannel } from "./channel-commands.js";
import { encodeValues } from "./data-format.js";
import { numberedTraceCommands } from "./ena-dialect.js";
import { SettingCommands } from "./settings.js";

const MS46522B: Hardware = {
  minHz: 50e3,
  maxHz: 8.5e9,
  maxPoints: 20_001,
  maxAverages: 1024,
  ifbwHz: [10, 500e3],
  powerDbm: [-30, 15],
  clamps: true,
  signed: false,
  unswept: 0,
};
const PRESET = { hold: "CONT", source: "INT", cw: false, secondPortDbm: 0 };

/** An Anritsu ShockLine MS46522B. The alternate one is an MS46122B, with no power in dBm and data only as text. */
export function simShockLine(options: SimAnalyserOptions): SimDevice {
  const { alternate = false } = options;
  const channel = new Channel(MS46522B, options, { littleEndian: true });
  const { settings } = channel;
  settings.bits = 0;
  const panel = { ...PRESET };
  const each = new SettingCommands(panel, false, () => channel.sweeper.abort());
  const power = { min: MS46522B.powerDbm[0], max: MS46522B.powerDbm[1], clamp: true };
  /** Text comes in a block too, with a line per point. */
  const encode = (values: Float64Array, perLine: number): string | Uint8Array => {
    if (settings.bits !== 0) return encodeValues(values, settings, 9);
    const text = Array.from(values, (value, at) => value.toExponential(11) + ((at + 1) % perLine ? "," : "\n")).join(
      "",
    );
    return `#9${`${text.length}`.padStart(9, "0")}${text}`;
  };
  return scpiDevice({
    identity: `ANRITSU,${alternate ? "MS46122B" : "MS46522B"},SIM0001,V2023.4.1`,
    formatError: (code, text) => (code === 0 ? "No Error" : `${code}, ${text}`),
    guard(header) {
      onlyFirstChannel(header);
      if (/^OUTP|SWE[EP]*:TIME/i.test(header)) throw new ScpiFault(-113);
    },
    pending: () => channel.sweeper.pending,
    reset() {
      channel.preset();
      Object.assign(panel, PRESET);
    },
    commands: {
      ...channelCommands(channel),
      ...byteOrderCommands(channel),
      ...numberedTraceCommands(channel),
      ...each.choice("SENSe#:HOLD:FUNCtion", "hold", ["CONTinuous", "HOLD"]),
      ...each.choice("TRIGger[:SEQuence]:SOURce", "source", ["INTernal", "EXTernal"]),
      ...each.flag("SENSe#:SWEep:CW[:STATe]", "cw"),
      ...new SettingCommands(settings, false).number("SOURce#:POWer:PORT1", "powerDbm", power),
      ...each.number("SOURce#:POWer:PORT2", "secondPortDbm", power),
      ...(alternate && { "SOURce#:POWer:PORT1": undefined, "SOURce#:POWer:PORT1?": () => "HIGH" }),
      "FORMat:DATA": ([type]) => {
        settings.bits = choiceArgument(type, alternate ? ["ASCii"] : ["ASCii", "REAL"]) === "REAL" ? 64 : 0;
      },
      "FORMat:DATA?": () => (settings.bits ? "REAL" : "ASC"),
      "TRIGger[:SEQuence]:SINGle": () => channel.sweep(1),
      "SENSe#:FREQuency:DATA?": () => encode(channel.frequencies, 1),
      "CALCulate#:PARameter#:DATA:SDATa?": (_, [, number]) => {
        const trace = settings.traces[number - 1];
        if (!trace) throw new ScpiFault(-114);
        return encode(channel.read(trace.parameter, panel.hold === "CONT"), 2);
      },
    },
  });
}
