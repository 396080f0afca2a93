import { linear } from "../../src/base/spacing.js";
import type { FoundSetup } from "../../src/bench/instruments.js";
import { badTrace } from "./faults.js";
import { parseList } from "./scpi/values.js";

/** `[f,re,im],[f,re,im],…`, where f may have as few as six digits. */
export function decodeTuples(name: string, reply: string, frequencies: Float64Array, parameter: string): Float64Array {
  const values = parseList(reply.replace(/[[\]]/g, ""));
  const onAxis = frequencies.every((hz, point) => Math.abs(values[3 * point] - hz) <= 2 + 1e-5 * hz);
  if (values.length !== 3 * frequencies.length || !onAxis) {
    throw badTrace(name, `${parameter} does not hold the ${frequencies.length} frequencies that were set`);
  }
  return values.filter((_, at) => at % 3 !== 0);
}

export function axisOf({ type, startHz = 0, stopHz = 0, points = 0 }: FoundSetup): Float64Array {
  if (type !== "logarithmic") return Float64Array.from(linear(startHz, stopHz, points), Math.floor);
  return Float64Array.from(linear(0, 1, points), (share) => Math.round(startHz * (stopHz / startHz) ** share));
}

/** A calibration is named by its method and its ports, as in SOLT_12. OSL corrects only reflections. */
export function covers(calibration: string, parameter: string): boolean {
  if (/^(none)?$/i.test(calibration)) return false;
  const [method, ports = "12"] = calibration.split("_");
  const [, to, from] = parameter;
  if (!ports.includes(to) || !ports.includes(from)) return false;
  return /^OSL$/i.test(method) ? to === from : !/^Through/i.test(method) || to !== from;
}
