import { blankRows } from "../../numerics/rows.js";
import { parameterIndex } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { type FittedModel, modelOf } from "../fitted.js";
import type { Interpolant } from "../interpolant/basis.js";
import type { Rows } from "../interpolant/smoother.js";
import { createEvaluator } from "../multilinear.js";
import type { Share } from "./choose.js";

export type Body = Omit<FittedModel, "report">;

/** The mix of some candidates, fitted to `states` at every frequency. `embedded` is the one embedding that they share. */
export function assemble(data: FitData, states: readonly number[], mix: readonly Share[], embedded?: Body): Body {
  const total = (parts: readonly Share[]): number => parts.reduce((sum, { share }) => sum + share, 0);
  const size = 2 * data.z0.length ** 2;
  const base = embedded ?? emptyModel(data);
  // share · (embedding + smoother(data − embedding)), summed over the mix
  const scaled = (share: number): Body => ({
    ...base,
    coefficients: base.coefficients.map((value, at) => (at % (size + 2) < size ? share * value : value)),
  });
  const body = scaled(total(mix.filter(({ embedding }) => embedding)));
  const across = states.map((state) => data.across[state]);
  const interpolants = mix.flatMap(({ embedding, smoother, share }): Interpolant[] => {
    if (!smoother) return [];
    const { basis, solve } = smoother.prepare(across);
    const rows = remainders(data, states, scaled(embedding ? share : 0), share);
    if (!smoother.toPolar) return [{ basis, weights: solve(rows) }];
    return [{ basis, weights: solve(smoother.toPolar(rows, across)), polar: true }];
  });
  if (interpolants.length === 0) return body;
  const ranges = data.ranges.map(({ minVolts, maxVolts }) => ({ minVolts, maxVolts }));
  return { ...body, interpolants, ranges, states: across };
}

/** For each of the states, `share` of its trace less the model's, laid out as `Network.s` with 0 where nothing was measured. */
function remainders(data: FitData, states: readonly number[], model: Body, share: number): Rows {
  const size = 2 * data.z0.length ** 2;
  const offsets = offsetsOf(data);
  const evaluate = createEvaluator(modelOf(model));
  const { rows } = blankRows(states.length, size * data.frequencies.length);
  for (const [row, state] of states.entries()) {
    const predicted = evaluate(data.across[state]);
    for (const [point, values] of data.values.entries()) {
      for (let at = 0; at < 2 * offsets.length; at++) {
        const to = point * size + offsets[at >> 1] + (at & 1);
        rows[row][to] = share * values[2 * ((at >> 1) * data.across.length + state) + (at & 1)] - predicted[to];
      }
    }
  }
  return rows;
}

function offsetsOf({ parameters, z0 }: FitData): number[] {
  return parameters.map((name) => 2 * parameterIndex(name, z0.length));
}

/** A model in which every measured parameter is 0/1, and the others are unknown. */
function emptyModel(data: FitData): Body {
  const { board, frequencies, z0, parameters } = data;
  const size = 2 * z0.length ** 2;
  const offsets = offsetsOf(data);
  const coefficients = new Float64Array(frequencies.length * (size + 2)).map((_, at) => {
    const offset = at % (size + 2);
    if (offset >= size) return Number(offset === size);
    return offsets.includes(offset & ~1) ? 0 : Number.NaN;
  });
  return { kind: "interpolant", board, frequencies, z0, parameters, curves: [], coefficients };
}
