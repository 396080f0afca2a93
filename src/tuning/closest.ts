import type { Bias } from "../base/bias.js";
import { formatQuantity } from "../base/units.js";
import type { BiasScales } from "../board/scale.js";
import { InputError } from "../findings/errors.js";
import { errorDbAt } from "../model/error-bar.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import { type Complex, magnitude, subtract } from "../rf/complex.js";
import { impedanceOf, reflectionOf } from "../rf/conversions.js";
import { parameterIndex, parameterName, spans } from "../rf/network.js";
import { evaluatorAt } from "./band-model.js";
import { createSearch } from "./best-state.js";
import { biasOf } from "./cases.js";
import type { Score } from "./objective.js";

/** What a state should give at `hz`: an impedance in Ω seen into a port (1 by default), or a phase of S21 in degrees. */
export type Wanted = { readonly hz: number } & (
  | { readonly impedance: Complex; readonly port?: number }
  | { readonly phaseDegrees: number }
);

export interface Closest {
  readonly bias: Bias;
  /** The model's error bar in that state. */
  readonly errorDb: number;
  /** The parameter that was aimed at, and its value in that state. */
  readonly parameter: string;
  readonly magnitudeDb: number;
  readonly phaseDegrees: number;
  /** For an impedance: the one reached, as [re, im] in Ω, and how far its reflection lies from the wanted one's. */
  readonly impedance?: Complex;
  readonly distance?: number;
  /** For a phase: the one reached less the wanted one, from −180 to 180. */
  readonly errorDegrees?: number;
}

/** A miss of this size, in reflection or in radians, counts as none: no model is that exact. */
const NEGLIGIBLE = 3e-4;
/** Of states that all reach a phase, the one of least loss wins, with this weight on each decibel. */
const LOSS_WEIGHT = 0.1;

/**
 * Of the legal states where `model` holds, the one that comes closest to what is `wanted`, and how close. The other ports end in their
 * reference impedances. With a bench's `scales` the voltages lie on its steps, otherwise on millivolts. Throws
 * `InputError` if the model lacks the frequency or the parameter.
 */
export function closestState(model: FittedModel, wanted: Wanted, scales?: BiasScales): Closest {
  const port = "impedance" in wanted ? (wanted.port ?? 1) - 1 : undefined;
  const parameter = port === undefined ? "S21" : parameterName(port, port);
  check(model, wanted, parameter);
  const evaluate = evaluatorAt(modelOf(model), Float64Array.of(wanted.hz));
  const offset = 2 * parameterIndex(parameter, model.z0.length);
  const valueAt = (across: readonly number[]): Complex => {
    const s = evaluate(across);
    return [s[offset], s[offset + 1]];
  };
  const z0 = model.z0[port ?? 0];
  const missOf = (value: Complex): number => {
    if ("impedance" in wanted) return magnitude(subtract(value, reflectionOf(wanted.impedance, z0)));
    const angle = Math.atan2(value[1], value[0]) - (wanted.phaseDegrees * Math.PI) / 180;
    return Math.atan2(Math.sin(angle), Math.cos(angle));
  };
  const score: Score = (across) => {
    const value = valueAt(across);
    const square = missOf(value) ** 2 + NEGLIGIBLE ** 2;
    const bonus = port === undefined ? (LOSS_WEIGHT * NEGLIGIBLE ** 2 * (decibels(value) + 60)) / square : 0;
    return -10 * Math.log10(square) + bonus;
  };
  const { space, best } = createSearch([model], scales);
  const values = best({ rough: score, exact: score })[0].at;
  const value = valueAt(space.across(values));
  const bias = biasOf(model.board, values);
  return {
    bias,
    errorDb: errorDbAt(model, bias),
    parameter,
    magnitudeDb: decibels(value),
    phaseDegrees: (Math.atan2(value[1], value[0]) * 180) / Math.PI,
    ...(port === undefined
      ? { errorDegrees: (missOf(value) * 180) / Math.PI }
      : { impedance: impedanceOf(value, z0), distance: missOf(value) }),
  };
}

function decibels(value: Complex): number {
  return 20 * Math.log10(Math.max(magnitude(value), 1e-15));
}

function check({ frequencies, parameters }: FittedModel, wanted: Wanted, parameter: string): void {
  const ends = [frequencies[0], frequencies[frequencies.length - 1]];
  if (!spans(ends, wanted.hz)) {
    const [at, from, to] = [wanted.hz, ...ends].map((hz) => formatQuantity(hz, "Hz"));
    throw new InputError(`The model knows nothing at ${at}: it was fitted from ${from} to ${to}.`);
  }
  if (!parameters.includes(parameter)) {
    throw new InputError(`That takes ${parameter}, and the model holds only ${parameters.join(", ")}.`);
  }
  const numbers = "impedance" in wanted ? wanted.impedance : [wanted.phaseDegrees];
  if (!numbers.every(Number.isFinite)) throw new InputError("The wanted impedance or phase must be a finite number.");
  if ("impedance" in wanted && wanted.impedance[0] < 0) {
    throw new InputError("A passive network cannot show a negative resistance. Give an impedance such as 25+10j.");
  }
}
