import type { Bias } from "../base/bias.js";
import { linear } from "../base/spacing.js";
import { formatQuantity } from "../base/units.js";
import { type Board, hasNetlist } from "../board/board.js";
import { legalBias } from "../board/limits.js";
import { acrossTunables, type Span, tunablesOf } from "../board/tunables.js";
import { InputError, messageOf } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { measuredParameters, parameterIndex, pointsWithin, sameFrequencies } from "../rf/network.js";
import type { Sample } from "./fitted.js";
import { rangesOf } from "./state-space.js";

/** Complex values; 1 GB. */
const MOST_VALUES = 2 ** 26;

/** The frequencies to fit; by default all that were measured. */
export interface FitRange {
  readonly fromHz?: number;
  readonly toHz?: number;
}

/** Checked samples, arranged for work on one frequency at a time. */
export interface FitData {
  readonly board: Board;
  readonly frequencies: Float64Array;
  readonly z0: readonly number[];
  readonly parameters: readonly string[];
  readonly biases: readonly Bias[];
  /** The number of each state in messages, if not its place in the lists. */
  readonly numbers?: readonly number[];
  /** [state][tunable] */
  readonly across: readonly (readonly number[])[];
  /** Of each tunable, over all states. */
  readonly ranges: readonly Span[];
  /** Per frequency: [parameter][state][re, im]. */
  readonly values: readonly Float64Array[];
}

/** Reads `count` samples once, in order. */
export function fitData(board: Board, samples: Iterable<Sample>, count: number, range: FitRange): FitData {
  const [first] = samples;
  if (!first) throw new InputError("There are no measured states to fit.", { code: "too-few-states" });
  const { z0, frequencies: axis } = first.network;
  if (z0.length > board.ports.length) {
    const advice = hasNetlist(board) ? "" : ` Add "ports: ${z0.length}" to its file.`;
    throw new InputError(
      `The data have ${z0.length} ports, but board ${board.name} has ${board.ports.length}.${advice}`,
      { code: "incompatible-data" },
    );
  }
  const points = pointsToFit(axis, range);
  const parameters = measuredParameters(first.network);
  if (count * points.length * parameters.length > MOST_VALUES) {
    throw new InputError(finding("fit-too-large", { states: count, points: points.length, most: MOST_VALUES }));
  }
  const offsets = parameters.map((name) => 2 * parameterIndex(name, z0.length));
  const values = points.map(() => new Float64Array(2 * parameters.length * count));
  const biases: Bias[] = [];
  const numbers: number[] = [];
  for (const { bias, network, index = biases.length } of samples) {
    const state = biases.length;
    if (state === count) break;
    if (!sameFrequencies(network.frequencies, axis) || String(network.z0) !== String(z0)) {
      throw new InputError(
        `State ${index} differs from state ${first.index ?? 0} in its frequencies, ports or reference impedances.`,
        { code: "incompatible-data" },
      );
    }
    biases.push(checkedBias(board, bias, index));
    numbers.push(index);
    for (const [row, point] of points.entries()) {
      for (let p = 0; p < offsets.length; p++) {
        const from = 2 * point * z0.length ** 2 + offsets[p];
        if (!Number.isFinite(network.s[from] + network.s[from + 1])) {
          throw new InputError(`State ${index} has no ${parameters[p]} at ${formatQuantity(axis[point], "Hz")}.`, {
            code: "incompatible-data",
          });
        }
        values[row][2 * (p * count + state)] = network.s[from];
        values[row][2 * (p * count + state) + 1] = network.s[from + 1];
      }
    }
  }
  const across = biases.map((bias) => acrossTunables(board, bias));
  const frequencies = Float64Array.from(points, (point) => axis[point]);
  return {
    board,
    frequencies,
    z0,
    parameters,
    biases,
    numbers,
    across,
    ranges: rangesOf(across, tunablesOf(board)),
    values,
  };
}

/** Some of the points and states. The ranges stay those of the whole. */
export function subset<Data extends FitData>(data: Data, points: readonly number[], states: readonly number[]): Data {
  const count = data.biases.length;
  const offsets = data.parameters.flatMap((_, p) =>
    states.flatMap((at) => [0, 1].map((i) => 2 * (p * count + at) + i)),
  );
  return {
    ...data,
    frequencies: Float64Array.from(points, (point) => data.frequencies[point]),
    biases: states.map((state) => data.biases[state]),
    numbers: states.map((state) => data.numbers?.[state] ?? state),
    across: states.map((state) => data.across[state]),
    values: points.map((point) => {
      const [all, some] = [data.values[point], new Float64Array(offsets.length)];
      for (let at = 0; at < some.length; at++) some[at] = all[offsets[at]];
      return some;
    }),
  };
}

export function withoutStates(data: FitData, states: readonly number[]): FitData {
  const others = [...data.biases.keys()].filter((state) => !states.includes(state));
  return states.length > 0 ? subset(data, [...data.frequencies.keys()], others) : data;
}

/** All states, at no more than `most` frequencies. */
export function thinned(data: FitData, most: number): FitData {
  return subset(data, spread(data.frequencies.length, most), [...data.biases.keys()]);
}

/** What a model's evaluator gives at the data's states, laid out as `FitData.values`. */
export function valuesBy(evaluate: (across: readonly number[]) => Float64Array, data: FitData): Float64Array[] {
  const { across, parameters, z0 } = data;
  const offsets = parameters.map((name) => 2 * parameterIndex(name, z0.length));
  const values = data.values.map(({ length }) => new Float64Array(length));
  for (const [state, settings] of across.entries()) {
    const s = evaluate(settings);
    for (let point = 0, first = 0; point < values.length; point++, first += 2 * z0.length ** 2) {
      for (let p = 0, at = 2 * state; p < offsets.length; p++, at += 2 * across.length) {
        values[point][at] = s[first + offsets[p]];
        values[point][at + 1] = s[first + offsets[p] + 1];
      }
    }
  }
  return values;
}

/** At most `most` indices below `count`, evenly spread. */
export function spread(count: number, most: number): number[] {
  return linear(0, count - 1, Math.min(count, most)).map(Math.round);
}

function pointsToFit(axis: Float64Array, { fromHz, toHz }: FitRange): number[] {
  const hertz = (hz: number): string => formatQuantity(hz, "Hz");
  if (fromHz !== undefined && toHz !== undefined && toHz < fromHz) {
    throw new InputError(`The range to fit ends at ${hertz(toHz)}, below its start at ${hertz(fromHz)}.`);
  }
  const points = pointsWithin(axis, fromHz, toHz);
  if (points.length === 0) {
    throw new InputError(
      `No measured frequency lies in the range to fit. The data run from ${hertz(axis[0])} to ${hertz(axis[axis.length - 1])}.`,
      { code: "incompatible-data" },
    );
  }
  return points;
}

function checkedBias(board: Board, bias: Bias, state: number): Bias {
  try {
    return legalBias(board, bias);
  } catch (error) {
    throw new InputError(`State ${state} is not a state of board ${board.name}. ${messageOf(error)}`, {
      code: "illegal-state",
    });
  }
}
