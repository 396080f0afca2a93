import { addRow, blankRows } from "../../numerics/rows.js";
import { parameterIndex } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import { type FittedModel, modelOf } from "../fitted.js";
import type { Interpolant } from "../interpolant/basis.js";
import type { Rows, Smoother } from "../interpolant/smoother.js";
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
  let body = scaled(total(mix.filter(({ embedding }) => embedding)));
  for (const smoother of new Set(mix.flatMap((part) => part.smoother ?? []))) {
    const parts = mix.filter((part) => part.smoother === smoother);
    const rows = remainders(data, states, scaled(total(parts.filter(({ embedding }) => embedding))), total(parts));
    body = withInterpolant(body, data, states, smoother, rows);
  }
  return body;
}

/** For each of the states, `share` of its trace less the model's, laid out as `Network.s` with 0 where nothing was measured. */
export function remainders(data: FitData, states: readonly number[], model: Body, share = 1): Rows {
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

/** The model plus a smooth function through `rows`. Two on the same basis are stored as one. */
export function withInterpolant(
  body: Body,
  data: FitData,
  states: readonly number[],
  smoother: Smoother,
  rows: Rows,
): Body {
  const { basis, solve } = smoother.prepare(states.map((state) => data.across[state]));
  const added: Interpolant = { basis, weights: solve(rows) };
  const earlier = body.interpolants ?? [];
  const twin = earlier.find((other) => JSON.stringify(other.basis) === JSON.stringify(basis));
  if (twin) addRow(added.weights, twin.weights, 1);
  return {
    ...body,
    interpolants: [...earlier.filter((other) => other !== twin), added],
    ranges: data.ranges.map(({ minVolts, maxVolts }) => ({ minVolts, maxVolts })),
  };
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
