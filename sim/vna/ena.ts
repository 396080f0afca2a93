import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { booleanArgument, choiceArgument, numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { type Channel, type Hardware, sParameter } from "./channel.js";
import { enaDialect } from "./ena-dialect.js";
import { traceFunctionCommands } from "./processing-commands.js";

const E5071C: Hardware = {
  minHz: 9e3,
  maxHz: 8.5e9,
  maxPoints: 1601,
  maxAverages: 999,
  ifbwHz: [10, 500e3],
  powerDbm: [-55, 10],
};
const M5065: Hardware = {
  ...E5071C,
  minHz: 300e3,
  maxHz: 6.5e9,
  maxPoints: 200_001,
  ifbwHz: [1, 100e3],
  powerDbm: [-55, 5],
  countDigits: 8,
};
const SNA5012A: Hardware = { ...E5071C, maxPoints: 20_001, ifbwHz: [10, 3e6], countDigits: 9 };

const NO_AVERAGING_TRIGGER = { "TRIGger[:SEQuence]:AVERage": undefined, "TRIGger[:SEQuence]:AVERage?": undefined };

/** A Keysight E5071C. The alternate one refuses what is out of range, does not tell its limits or correction, and has no averaging trigger. */
export function simEna(options: SimAnalyserOptions): SimDevice {
  const { alternate } = options;
  return enaDialect(options, {
    identity: "Agilent Technologies,E5071C,SIM0000001,B.13.10",
    hardware: { ...E5071C, signed: true, countDigits: 6, strict: alternate },
    littleEndian: alternate,
    tableFollowsFormat: alternate,
    commands: () =>
      alternate
        ? { "[SENSe#:]CORRection[:STATe]?": undefined, ...NO_AVERAGING_TRIGGER }
        : limitQueries(E5071C, "FREQuency"),
  });
}

/** A Copper Mountain M5065. The alternate one is an old release with no binary data, and no quotes in its errors. */
export function simCmt(options: SimAnalyserOptions): SimDevice {
  const { alternate } = options;
  return enaDialect(options, {
    identity: "CMT, M5065, SIM00001, 25.3.1/2",
    hardware: { ...M5065, strict: alternate },
    textOnly: alternate,
    formatError: (code, text) => (alternate ? `${code}, ${text}` : `${code}, "${text}"`),
    commands: (channel, data) => ({
      ...limitQueries(M5065, "FREQuency"),
      ...correctedData(channel, data),
      ...traceFunctionCommands(channel),
      ...receiverTraces(channel),
      "[SENSe#:]SWEep:TIME?": undefined,
    }),
  });
}

/** A Siglent SNA5012A. The alternate one has no format or averaging-trigger commands, other error replies, and a manual trigger. */
export function simSiglent(options: SimAnalyserOptions): SimDevice {
  const { alternate } = options;
  return enaDialect(options, {
    identity: "Siglent Technologies,SNA5012A,SIM00000000001,V1.0.0.2.15",
    hardware: { ...SNA5012A, strict: alternate },
    littleEndian: true,
    triggeredBy: [alternate ? "MAN" : "BUS"],
    textOnly: alternate,
    formatError: alternate ? (code, text) => (code === 0 ? text : `${code} ${text}`) : undefined,
    commands: (channel, data) => ({
      ...limitQueries(SNA5012A, "FREQency"),
      ...correctedData(channel, data),
      ...(alternate ? { "FORMat:DATA": undefined, ...NO_AVERAGING_TRIGGER } : {}),
      "DISPlay:WINDow#:TRACe#[:STATe]": ([on], [, number]) => {
        const { traces } = channel.settings;
        if (number > traces.length + 1) throw new ScpiFault(-114);
        if (booleanArgument(on)) traces[number - 1] ??= { name: "", parameter: "S11" };
        else traces.splice(number - 1, 1);
      },
    }),
  });
}

function limitQueries({ minHz, maxHz, maxPoints }: Hardware, frequency: string): ScpiCommands {
  return {
    "SERVice:PORT:COUNt?": () => "2",
    "SERVice:SWEep:POINts?": () => `${maxPoints}`,
    [`SERVice:SWEep:${frequency}:MINimum?`]: () => `${minHz}`,
    [`SERVice:SWEep:${frequency}:MAXimum?`]: () => `${maxHz}`,
  };
}

/** A receiver's trace is defined as A and given a source port, but is reported as A(1). */
function receiverTraces(channel: Channel): ScpiCommands {
  return {
    "CALCulate#:PARameter#:DEFine": ([word], [, number]) => {
      const isRatio = /^S/i.test(word ?? "");
      const parameter = isRatio ? sParameter(word) : `${choiceArgument(word, ["A", "B", "R1", "R2"])}(1)`;
      channel.numberedTrace(number).parameter = parameter;
    },
    "CALCulate#:PARameter#:SPORt": ([port], [, number]) => {
      const trace = channel.numberedTrace(number);
      trace.parameter = trace.parameter.replace(/\(\d\)/, `(${numberArgument(port, { min: 1, max: 2 })})`);
    },
  };
}

/** Any parameter can be read whose source port some trace drives. */
function correctedData({ settings }: Channel, data: (parameter: string) => string | Uint8Array): ScpiCommands {
  return {
    "SENSe#:DATA:CORRdata?": ([argument]) => {
      const wanted = sParameter(argument);
      if (!settings.traces.some(({ parameter }) => parameter[2] === wanted[2])) throw new ScpiFault(-230);
      return data(wanted);
    },
  };
}
