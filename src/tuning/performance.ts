import type { Band } from "../rf/bands.js";
import { terminateMatrix } from "../rf/cascade.js";
import { power, powerDb } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { entry, type Matrix } from "../rf/matrix.js";
import { acceptedPower, inputReflection, powerBudget, transducerGain } from "../rf/merit.js";
import { matrixAt, type Network } from "../rf/network.js";
import { bandFrequencies } from "./band-grid.js";
import { resample } from "./resample.js";
import type { LookupTable, Performance } from "./table.js";

/** −60 dB. Noise can take a share of power to zero or below, where it has no logarithm. */
export const LEAST_SHARE = 1e-6;

/** An antenna at the given frequencies, in the reference impedances of the last of the ports `z0`. */
export function loadFor(antenna: Network, frequencies: Float64Array, z0: readonly number[]): Network {
  return renormalise(resample(antenna, frequencies), z0.slice(z0.length - antenna.z0.length));
}

/** The figures at one frequency, of a network with `load` on its last ports or with the antenna already on. */
export function performanceAt(s: Matrix, load?: Matrix): Performance {
  if (!load) return { gainDb: null, ...atRadio(s) };
  if (s.rows === 2) {
    const antenna = entry(load, 0, 0);
    return { gainDb: shareDb(transducerGain(s, antenna)), reflectionDb: powerDb(power(inputReflection(s, antenna))) };
  }
  const delivered = Math.min(...powerBudget(s, load).map((budget) => budget.delivered));
  return { gainDb: shareDb(delivered), ...atRadio(terminateMatrix(s, load)) };
}

/** The figures at each of a network's frequencies. */
export function performanceTrace(network: Network, antenna?: Network): Performance[] {
  const load = antenna && loadFor(antenna, network.frequencies, network.z0);
  return Array.from(network.frequencies, (_, point) =>
    performanceAt(matrixAt(network, point), load && matrixAt(load, point)),
  );
}

/** The figures of an antenna wired straight to radio ports of impedances `z0`. */
export function untunedTrace(antenna: Network, frequencies: Float64Array, z0: readonly number[]): Performance[] {
  const load = loadFor(antenna, frequencies, z0);
  return performanceTrace(load).map((figures, point) => ({
    ...figures,
    gainDb: leastAcceptedDb(matrixAt(load, point)),
  }));
}

/**
 * Returns the worst figures of `network`, which is one state of a board, over `band` (edges included) and over
 * `antennas`. With no antennas, the network is taken as measured with its antenna on, and the gain is null. Throws
 * `InputError` if the network or an antenna does not cover the band.
 */
export function bandPerformance(network: Network, band: Band, antennas: readonly Network[] = []): Performance {
  const axes = [network, ...antennas].map(({ frequencies }) => frequencies);
  return worstPerformance(resample(network, bandFrequencies(band, axes)), antennas);
}

/** The worst figures over all of a network's frequencies. */
function worstPerformance(network: Network, antennas: readonly Network[]): Performance {
  if (antennas.length === 0) return worstOf(performanceTrace(network));
  return worstOf(antennas.flatMap((antenna) => performanceTrace(network, antenna)));
}

export function worstOf(figures: readonly Performance[]): Performance {
  return figures.reduce((a, b) => ({
    gainDb: a.gainDb === null || b.gainDb === null ? null : Math.min(a.gainDb, b.gainDb),
    reflectionDb: Math.max(a.reflectionDb, b.reflectionDb),
    ...(a.totalEfficiencyDb !== undefined &&
      b.totalEfficiencyDb !== undefined && { totalEfficiencyDb: Math.min(a.totalEfficiencyDb, b.totalEfficiencyDb) }),
    ...(a.couplingDb !== undefined && {
      efficiencyDb: Math.min(a.efficiencyDb as number, b.efficiencyDb as number),
      couplingDb: Math.max(a.couplingDb, b.couplingDb as number),
    }),
  }));
}

/** The figure that an objective optimises: the gain, the reflection or the efficiency. */
export function figureDb(performance: Performance, objective: LookupTable["objective"]): number {
  return performance[`${objective}Db`] as number;
}

/** The worst figure that a table is after, as power delivered. Where only the reflection is known, that is the mismatch loss. */
export function deliveredDb(performance: Performance, objective: LookupTable["objective"]): number {
  const { gainDb, efficiencyDb, reflectionDb } = performance;
  const known = objective === "reflection" ? null : objective === "gain" ? gainDb : efficiencyDb;
  return known ?? shareDb(acceptedShare(reflectionDb));
}

/** 1 − |Γ|² */
export function acceptedShare(reflectionDb: number): number {
  return 1 - 10 ** (reflectionDb / 10);
}

export function shareDb(share: number): number {
  return powerDb(Math.max(share, LEAST_SHARE));
}

function atRadio(s: Matrix): Omit<Performance, "gainDb"> {
  let [reflection, coupling] = [0, 0];
  for (let row = 0; row < s.rows; row++) {
    for (let column = 0; column < s.rows; column++) {
      const share = power(entry(s, row, column));
      if (row === column) reflection = Math.max(reflection, share);
      else coupling = Math.max(coupling, share);
    }
  }
  const reflectionDb = powerDb(reflection);
  if (s.rows === 1) return { reflectionDb };
  return { reflectionDb, efficiencyDb: leastAcceptedDb(s), couplingDb: powerDb(coupling) };
}

function leastAcceptedDb(s: Matrix): number {
  return shareDb(Math.min(...Array.from({ length: s.rows }, (_, port) => acceptedPower(s, port))));
}
