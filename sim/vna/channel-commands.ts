import type { SimDevice } from "../device.js";
import { booleanArgument, choiceArgument, type NumberRule, numberArgument } from "../scpi/arguments.js";
import { type ScpiCommands, type ScpiInstrument, scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { keepOrdered } from "./axis.js";
import type { Channel, ChannelSettings } from "./channel.js";

const IFBW_STEPS = [1, 1.5, 2, 3, 5, 7, 10];
const FORMATS: Record<string, 0 | 32 | 64> = { ASC: 0, REAL: 64, REAL32: 32 };

/** A SCPI analyser: the commands that all of them share, and then those of its `dialect`. */
export function scpiAnalyser(channel: Channel, dialect: Omit<ScpiInstrument, "reset">): SimDevice {
  return scpiDevice({
    guard: onlyFirstChannel,
    ...dialect,
    signed: channel.hardware.signed,
    pending: () => channel.sweeper.pending,
    reset: () => channel.preset(),
    commands: { ...channelCommands(channel), ...dialect.commands },
  });
}

/** Only channel 1 exists. */
export function onlyFirstChannel(header: string): void {
  if (/^(SENS|CALC|SOUR|INIT)[A-Z]*(?!1\b)\d/i.test(header)) throw new ScpiFault(-114);
}

function frequencyRule({ hardware }: Channel): NumberRule {
  return { min: hardware.minHz, max: hardware.maxHz, unit: "HZ", clamp: !hardware.strict };
}

/** The stimulus, averaging, correction and byte order. */
function channelCommands(channel: Channel): ScpiCommands {
  const { hardware, settings, stimulus: each } = channel;
  const { ifbwHz, powerDbm, swapsByteOrder = false } = hardware;
  const clamp = !hardware.strict;
  const ifbwRule = { min: ifbwHz[0], max: ifbwHz[1], unit: "HZ", clamp };
  const powerRule = { min: powerDbm[0], max: powerDbm[1], unit: "DBM", clamp };
  return {
    ...each.choice("[SENSe#:]SWEep:TYPE", "type", ["LINear", "LOGarithmic", "SEGMent"]),
    ...each.number("[SENSe#:]FREQuency:STARt", "startHz", frequencyRule(channel), Math.round),
    ...each.number("[SENSe#:]FREQuency:STOP", "stopHz", frequencyRule(channel), Math.round),
    ...each.integer("[SENSe#:]SWEep:POINts", "points", { min: 2, max: hardware.maxPoints, clamp }),
    ...each.number("[SENSe#:]BANDwidth|BWIDth[:RESolution]", "ifbwHz", ifbwRule, roundIfbwUp),
    ...each.number("SOURce#:POWer[1][:LEVel][:IMMediate][:AMPLitude]", "powerDbm", powerRule, (dbm) => +dbm.toFixed(2)),
    ...each.flag("OUTPut#[:STATe]", "sourceOn"),
    ...each.flag("[SENSe#:]AVERage[:STATe]", "averaging"),
    ...each.integer("[SENSe#:]AVERage:COUNt", "averages", { min: 1, max: hardware.maxAverages, clamp }),
    ...each.flag("[SENSe#:]CORRection[:STATe]", "corrected"),
    "[SENSe#:]AVERage:CLEar": () => {
      channel.sweeper.averaged = 0;
    },
    "[SENSe#:]SWEep:TIME?": () => each.real(channel.sweepSeconds),
    "FORMat:BORDer": ([order]) => {
      settings.littleEndian = (choiceArgument(order, ["NORMal", "SWAPped"]) === "SWAP") !== swapsByteOrder;
    },
    "FORMat:BORDer?": () => (settings.littleEndian !== swapsByteOrder ? "SWAP" : "NORM"),
  };
}

function roundIfbwUp(hz: number): number {
  const decade = 10 ** Math.floor(Math.log10(hz));
  return decade * (IFBW_STEPS.find((step) => step * decade >= hz) ?? 10);
}

/** `FORM:DATA` with one of `keywords`, where `REAL` means 64 bits. */
export function namedFormatCommands({ settings }: Channel, keywords: readonly string[]): ScpiCommands {
  return {
    "FORMat:DATA": ([type]) => {
      settings.bits = FORMATS[choiceArgument(type, keywords)];
    },
    "FORMat:DATA?": () => Object.keys(FORMATS).find((type) => FORMATS[type] === settings.bits),
  };
}

/** `FORM:DATA REAL,64`, where a bare `REAL` means 32 bits. */
export function sizedFormatCommands({ settings, stimulus }: Channel): ScpiCommands {
  return {
    "FORMat[:DATA]": ([type, bits = "32"]) => {
      if (choiceArgument(type, ["ASCii", "REAL"]) === "ASC") settings.bits = 0;
      else settings.bits = choiceArgument(bits.replace("+", ""), ["32", "64"]) === "64" ? 64 : 32;
    },
    "FORMat[:DATA]?": () => `${settings.bits ? "REAL" : "ASC"},${stimulus.whole(settings.bits)}`,
  };
}

/** A segment table that is built one command at a time. */
export function segmentCommands(channel: Channel, { startOn }: { startOn: boolean }): ScpiCommands {
  const { settings, hardware } = channel;
  const segment = (number: number): ChannelSettings["segments"][number] => {
    if (!settings.segments[number - 1]) throw new ScpiFault(-114);
    channel.restart();
    return settings.segments[number - 1];
  };
  const setEdge = (number: number, key: "startHz" | "stopHz", value: string): void => {
    segment(number)[key] = Math.round(numberArgument(value, frequencyRule(channel)));
    keepOrdered(segment(number), key);
  };
  return {
    "[SENSe#:]SEGMent#:DELete:ALL": () => {
      Object.assign(settings, { segments: [], type: settings.type === "SEGM" ? "LIN" : settings.type });
      channel.restart();
    },
    "[SENSe#:]SEGMent#:ADD": (_, [, number]) => {
      if (number < 1 || number > settings.segments.length + 1) throw new ScpiFault(-114);
      const startHz = settings.segments[number - 2]?.stopHz ?? hardware.minHz;
      settings.segments.splice(number - 1, 0, { startHz, stopHz: hardware.maxHz, points: 21, on: startOn });
    },
    "[SENSe#:]SEGMent#:COUNt?": () => channel.stimulus.whole(settings.segments.length),
    "[SENSe#:]SEGMent#:FREQuency:STARt": ([hz], [, number]) => setEdge(number, "startHz", hz),
    "[SENSe#:]SEGMent#:FREQuency:STOP": ([hz], [, number]) => setEdge(number, "stopHz", hz),
    "[SENSe#:]SEGMent#:SWEep:POINts": ([points], [, number]) => {
      segment(number).points = Math.round(numberArgument(points, { min: 1, max: hardware.maxPoints }));
    },
    "[SENSe#:]SEGMent#[:STATe]": ([on], [, number]) => {
      segment(number).on = booleanArgument(on);
    },
    // These are taken, but every segment is swept with the channel's own bandwidth and power.
    "[SENSe#:]SEGMent#:BWIDth|POWer:CONTrol": ([on]) => void booleanArgument(on),
    "[SENSe#:]SEGMent#:BWIDth|POWer": (_, [, number]) => void segment(number),
  };
}

/** The answer to `SENS:SEGM:DATA?`. The table always has a row. */
export function segmentTable({ settings, hardware }: Channel): string {
  const rows = settings.segments.length > 0 ? settings.segments : [{ startHz: hardware.minHz, stopHz: 1e6, points: 2 }];
  return `5,0,0,0,0,0,${rows.length},${rows.map(({ startHz, stopHz, points }) => [startHz, stopHz, points])}`;
}

/** `SENS:SEGM:DATA 5,0,0,0,0,0,count,start,stop,points,…`: the whole table at once. */
export function setSegmentTable(channel: Channel, args: readonly string[]): void {
  const [version, centred, ...rest] = args.map(Number);
  const width = 3 + rest.slice(0, 4).reduce((extra, flag) => extra + flag, 0);
  const count = rest[4];
  if (version !== 5 || centred !== 0 || !(count >= 1)) throw new ScpiFault(-224);
  if (args.length !== 7 + count * width) throw new ScpiFault(args.length < 7 + count * width ? -109 : -108);
  const segments = Array.from({ length: count }, (_, index) => {
    const [start, stop, points] = args.slice(7 + index * width);
    const [startHz, stopHz] = [start, stop].map((hz) => Math.round(numberArgument(hz, frequencyRule(channel))));
    return { startHz, stopHz, points: numberArgument(points, { min: 1, max: channel.hardware.maxPoints }), on: true };
  });
  if (segments.reduce((total, { points }) => total + points, 0) > channel.hardware.maxPoints) throw new ScpiFault(-222);
  channel.settings.segments = segments;
  channel.restart();
}
