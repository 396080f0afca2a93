import { InputError } from "../findings/errors.js";
import type { FittedModel, Sample } from "../model/fitted.js";
import type { Band } from "../rf/bands.js";
import {
  add,
  type Complex,
  conjugate,
  divide,
  magnitude,
  multiply,
  ONE,
  power,
  scale,
  subtract,
} from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { entry, type Matrix, matrixOf } from "../rf/matrix.js";
import { matrixAt, type Network, networkOf } from "../rf/network.js";
import { bandFrequencies, describeBand, whyUncovered } from "./band-grid.js";
import { networkAt } from "./network-at.js";
import { resample } from "./resample.js";

/** Noise can give an estimate of |Γ| > 1, which no passive antenna has, so it is capped here. */
const MOST_REFLECTION = 0.995;

/**
 * Infers the antenna behind a tuner, over one band, from the tuner's two-port `model` and the reflections measured in
 * front of it. Returns a one-port network. Throws `InputError` if the model or a sample does not cover the band.
 */
export function inferAntenna(model: FittedModel, band: Band, samples: readonly Sample[]): Network {
  for (const { frequencies } of [model, ...samples.map(({ network }) => network)]) {
    const reason = whyUncovered(frequencies, band);
    if (reason) throw new InputError(`Band ${describeBand(band)} is not covered: the sweep ${reason}.`);
  }
  const frequencies = bandFrequencies(band, [model.frequencies]);
  const views = samples.map(({ bias, network }) => ({
    tuner: networkAt(model, frequencies, bias),
    seen: renormalise(resample(network, frequencies), model.z0[0]),
  }));
  return networkOf(frequencies, [model.z0[1]], (point) => {
    const load = solveLoad(
      views.map(({ tuner, seen }) => [matrixAt(tuner, point), entry(matrixAt(seen, point), 0, 0)]),
    );
    return matrixOf(1, 1, () => load);
  });
}

/**
 * Each view gives (Γin − S11) = ΓL·(S12·S21 + S22·(Γin − S11)). Its residual is the error of Γin times (1 − S22·ΓL),
 * so a second least-squares pass divides that out; a state that hides the antenna then counts for little.
 */
function solveLoad(views: readonly (readonly [s: Matrix, reflection: Complex])[]): Complex {
  let load: Complex = [0, 0];
  for (let pass = 0; pass < 2; pass++) {
    let sum: Complex = [0, 0];
    let total = 0;
    for (const [s, reflection] of views) {
      const excess = subtract(reflection, entry(s, 0, 0));
      const factor = add(multiply(entry(s, 0, 1), entry(s, 1, 0)), multiply(entry(s, 1, 1), excess));
      const weight = 1 / power(subtract(ONE, multiply(entry(s, 1, 1), load)));
      sum = add(sum, scale(multiply(conjugate(factor), excess), weight));
      total += weight * power(factor);
    }
    load = divide(sum, [total, 0]);
    load = scale(load, Math.min(1, MOST_REFLECTION / magnitude(load)));
  }
  return load;
}
