import { floatsOf } from "../../../src/base/json.js";
import { blankNetwork, type Network, setTrace, Z0 } from "../../../src/rf/network.js";
import type { ScpiReply } from "../../transport/scpi-reply.js";
import { badTrace } from "../faults.js";

/** Comma-separated numbers. What is not a number, an empty field included, becomes NaN. */
export function parseList(text: string, separator: string | RegExp = ","): Float64Array {
  return Float64Array.from(text.split(separator), (field) => (field.trim() === "" ? Number.NaN : Number(field)));
}

/** The frequencies, and the byte order in which they make sense: manuals disagree on which order `SWAP` means. */
type Axis = { readonly axis: Float64Array; readonly littleEndian: boolean };

/** `nearHz` is about where the frequencies begin. */
export function decodeAxis(name: string, reply: ScpiReply, nearHz: number): Axis {
  const readings = [true, false].map((littleEndian) => ({ littleEndian, axis: numbersIn(reply, littleEndian) }));
  const [best] = readings
    .filter(({ axis }) => axis.length > 0 && axis.every((hz) => hz >= 1 && hz < 1e13))
    .sort((a, b) => Math.abs(a.axis[0] - nearHz) - Math.abs(b.axis[0] - nearHz));
  if (!best) throw badTrace(name, "its frequency axis does not hold frequencies");
  return best;
}

/** One parameter's numbers, unless there are too few or too many for the `points`. */
export function wholeTrace(name: string, parameter: string, trace: Float64Array, points: number): Float64Array {
  if (trace.length === 2 * points) return trace;
  throw badTrace(name, `${parameter} has ${trace.length / 2} points instead of ${points}`);
}

/** A block that does not hold whole doubles gives no numbers. */
export function numbersIn(reply: ScpiReply, littleEndian: boolean): Float64Array {
  if (typeof reply === "string") return parseList(reply);
  // Anritsu wraps text in a block too, with a line per point. No list of doubles begins with so many digits and signs.
  if (/^[\s\d.,eE+-]+$/.test(reply.toString("latin1", 0, 64))) {
    return parseList(reply.toString("latin1").trim().replace(/,$/, ""), /\s*[,\n]\s*/);
  }
  if (reply.length % 8 !== 0) return new Float64Array();
  return floatsOf(littleEndian ? reply : Buffer.from(reply).swap64());
}

/** The one-port or two-port with a trace for each of the `parameters`. */
export function measuredNetwork(
  frequencies: Float64Array,
  parameters: readonly string[],
  traces: readonly ArrayLike<number>[],
): Network {
  const network = blankNetwork(frequencies, parameters.length === 1 ? [Z0] : [Z0, Z0]);
  for (const [index, parameter] of parameters.entries()) setTrace(network, parameter, traces[index]);
  return network;
}
