import type { BoardModel } from "../model/multilinear.js";
import { matrixAt, type Network } from "../rf/network.js";
import { evaluatorAt } from "./band-model.js";
import type { Target } from "./entry.js";
import { efficiencyAt } from "./gain-estimate.js";
import { figureDb, LEAST_SHARE, loadFor, performanceAt, shareDb } from "./performance.js";
import type { LookupTable } from "./table.js";

type Objective = LookupTable["objective"];

/** In dB, for the reverse voltage of each varactor; higher is better. */
export type Score = (across: readonly number[]) => number;

export interface Scores {
  readonly exact: Score;
  /** The same at fewer frequencies. */
  readonly rough: Score;
  /** Where it is the worst of several: each of those. */
  readonly parts?: readonly Scores[];
}

/** The objective at its worst over `frequencies` and `antennas`. The search spends nearly all of its time in here. */
export function createScore(
  model: BoardModel,
  objective: Objective,
  frequencies: Float64Array,
  { antennas, behind }: Pick<Target, "antennas" | "behind">,
): Score {
  const evaluate = evaluatorAt(model, frequencies);
  const ports = model.z0.length;
  if (behind) {
    const efficiency = efficiencyAt(behind.tuner, behind.antenna, frequencies);
    return (across) => shareDb(leastDelivered(evaluate(across), efficiency(across)));
  }
  if (antennas.length === 0) {
    if (objective === "reflection") return (across) => -shareDb(mostReflected(evaluate(across), ports));
    return (across) => shareDb(1 - mostReturned(evaluate(across), ports));
  }
  const loads = antennas.map((antenna) => loadFor(antenna, frequencies, model.z0));
  const scoreWith = (s: Float64Array, load: Network): number => {
    if (ports > 2) return worstOfAnySize({ frequencies, z0: model.z0, s }, load, objective);
    return objective === "gain" ? shareDb(leastGain(s, load.s)) : -shareDb(mostInputReflection(s, load.s));
  };
  return (across) => {
    const s = evaluate(across);
    let worst = Infinity;
    for (const load of loads) worst = Math.min(worst, scoreWith(s, load));
    return worst;
  };
}

/** G_T = (1 − |Γin|²)·η */
function leastDelivered(reflections: Float64Array, efficiencies: Float64Array): number {
  let least = Infinity;
  for (let point = 0; point < efficiencies.length; point++) {
    least = Math.min(least, (1 - reflections[2 * point] ** 2 - reflections[2 * point + 1] ** 2) * efficiencies[point]);
  }
  return least;
}

/** G_T = |S21|²·(1 − |ΓL|²) / |1 − S22·ΓL|² */
function leastGain(s: Float64Array, load: Float64Array): number {
  let least = Infinity;
  for (let at = 0, point = 0; at < s.length; at += 8, point += 2) {
    const re = load[point];
    const im = load[point + 1];
    const loopRe = 1 - s[at + 6] * re + s[at + 7] * im;
    const loopIm = s[at + 6] * im + s[at + 7] * re;
    const accepted = Math.max(1 - re * re - im * im, LEAST_SHARE);
    const gain = ((s[at + 4] * s[at + 4] + s[at + 5] * s[at + 5]) * accepted) / (loopRe * loopRe + loopIm * loopIm);
    if (gain < least) least = gain;
  }
  return least;
}

/** |Γin|² = |S11 − Δ·ΓL|² / |1 − S22·ΓL|², with Δ = S11·S22 − S12·S21 */
function mostInputReflection(s: Float64Array, load: Float64Array): number {
  let most = 0;
  for (let at = 0, point = 0; at < s.length; at += 8, point += 2) {
    const re = load[point];
    const im = load[point + 1];
    const deltaRe = s[at] * s[at + 6] - s[at + 1] * s[at + 7] - s[at + 2] * s[at + 4] + s[at + 3] * s[at + 5];
    const deltaIm = s[at] * s[at + 7] + s[at + 1] * s[at + 6] - s[at + 2] * s[at + 5] - s[at + 3] * s[at + 4];
    const topRe = s[at] - deltaRe * re + deltaIm * im;
    const topIm = s[at + 1] - deltaRe * im - deltaIm * re;
    const loopRe = 1 - s[at + 6] * re + s[at + 7] * im;
    const loopIm = s[at + 6] * im + s[at + 7] * re;
    most = Math.max(most, (topRe * topRe + topIm * topIm) / (loopRe * loopRe + loopIm * loopIm));
  }
  return most;
}

/** The largest |S_nn|². */
function mostReflected(s: Float64Array, ports: number): number {
  let most = 0;
  for (let first = 0; first < s.length; first += 2 * ports * ports) {
    for (let port = 0, at = first; port < ports; port++, at += 2 * (ports + 1)) {
      most = Math.max(most, s[at] * s[at] + s[at + 1] * s[at + 1]);
    }
  }
  return most;
}

/** The largest Σm |S_mn|². */
function mostReturned(s: Float64Array, ports: number): number {
  let most = 0;
  for (let first = 0; first < s.length; first += 2 * ports * ports) {
    for (let column = 0; column < ports; column++) {
      let returned = 0;
      for (let row = 0, at = first + 2 * column; row < ports; row++, at += 2 * ports) {
        returned += s[at] * s[at] + s[at + 1] * s[at + 1];
      }
      most = Math.max(most, returned);
    }
  }
  return most;
}

function worstOfAnySize(network: Network, load: Network, objective: Objective): number {
  const sign = objective === "reflection" ? -1 : 1;
  let worst = Infinity;
  for (let point = 0; point < network.frequencies.length; point++) {
    worst = Math.min(worst, sign * figureDb(performanceAt(matrixAt(network, point), matrixAt(load, point)), objective));
  }
  return worst;
}
