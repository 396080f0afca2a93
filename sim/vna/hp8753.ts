import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { bit } from "../scpi/replies.js";
import { SettingCommands } from "../scpi/settings.js";
import type { ScpiUnit } from "../scpi/syntax.js";
import { Channel, type Hardware } from "./channel.js";
import { OHMS, SECONDS } from "./processing-commands.js";

const HP8753ES: Hardware = {
  minHz: 30e3,
  maxHz: 6e9,
  maxPoints: 1601,
  maxAverages: 999,
  ifbwHz: [10, 6000],
  powerDbm: [-85, 10],
  dropsCorrection: true,
  referenceIfbwHz: 3000,
};
const HP8720D: Hardware = { ...HP8753ES, minHz: 50e6, maxHz: 20.05e9, ifbwHz: [10, 3000], powerDbm: [-70, 5] };
const POINTS = [3, 11, 21, 26, 51, 101, 201, 401, 801, 1601];
const BANDWIDTHS = [10, 30, 100, 300, 1000, 3000, 3700, 6000];
/** What a test set that cannot reverse measures in place of a reverse parameter. */
const FORWARD: Record<string, string> = { S22: "S11", S12: "S21" };
const PRESET = { held: false, interpolates: false, format: "FORM4" };

/** An HP 8753ES, as it answers through a GPIB gateway. The alternate one is an HP 8720D. */
export function simHp8753(options: SimAnalyserOptions): SimDevice {
  return options.alternate ? hewlettPackard(options, HP8720D, "8720D") : hewlettPackard(options, HP8753ES, "8753ES");
}

/** An HP 8753C with a transmission/reflection test set, which cannot reverse. The alternate one does not tell its test set. */
export function simHp8753c(options: SimAnalyserOptions): SimDevice {
  return hewlettPackard(options, { ...HP8753ES, ifbwHz: [10, 3000] }, "8753C", false);
}

function hewlettPackard(options: SimAnalyserOptions, hardware: Hardware, model: string, reverses = true): SimDevice {
  const { minHz, maxHz, ifbwHz, powerDbm } = hardware;
  const channel = new Channel(hardware, options, { ifbwHz: 3000 });
  const { settings } = channel;
  const [panel, trace] = [channel.panel(PRESET), () => settings.traces[0]];
  const each = new SettingCommands(settings, false, (key) => {
    channel.restart(key);
    if (!panel.interpolates && channel.correctionOf(trace().parameter) === "interpolated") settings.corrected = false;
  });
  const nextOf = (offered: number[]) => (value: number) => offered.find((one) => one >= value) ?? value;
  const frequency = { min: minHz, max: maxHz, unit: "HZ", clamp: true };
  return scpiDevice({
    identity: `HEWLETT PACKARD,${model},0,7.74`,
    parse,
    formatError: (code) => (code === 0 ? '0,"NO ERRORS"' : '33,"SYNTAX ERROR"'),
    pending: () => channel.sweeper.pending,
    reset: () => channel.preset(),
    commands: {
      "CORR?": () => bit(channel.correctionOf(trace().parameter) !== "off"),
      ...each.number("STAR", "startHz", frequency, Math.round),
      ...each.number("STOP", "stopHz", frequency, Math.round),
      ...each.number("POIN", "points", { min: 3, max: 1601, clamp: true }, nextOf(POINTS)),
      ...each.number("IFBW", "ifbwHz", { min: ifbwHz[0], max: ifbwHz[1], clamp: true }, nextOf(BANDWIDTHS)),
      ...each.number("POWE", "powerDbm", { min: powerDbm[0], max: powerDbm[1], clamp: true }),
      ...choices(() => settings, "type", { LINFREQ: "LIN", LOGFREQ: "LOG", LISFREQ: "SEGM" }),
      ...choices(() => settings, "averaging", { AVEROON: true, AVEROOFF: false }),
      ...choices(trace, "parameter", { S11: "S11", S12: "S12", S21: "S21", S22: "S22" }),
      ...choices(() => panel, "interpolates", { CORION: true, CORIOFF: false }),
      ...choices(() => panel, "format", { FORM3: "FORM3", FORM4: "FORM4" }),
      ...choices(() => panel, "held", { HOLD: true, CONT: false }),
      ...choices(() => settings, "extended", { POREON: true, POREOFF: false }),
      ...choices(() => settings, "offsetsFrequency", { FREQOFFSON: true, FREQOFFSOFF: false }),
      ...choices(() => settings, "sourceOn", { SOUPON: true, SOUPOFF: false }),
      ...channel.stimulus.number("SETZ", "systemOhms", OHMS),
      ...channel.stimulus.number("PORT1", "port1Seconds", SECONDS),
      "TESS?": !reverses && options.alternate ? undefined : () => bit(reverses),
      CORRON: () => void Object.assign(settings, { corrected: true }),
      CORROFF: () => void Object.assign(settings, { corrected: false }),
      PRES: () => channel.preset(),
      SING: () => {
        panel.held = true;
        channel.sweep(1);
      },
      "SWET?": () => `${channel.sweepSeconds}`,
      OUTPLIML: () => Array.from(channel.frequencies, (hz) => `${hz.toExponential(15)}, -1, 0, 0`).join("\n"),
      OUTPDATA: () => {
        const { parameter } = trace();
        const values = channel.read(reverses ? parameter : (FORWARD[parameter] ?? parameter), !panel.held);
        if (panel.format === "FORM4")
          return Array.from(channel.frequencies, (_, at) => values.slice(2 * at, 2 * at + 2)).join("\n");
        const header = Buffer.of(...Buffer.from("#A"), values.byteLength >> 8, values.byteLength & 0xff);
        return Buffer.concat([header, Buffer.from(values.buffer).swap64()]);
      },
    },
  });
}

type Choices<State> = Record<string, State[keyof State]>;

/** Commands that each choose one value of a setting, and whose queries answer 1 while it is chosen. */
function choices<State extends object>(state: () => State, key: keyof State, values: Choices<State>): ScpiCommands {
  const commands = Object.entries(values).flatMap(([name, value]) => [
    [name, () => void Object.assign(state(), { [key]: value })],
    [`${name.replace(/ON$/, "")}?`, () => bit(state()[key] === value)],
  ]);
  return Object.fromEntries(commands);
}

/** There is no command tree. `OPC?` waits for the command after it, and `OUTPERRO` reads the error queue. */
function parse(message: string): ScpiUnit[] {
  const reordered = message.replace(/OPC\?;([^;]+)/i, "$1;*OPC?").replace(/OUTPERRO/i, "SYST:ERR?");
  const commands = reordered.split(";").filter((command) => command.trim() !== "");
  return commands.map((command) => command.trim().split(/ +/)).map(([header, ...args]) => ({ header, args }));
}
