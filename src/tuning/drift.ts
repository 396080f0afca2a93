import type { FittedModel, Sample } from "../model/fitted.js";
import { predict } from "../model/predict.js";
import { type Residual, residual } from "../model/residual.js";
import { add, type Complex, conjugate, multiply, power, subtract } from "../rf/complex.js";
import { entry, matrixOf } from "../rf/matrix.js";
import { isComplete, matrixAt, type Network, networkOf } from "../rf/network.js";
import { type CablePhases, fitCablePhases, withoutPhases } from "./cable-phase.js";
import { resample } from "./resample.js";

type Pair = readonly [predicted: Network, measured: Network];

/**
 * Compares measured states with a model, at the model's frequencies, and returns the RMS and the largest complex
 * difference in dB. Throws `InputError` for a state or a frequency that the model or a sample does not cover.
 */
export function driftFrom(model: FittedModel, samples: readonly Sample[]): Residual {
  return residual(comparable(pairsOf(model, samples)));
}

/** The difference from a model, divided between the cables and the board. */
export interface DriftCauses {
  readonly phases: CablePhases;
  /** The difference that is left once the cables' phases are taken out. */
  readonly ofBoard: Residual;
}

/** `noise` is the variance of one measured value. */
export function driftCauses(model: FittedModel, samples: readonly Sample[], noise: number): DriftCauses {
  const pairs = pairsOf(model, samples);
  const turned = (phases: CablePhases): Pair[] => pairs.map(([a, b]) => [a, withoutPhases(b, phases)]);
  let phases = fitCablePhases(pairs, noise);
  // A one-path analyser's mismatch and the phases each disturb the estimate of the other.
  for (let round = 0; round < 3 && !isComplete(pairs[0][1]); round++) {
    const more = fitCablePhases(comparable(turned(phases)), noise);
    phases = phases.map(([first, last], port) => [first + more[port][0], last + more[port][1]]);
  }
  return { phases, ofBoard: residual(comparable(turned(phases))) };
}

function pairsOf(model: FittedModel, samples: readonly Sample[]): Pair[] {
  return samples.map(({ bias, network }) => [predict(model, bias), resample(network, model.frequencies)]);
}

function comparable(pairs: readonly Pair[]): readonly Pair[] {
  const [predicted, measured] = pairs[0];
  if (!isComplete(predicted) || isComplete(measured)) return pairs;
  const loads = Array.from(predicted.frequencies, (_, point) => loadMatch(pairs, point));
  return pairs.map((pair): Pair => [pair[0], withoutLoad(pair, loads)]);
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
