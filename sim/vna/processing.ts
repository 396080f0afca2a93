import { type Complex, multiply, polar } from "../../src/rf/complex.js";
import { renormalise } from "../../src/rf/conversions.js";

/** What a channel does to its data besides correcting it, as at a preset. Each of these can be left behind. */
export const NO_PROCESSING = {
  /** The reference of corrected data. */
  systemOhms: 50,
  extended: false,
  port1Seconds: 0,
  port2Seconds: 0,
  /** The fixture simulator, which de-embeds a pad from port 1. */
  deembeds: false,
  convertsPorts: false,
  port1Ohms: 50,
  port2Ohms: 50,
  /** The receivers listen at another frequency than the source's, and hear nothing. */
  offsetsFrequency: false,
  portsCoupled: true,
  port2Dbm: 0,
};

/** What a trace does to the channel's data, as at a preset. */
export const NO_TRACE_FUNCTIONS = {
  math: "NORM",
  delaySeconds: 0,
  offsetDegrees: 0,
  conversion: "OFF",
  smooths: false,
  gates: false,
  domain: "FREQ",
};

export type Processing = typeof NO_PROCESSING;
export type TraceFunctions = typeof NO_TRACE_FUNCTIONS;

/** The de-embedded pad's transmission: −1 dB. */
const PAD = 10 ** (-1 / 20);

/** A two-port's `s` as the channel hands it on. The system impedance means nothing to uncorrected data. */
export function processed(
  frequencies: Float64Array,
  s: Float64Array,
  now: Processing,
  corrected: boolean,
): Float64Array {
  const system = corrected ? now.systemOhms : 50;
  let network = renormalise({ frequencies, z0: [50, 50], s }, system);
  if (now.extended || now.deembeds) {
    const seconds = now.extended ? [now.port1Seconds, now.port2Seconds] : [0, 0];
    const removed = (port: number, hz: number): Complex =>
      polar(now.deembeds && port === 0 ? 1 / PAD : 1, 2 * Math.PI * hz * seconds[port]);
    const moved = changed(network.s, (value, at) => {
      const hz = frequencies[at >> 2];
      return multiply(value, multiply(removed((at >> 1) & 1, hz), removed(at & 1, hz)));
    });
    network = { ...network, s: moved };
  }
  return (now.convertsPorts ? renormalise(network, [now.port1Ohms, now.port2Ohms]) : network).s;
}

/** One parameter after a trace's functions. But for delay and phase, each only stands for the real one by halving it. */
export function shown(frequencies: Float64Array, values: Float64Array, now: TraceFunctions): Float64Array {
  const { math, conversion, smooths, gates, domain, delaySeconds, offsetDegrees } = now;
  const isPlain = math === "NORM" && conversion === "OFF" && domain === "FREQ" && !smooths && !gates;
  if (isPlain && delaySeconds === 0 && offsetDegrees === 0) return values;
  const turns = (at: number): number => frequencies[at] * delaySeconds + offsetDegrees / 360;
  return changed(values, (value, at) => multiply(value, polar(isPlain ? 1 : 0.5, 2 * Math.PI * turns(at))));
}

function changed(values: Float64Array, change: (value: Complex, at: number) => Complex): Float64Array {
  const result = new Float64Array(values.length);
  for (let at = 0; 2 * at < values.length; at++) result.set(change([values[2 * at], values[2 * at + 1]], at), 2 * at);
  return result;
}
