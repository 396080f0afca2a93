import type { FittedModel, Sample } from "../model/fitted.js";
import { predict } from "../model/predict.js";
import { type Residual, residual } from "../model/residual.js";
import { add, type Complex, conjugate, multiply, power, subtract } from "../rf/complex.js";
import { entry, matrixOf } from "../rf/matrix.js";
import { isComplete, matrixAt, type Network, networkOf } from "../rf/network.js";
import { resample } from "./resample.js";

type Pair = readonly [predicted: Network, measured: Network];

/** How far measured states lie from a model, at the model's frequencies. */
export function driftFrom(model: FittedModel, samples: readonly Sample[]): Residual {
  const { frequencies } = model;
  const pairs = samples.map(({ bias, network }): Pair => [predict(model, bias), resample(network, frequencies)]);
  const [predicted, measured] = pairs[0];
  if (!isComplete(predicted) || isComplete(measured)) return residual(pairs);
  const loads = Array.from(frequencies, (_, point) => loadMatch(pairs, point));
  return residual(pairs.map((pair): Pair => [pair[0], withoutLoad(pair, loads)]));
}

/**
 * A one-path analyser sends Γ·b2 back from its port 2, and so reads b_m = S_m1 + S_m2·b2·Γ. That Γ is the same in all
 * states, so least squares tells it from a change of the board.
 */
function loadMatch(pairs: readonly Pair[], point: number): Complex {
  let sum: Complex = [0, 0];
  let total = Number.MIN_VALUE;
  for (const [predicted, measured] of pairs) {
    const [s, b] = [matrixAt(predicted, point), matrixAt(measured, point)];
    for (const row of [0, 1]) {
      const factor = multiply(entry(s, row, 1), entry(b, 1, 0));
      sum = add(sum, multiply(conjugate(factor), subtract(entry(b, row, 0), entry(s, row, 0))));
      total += power(factor);
    }
  }
  return [sum[0] / total, sum[1] / total];
}

function withoutLoad([predicted, measured]: Pair, loads: readonly Complex[]): Network {
  return networkOf(measured.frequencies, measured.z0, (point) => {
    const [s, b] = [matrixAt(predicted, point), matrixAt(measured, point)];
    const returned = multiply(entry(b, 1, 0), loads[point]);
    return matrixOf(2, 2, (row, column) => subtract(entry(b, row, column), multiply(entry(s, row, 1), returned)));
  });
}
