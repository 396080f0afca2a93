import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { choiceArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import type { ScpiUnit } from "../scpi/syntax.js";
import { Channel, type Hardware, sParameter, type Trace } from "./channel.js";
import { NOT_A_NUMBER } from "./data-format.js";

const LIBREVNA: Hardware = {
  minHz: 100e3,
  maxHz: 6e9,
  maxPoints: 4501,
  maxAverages: 99,
  ifbwHz: [6, 50e3],
  powerDbm: [-40, 0],
  retuneSeconds: 100e-6,
};
const SERIAL = "SIM000000001";
/** By the parameters that they correct. */
const CALIBRATIONS: Record<string, string> = {
  S11: "OSL_1",
  "S11,S22": "OSL_12",
  "S12,S21": "ThroughNormalization_12",
};
type Acquisition = { single: boolean; running: boolean };
const truth = (value: boolean): string => (value ? "TRUE" : "FALSE");

/** LibreVNA-GUI's server. The alternate one writes frequencies with an exponent, and its traces are mislabelled. */
export function simLibreVna(options: SimAnalyserOptions): SimDevice {
  const traces = ["S11", "S12", "S21", "S22"].map((name) => ({ name, parameter: name }));
  const presets = { startHz: 1e6, points: 501, ifbwHz: 1000, powerDbm: -10, averaging: true, traces };
  const channel = new Channel(LIBREVNA, options, presets);
  if (options.alternate) channel.settings.traces[2].parameter = "S12";
  const acquisition = channel.panel({ single: false, running: true });
  return scpiDevice({
    identity: `LibreVNA,LibreVNA-GUI,${SERIAL},1.6.5`,
    parse,
    separator: "\n",
    pending: () => channel.sweeper.pending,
    reset: () => channel.preset(),
    commands: {
      ...deviceCommands(),
      ...stimulusCommands(channel),
      ...acquisitionCommands(channel, acquisition),
      ...traceCommands(channel, acquisition, options.alternate ?? false),
      "VNA:CALibration:ACTIVE?": () =>
        channel.settings.corrected ? (CALIBRATIONS[`${options.calibrated}`] ?? "SOLT_12") : "None",
      "VNA:CALibration:RESET": () => {
        channel.settings.corrected = false;
      },
      "SYSTem:ERRor[:NEXT]?": undefined,
      "SYSTem:ERRor:COUNt?": undefined,
      "*STB?": undefined,
    },
  });
}

/** Arguments are separated by spaces, and a common command leads back to the root. */
function parse(message: string): ScpiUnit[] {
  let path = "";
  return message.split(";").map((text) => {
    const [written, ...args] = text.trim().split(/ +/);
    const header = /^[*:]/.test(written) ? written.replace(/^:/, "") : path + written;
    path = header.slice(0, header.lastIndexOf(":") + 1);
    return { header, args };
  });
}

function deviceCommands(): ScpiCommands {
  const { maxHz, maxPoints, ifbwHz, powerDbm } = LIBREVNA;
  const limits = {
    ...{ MINFrequency: 0, MAXFrequency: maxHz, MAXPoints: maxPoints },
    ...{ MINIFBW: ifbwHz[0], MAXIFBW: ifbwHz[1], MINPOWer: powerDbm[0], MAXPOWer: powerDbm[1] },
  };
  return {
    ...Object.fromEntries(
      Object.entries(limits).map(([key, value]) => [`DEVice:INFo:LIMits:${key}?`, () => `${value}`]),
    ),
    "DEVice:LIST|CONNect?": () => SERIAL,
    "DEVice:CONNect": (_) => {},
    "DEVice:MODE": ([mode]) => void choiceArgument(mode, ["VNA"]),
    "DEVice:MODE?": () => "VNA",
    "DEVice:STAtus:UNLOcked|ADCOVERload|UNLEVel?": () => truth(false),
  };
}

function stimulusCommands({ stimulus: each }: Channel): ScpiCommands {
  const { minHz, maxHz, maxPoints, maxAverages, ifbwHz, powerDbm } = LIBREVNA;
  return {
    ...each.choice("VNA:SWEEPTYPE", "type", ["LIN", "LOG"]),
    ...each.integer("VNA:FREQuency:START", "startHz", { min: minHz, max: maxHz, clamp: true }),
    ...each.integer("VNA:FREQuency:STOP", "stopHz", { min: minHz, max: maxHz, clamp: true }),
    ...each.integer("VNA:ACQuisition:POINTS", "points", { min: 2, max: maxPoints, clamp: true }),
    ...each.integer("VNA:ACQuisition:IFBW", "ifbwHz", { min: ifbwHz[0], max: ifbwHz[1], clamp: true }),
    ...each.integer("VNA:ACQuisition:AVG", "averages", { min: 1, max: maxAverages, clamp: true }),
    ...each.number("VNA:STIMulus:LVL", "powerDbm", { min: powerDbm[0], max: powerDbm[1], clamp: true }),
    "VNA:SWEEP": ([kind]) => void choiceArgument(kind, ["FREQUENCY"]),
    "VNA:SWEEP?": () => "FREQUENCY",
  };
}

function acquisitionCommands(channel: Channel, acquisition: Acquisition): ScpiCommands {
  const { sweeper } = channel;
  return {
    "VNA:ACQuisition:SINGLE": ([on]) => {
      acquisition.single = choiceArgument(on, ["TRUE", "FALSE"]) === "TRUE";
      // A single sweep that is still running is not restarted.
      if (!acquisition.single || sweeper.pending) return;
      acquisition.running = false;
      channel.restart();
      channel.sweep(channel.averages);
    },
    "VNA:ACQuisition:SINGLE?": () => truth(acquisition.single),
    "VNA:ACQuisition:RUN": () => {
      acquisition.running = true;
    },
    "VNA:ACQuisition:RUN?": () => truth(acquisition.running || sweeper.pending !== undefined),
    "VNA:ACQuisition:STOP": () => {
      acquisition.running = false;
      sweeper.abort();
    },
    "VNA:ACQuisition:FINished?": () => truth(sweeper.averaged >= channel.averages),
    "VNA:ACQuisition:AVGLEVel?": () => `${Math.min(sweeper.averaged, channel.averages)}`,
  };
}

function traceCommands(channel: Channel, acquisition: Acquisition, exponents: boolean): ScpiCommands {
  const { settings } = channel;
  // An imported trace says that it shows S11, and never changes.
  const frozen = new Set<Trace>([{ name: "imported", parameter: "S11" }]);
  settings.traces.push(...frozen);
  const named = (wanted: string): Trace => {
    const trace = settings.traces.find(({ name }) => name === wanted);
    if (!trace) throw new ScpiFault(-102);
    return trace;
  };
  // Any de-embedding stands for one that doubles the data, and a new trace is taken to have it on.
  let deembeddings = 0;
  const plain = new Set<Trace>();
  const digits = (value: number): string => (value === NOT_A_NUMBER ? "nan" : `${Number(value.toPrecision(6))}`);
  return {
    "VNA:DEEMBedding:NUMber?": () => `${deembeddings}`,
    "VNA:DEEMBedding:NEW": (_) => void deembeddings++,
    "VNA:TRACe:DEEMBedding:ACTive": ([name, on]) => void plain[on === "TRUE" ? "delete" : "add"](named(name)),
    "VNA:TRACe:DEEMBedding:ACTive?": ([name]) => truth(deembeddings > 0 && !plain.has(named(name))),
    "VNA:TRACe:LIST?": () => settings.traces.map(({ name }) => name).join(","),
    "VNA:TRACe:NEW": ([name]) => void settings.traces.push({ name, parameter: "S11" }),
    "VNA:TRACe:DELete": ([name]) => void settings.traces.splice(settings.traces.indexOf(named(name)), 1),
    "VNA:TRACe:PAUSE": ([name]) => void frozen.add(named(name)),
    "VNA:TRACe:RESUME": ([name]) => void frozen.delete(named(name)),
    "VNA:TRACe:PARAMeter": ([name, parameter]) => {
      named(name).parameter = sParameter(parameter);
    },
    "VNA:TRACe:PARAMeter?": ([name]) => named(name).parameter,
    "VNA:TRACe:DATA?": ([name]) => {
      const values = channel.read(named(name).parameter, acquisition.running && !acquisition.single);
      if (deembeddings > 0 && !plain.has(named(name))) values.set(values.map((value) => 2 * value));
      if (frozen.has(named(name))) values.fill(0.25);
      if (!channel.sweeper.trace(values.length / 2)) return "EMPTY";
      const tuple = (hz: number, point: number): string =>
        `[${exponents ? hz.toExponential(5) : hz},${digits(values[2 * point])},${digits(values[2 * point + 1])}]`;
      return Array.from(channel.frequencies, tuple).join(",");
    },
  };
}
