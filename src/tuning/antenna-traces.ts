import type { Radiation } from "../records/radiation.js";
import { powerDb } from "../rf/complex.js";
import { type Network, spans } from "../rf/network.js";
import { radiationAt } from "../rf/radiation.js";
import { performanceTrace, untunedTrace } from "./performance.js";
import type { Performance } from "./table.js";

/** The antennas that an entry serves. There are none where the board was measured with its antenna on. */
export interface Antennas {
  readonly antennas: readonly Network[];
  /** The same as they were measured. Those above are moved to the model's plane, where the table is for another. */
  readonly bare: readonly Network[];
  /** The radiation efficiency of each, where it was given. */
  readonly radiation?: readonly (Radiation | undefined)[];
}

/** For each antenna, the figures at each frequency of `network`, which is one state of a board. */
export function tunedTraces(network: Network, { antennas, radiation }: Antennas): Performance[][] {
  if (antennas.length === 0) return [performanceTrace(network)];
  return antennas.map((antenna, at) =>
    withTotalEfficiency(performanceTrace(network, antenna), network.frequencies, radiation?.[at]),
  );
}

/** The same for each antenna wired straight to radio ports of impedances `z0`. */
export function untunedTraces(frequencies: Float64Array, z0: readonly number[], served: Antennas): Performance[][] {
  return served.bare.map((antenna, at) =>
    withTotalEfficiency(untunedTrace(antenna, frequencies, z0), frequencies, served.radiation?.[at]),
  );
}

/** η_tot = G_T·η_rad */
function withTotalEfficiency(trace: Performance[], frequencies: Float64Array, radiation?: Radiation): Performance[] {
  if (!radiation) return trace;
  return trace.map((figures, point) => {
    if (!spans(radiation.frequencies, frequencies[point])) return figures;
    const totalEfficiencyDb = (figures.gainDb as number) + powerDb(radiationAt(radiation, frequencies[point]));
    return { ...figures, totalEfficiencyDb };
  });
}
