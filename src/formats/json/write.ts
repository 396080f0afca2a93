import type { Bias } from "../../base/bias.js";
import type { Network } from "../../rf/network.js";
import { exactText } from "../text/decimal.js";
import type { Circumstances, Records } from "../text/records.js";

export interface SweepState extends Omit<Circumstances, "units"> {
  readonly bias: Bias;
  readonly network: Network;
  readonly label?: string;
  /** For a predicted state: the error to expect. */
  readonly errorDb?: number;
}

/**
 * Writes `{frequencies, z0, states: [{bias, s}]}` a state at a time, with `s[point][row][column] = [re, im]`, or null
 * for a parameter that was not measured. All states share the first one's frequencies and references. `records` follow them.
 */
export function* writeSweepDocument(states: Iterable<SweepState>, records: Records = {}): Generator<string> {
  let started = false;
  for (const { bias, conditions, readings, network, label, errorDb } of states) {
    const before = started
      ? ","
      : `{"frequencies":[${network.frequencies.join()}],"z0":[${network.z0.join()}],"states":[`;
    const about = JSON.stringify({ bias, conditions, readings, label: label || undefined, errorDb });
    yield `${before}\n${about.slice(0, -1)},"s":${matrices(network)}}`;
    started = true;
  }
  const ending = JSON.stringify(records).slice(1).replace(/^"/, ',"');
  yield started ? `\n]${ending}\n` : '{"frequencies":[],"z0":[],"states":[]}\n';
}

function matrices({ z0, s }: Network): string {
  const ports = z0.length;
  let text = "[[[";
  for (let index = 0; 2 * index < s.length; index++) {
    if (index > 0) text += index % ports ** 2 === 0 ? "]],[[" : index % ports === 0 ? "],[" : ",";
    text += Number.isNaN(s[2 * index]) ? "null" : `[${exactText(s[2 * index])},${exactText(s[2 * index + 1])}]`;
  }
  return `${text}]]]`;
}
