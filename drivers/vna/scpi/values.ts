import { type Network, parameterIndex, setTrace } from "../../../src/rf/network.js";
import type { ScpiReply } from "../../transport/scpi-reply.js";
import { badTrace } from "../faults.js";

/** Comma-separated numbers. What is not a number, an empty field included, becomes NaN. */
export function parseList(text: string, separator: string | RegExp = ","): Float64Array {
  return Float64Array.from(text.split(separator), (field) => (field.trim() === "" ? Number.NaN : Number(field)));
}

/**
 * The frequencies, and the byte order in which they make sense: manuals disagree on which order `SWAP` means.
 * `nearHz` is about where they begin.
 */
export function decodeAxis(
  name: string,
  reply: ScpiReply,
  nearHz: number,
): { axis: Float64Array; littleEndian: boolean } {
  const list = textOf(reply);
  const readings = [true, false].map((littleEndian) => ({
    littleEndian,
    axis: typeof list === "string" ? parseList(list) : decodeBlock(list, littleEndian),
  }));
  const [best] = readings
    .filter(({ axis }) => axis.length > 0 && axis.every((hz) => hz >= 1 && hz < 1e13))
    .sort((a, b) => Math.abs(a.axis[0] - nearHz) - Math.abs(b.axis[0] - nearHz));
  if (!best) throw badTrace(name, "its frequency axis does not hold frequencies");
  return best;
}

/** Anritsu wraps text in a block too, with a line per point. No list of doubles begins with so many digits and signs. */
function textOf(reply: ScpiReply): ScpiReply {
  if (typeof reply === "string" || !/^[\s\d.,eE+-]+$/.test(reply.toString("latin1", 0, 64))) return reply;
  return reply
    .toString("latin1")
    .trim()
    .replace(/\s*[,\n]\s*/g, ",")
    .replace(/,$/, "");
}

function decodeBlock(block: Buffer, littleEndian: boolean): Float64Array {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  return Float64Array.from({ length: block.length >> 3 }, (_, index) => view.getFloat64(8 * index, littleEndian));
}

/** Puts one parameter's reply into its place in the network. */
export function decodeTrace(
  name: string,
  reply: ScpiReply,
  littleEndian: boolean,
  into: Network,
  parameter: string,
): void {
  const { frequencies, z0, s } = into;
  const list = textOf(reply);
  const data = typeof list === "string" ? parseList(list) : list;
  const points = data.byteLength / 16;
  if (points !== frequencies.length) {
    throw badTrace(name, `${parameter} has ${points} points instead of ${frequencies.length}`);
  }
  if (data instanceof Float64Array) {
    setTrace(into, parameter, data);
    return;
  }
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const stride = 2 * z0.length ** 2;
  for (let from = 0, to = 2 * parameterIndex(parameter, z0.length); to < s.length; from += 16, to += stride) {
    s[to] = view.getFloat64(from, littleEndian);
    s[to + 1] = view.getFloat64(from + 8, littleEndian);
  }
}
