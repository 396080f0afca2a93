import type { SimDevice } from "../device.js";
import type { Accuracy } from "../flaws.js";
import { booleanArgument, choiceArgument, numberArgument, stringArgument } from "../scpi/arguments.js";
import { type ScpiCommands, scpiDevice } from "../scpi/device.js";
import { bit, scientific } from "../scpi/replies.js";
import { ScpiFault } from "../scpi/status.js";
import { type SimSupplyOptions, simChannels } from "./channel.js";
import { ScpiPanel } from "./scpi-panel.js";
import { autoOhms, rangeFor, SOURCE_METER } from "./source-meters.js";

const accuracy: Accuracy = { set: [2e-4, 0.0024], read: [1.5e-4, 0.0015] };
const ELEMENTS = ["VOLTage", "CURRent", "RESistance", "TIME", "STATus"];
/** Settings that are one of some keywords; the first is the preset. */
const CHOICES: Readonly<Record<string, readonly string[]>> = {
  "SOURce:CLEar:AUTO": ["OFF", "ON"],
  "OUTPut:SMODe": ["NORMal", "ZERO", "HIMPedance", "GUARd"],
  "[SENSe:]CURRent[:DC]:RANGe:AUTO": ["ON", "OFF"],
  "ARM:SOURce": ["IMMediate", "BUS", "TIMer", "MANual"],
  "TRIGger:SOURce": ["IMMediate", "TLINk"],
  "FORMat[:DATA]": ["ASCii", "SREal"],
};

/**
 * Keithley 2400, left sourcing on its 2 V range with ten readings per trigger and no voltage sensing. Its replies end
 * in CR; in the other reading they end in LF CR, and it was left sourcing current.
 */
export function simKeithley2400(options: SimSupplyOptions): SimDevice {
  const [channel] = simChannels(options, 10, [{ ...SOURCE_METER, accuracy }]);
  const preset = { range: 20, limitVolts: 210, sensed: false, elements: ELEMENTS, arms: 1, triggers: 1 };
  const setup = { ...preset, range: 2, triggers: 10 };
  const chosen = new Map<string, string>();
  const format = (value: number): string => scientific(value, 6);
  const panel = new ScpiPanel([channel], format);
  const change = (to: Partial<typeof preset>): void => void Object.assign(setup, to);
  const choices: ScpiCommands[] = Object.entries(CHOICES).map(([header, keywords]) => ({
    [header]: ([value]) => void chosen.set(header, choiceArgument(value, keywords)),
    [`${header}?`]: () => chosen.get(header) ?? choiceArgument(keywords[0], keywords),
  }));
  const read = (): string => {
    if (!channel.live) throw new ScpiFault(803, "Not permitted with OUTPUT off");
    const volts = setup.sensed ? channel.measuredVolts : channel.state.volts;
    const values = [volts, channel.measuredAmperes, 9.91e37, performance.now() / 1000, channel.limited ? 12 : 4];
    const reading = values.filter((_, index) => setup.elements.includes(ELEMENTS[index])).map(format);
    return Array(setup.arms * setup.triggers)
      .fill(reading.join(","))
      .join(",");
  };
  channel.set({ volts: -1.9, amperes: 1, sourcesCurrent: options.alternate === true });
  return scpiDevice({
    identity: "KEITHLEY INSTRUMENTS INC.,MODEL 2400,0000001,C30   Mar 17 2006 09:29:29/A02  /K/J",
    messageEnd: /[\r\n]/,
    replyTerminator: options.alternate ? "\n\r" : "\r",
    reset() {
      chosen.clear();
      change(preset);
      channel.reset({ amperes: 105e-6 });
    },
    commands: {
      ...Object.assign({}, ...choices),
      ...panel.mode("SYSTem:RSENse", "sensesRemotely"),
      ...panel.mode("SOURce:VOLTage:MODE", "programmed", ["FIXed", "SWEep", "LIST"]),
      ...panel.mode("ROUTe:TERMinals", "disconnected", ["FRONt", "REAR"]),
      ...panel.mode("[SENSe:]AVERage[:STATe]", "misreads"),
      ...panel.setting("[SENSe:]RESistance:MODE", autoOhms),
      ABORt: () => {},
      "SOURce:FUNCtion[:MODE]": ([value]) =>
        channel.set({ sourcesCurrent: choiceArgument(value, ["VOLTage", "CURRent"]) === "CURR" }),
      "SOURce:FUNCtion[:MODE]?": () => (channel.state.sourcesCurrent ? "CURR" : "VOLT"),
      "SOURce:VOLTage[:LEVel][:IMMediate][:AMPLitude]": ([value]) => {
        const volts = numberArgument(value, { min: -1.05 * setup.range, max: 1.05 * setup.range, preset: 0 });
        // Its protection clamps the source; it does not trip.
        channel.set({ volts: Math.sign(volts) * Math.min(Math.abs(volts), setup.limitVolts) });
      },
      "SOURce:VOLTage[:LEVel][:IMMediate][:AMPLitude]?": () => format(channel.state.volts),
      "SOURce:VOLTage:RANGe": ([value]) => change({ range: rangeFor(channel, value) }),
      "SOURce:VOLTage:PROTection[:LEVel]": ([value]) =>
        change({ limitVolts: /^NONE$/i.test(value) ? 210 : Math.max(20, numberArgument(value, { min: 0, max: 210 })) }),
      "[SENSe:]CURRent[:DC]:PROTection[:LEVel]": ([value]) =>
        channel.set({ amperes: numberArgument(value, { min: SOURCE_METER.minAmperes, max: SOURCE_METER.maxAmperes }) }),
      "[SENSe:]CURRent[:DC]:PROTection[:LEVel]?": () => format(channel.state.amperes),
      "[SENSe:]CURRent[:DC]:PROTection:TRIPped?": () => bit(channel.limited),
      "[SENSe:]FUNCtion[:ON]": (names) =>
        change({ sensed: setup.sensed || names.some((name) => /^VOLT/i.test(stringArgument(name))) }),
      "FORMat:ELEMents": (names) => {
        const wanted = names.map((name) => choiceArgument(name, ELEMENTS));
        change({ elements: ELEMENTS.filter((element) => wanted.some((short) => element.startsWith(short))) });
      },
      "ARM:COUNt": ([count]) =>
        change({ arms: Math.round(numberArgument(count, { min: 1, max: 2500 / setup.triggers })) }),
      "TRIGger:COUNt": ([count]) =>
        change({ triggers: Math.round(numberArgument(count, { min: 1, max: 2500 / setup.arms })) }),
      "OUTPut[:STATe]": ([value]) => channel.set({ on: booleanArgument(value) }),
      "OUTPut[:STATe]?": () => bit(channel.live),
      "READ?": read,
      "MEASure[:VOLTage][:DC]?": () => {
        channel.set({ on: true });
        change({ sensed: true });
        return read();
      },
      "SYSTem:LOCal": () => {},
    },
  });
}
