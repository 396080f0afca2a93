import { InputError } from "../errors.js";
import type { Board } from "../model/board.js";
import { type BoardModel, createEvaluator, modelAtPoints } from "../model/multilinear.js";
import { type Complex, conjugate, multiply, power, scale, subtract } from "../rf/complex.js";
import { changeReferences } from "../rf/conversions.js";
import { entry, zeros } from "../rf/matrix.js";
import { MATCHED_DB } from "../rf/merit.js";
import { locate, Z0 } from "../rf/network.js";
import { linear } from "../spacing.js";
import { type StateGrid, stateGrid } from "./state-grid.js";

/** For each state, the antennas that it matches: [re Γ, im Γ] of a disc's centre and its radius, in 50 Ω. */
type Discs = Float64Array;

/**
 * The antenna reflections, in 50 Ω, that some legal state of a two-port board matches to −6 dB at one frequency:
 * those of a square grid over the Smith chart with `cells` points along a diameter.
 */
export function matchableReflections(model: BoardModel, board: Board, hz: number, cells = 61): Complex[] {
  const matches = matcher(matchedDiscs(model, stateGrid(model, board), hz));
  const axis = linear(-1, 1, cells);
  return axis.flatMap((im) => axis.map((re): Complex => [re, im])).filter((g) => Math.hypot(...g) < 1 && matches(g));
}

/** Γin is a Möbius map of ΓL, so the antennas that one state matches to −6 dB fill a disc. */
export function matchedDiscs(model: BoardModel, states: StateGrid, hz: number): Discs {
  if (model.z0.length !== 2 || model.coefficients.some(Number.isNaN)) {
    throw new InputError("Coverage takes all four S-parameters of a board with one radio port and one antenna port.");
  }
  const { point, fraction } = locate(model.frequencies, hz);
  const evaluate = createEvaluator(modelAtPoints(model, fraction === 0 ? [point] : [point, point + 1]));
  const foreign = model.z0.some((ohms) => ohms !== Z0);
  const limit = 10 ** (MATCHED_DB / 10);
  const discs = new Float64Array(3 * states.length);
  const between = zeros(2);
  for (let state = 0; state < states.length; state++) {
    const both = evaluate(states[state]);
    for (let at = 0; at < 8; at++) between.data[at] = both[at] + (fraction && fraction * (both[at + 8] - both[at]));
    const s = foreign ? changeReferences(between, model.z0, [Z0, Z0]) : between;
    const [s11, s22, through] = [entry(s, 0, 0), entry(s, 1, 1), multiply(entry(s, 0, 1), entry(s, 1, 0))];
    const delta = subtract(multiply(s11, s22), through);
    // |S11 − Δ·Γ|² ≤ limit·|1 − S22·Γ|². A negative radius stands for the outside of the circle.
    const divisor = power(delta) - limit * power(s22);
    const [re, im] = subtract(multiply(s11, conjugate(delta)), scale(conjugate(s22), limit));
    discs[3 * state] = re / divisor;
    discs[3 * state + 1] = im / divisor;
    discs[3 * state + 2] = Math.sqrt(limit * power(through)) / divisor;
  }
  return discs;
}

/** Says whether some disc holds an antenna reflection. */
export function matcher(discs: Discs): (reflection: Complex) => boolean {
  const count = discs.length / 3;
  // Neighbouring states match much the same antennas, so a prime stride that leaps among them finds one sooner.
  const stride = count % 7919 === 0 ? 1 : 7919 % count;
  const shuffled = new Float64Array(discs.length);
  for (let to = 0, from = 0; to < discs.length; to += 3, from = (from + stride) % count) {
    for (let part = 0; part < 3; part++) shuffled[to + part] = discs[3 * from + part];
  }
  return ([re, im]) => {
    for (let at = 0; at < shuffled.length; at += 3) {
      const radius = shuffled[at + 2];
      const beyond = (re - shuffled[at]) ** 2 + (im - shuffled[at + 1]) ** 2 - radius * radius;
      if (beyond * radius < 0) return true;
    }
    return false;
  };
}
