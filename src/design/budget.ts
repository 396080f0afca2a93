import { InputError } from "../findings/errors.js";
import type { Radiation } from "../records/radiation.js";
import { terminateMatrix } from "../rf/cascade.js";
import { power } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { entry, type Matrix } from "../rf/matrix.js";
import { acceptedPower, powerBudget, totalEfficiency } from "../rf/merit.js";
import { interpolate, isComplete, matrixAt, measuredParameters, type Network, pointsWithin } from "../rf/network.js";
import { radiationAt } from "../rf/radiation.js";
import { chosenFrequencies, type FrequencyChoice } from "./frequencies.js";

export interface BudgetOptions extends FrequencyChoice {
  /** Goes on the network's last ports. Without it, the network is taken as measured with its antenna on. */
  readonly antenna?: Network;
  /** η_cd, above 0 and at most 1: one for all elements, or one for each. */
  readonly etaCd?: readonly number[];
  /** The antenna's radiation efficiency, in place of η_cd. With the antenna on, it must cover the network's loss too. */
  readonly radiation?: Radiation;
}

/** Shares, from 0 to 1, of the power available at one radio port. */
export interface PortBudget {
  readonly port: number;
  readonly reflected: number;
  readonly coupled: number;
  /** 1 − Σm |S_mn|², which is `lost` and `delivered` together. */
  readonly accepted: number;
  /** In the network. Null, as is `delivered`, where network and antenna were measured as one. */
  readonly lost: number | null;
  readonly delivered: number | null;
  /** accepted·η_cd, or delivered times the radiation efficiency; null where neither is given. */
  readonly totalEfficiency: number | null;
}

export interface BudgetPoint {
  readonly hz: number;
  readonly ports: readonly PortBudget[];
}

/**
 * Returns where the power goes in `network`, one state of a tuner, for each frequency that `options` choose and each
 * radio port. Throws `InputError` if an S-parameter is missing, or if the antenna or η_cd does not suit the network.
 */
export function stateBudget(network: Network, options: BudgetOptions = {}): BudgetPoint[] {
  const { antenna, etaCd, radiation } = options;
  const radioPorts = network.z0.length - (antenna?.z0.length ?? 0);
  refuseUnfit(network, radioPorts, options);
  const frequencies = chosenFrequencies(sharedFrequencies(network, antenna), options);
  const state = interpolate(network, frequencies);
  const load = antenna && renormalise(interpolate(antenna, frequencies), network.z0.slice(radioPorts));
  return Array.from(frequencies, (hz, point) => {
    const s = matrixAt(state, point);
    const seen: Matrix = load ? terminateMatrix(s, matrixAt(load, point)) : s;
    const inside = load && powerBudget(s, matrixAt(load, point));
    const ports = Array.from({ length: radioPorts }, (_, n): PortBudget => {
      const [reflected, accepted] = [power(entry(seen, n, n)), acceptedPower(seen, n)];
      const radiated = radiation ? (inside?.[n].delivered ?? accepted) * radiationAt(radiation, hz) : null;
      return {
        port: n + 1,
        reflected,
        coupled: radioPorts > 1 ? 1 - accepted - reflected : 0,
        accepted,
        lost: inside?.[n].lost ?? null,
        delivered: inside?.[n].delivered ?? null,
        totalEfficiency: etaCd ? totalEfficiency(seen, n, etaCd[n] ?? etaCd[0]) : radiated,
      };
    });
    return { hz, ports };
  });
}

function refuseUnfit(network: Network, radioPorts: number, { antenna, etaCd }: BudgetOptions): void {
  for (const data of antenna ? [network, antenna] : [network]) {
    if (isComplete(data)) continue;
    const what = data === antenna ? "antenna" : "network";
    const measured = measuredParameters(data).join(", ");
    throw new InputError(`A power budget takes every S-parameter of the ${what}, and only ${measured} were measured.`, {
      code: "incompatible-data",
    });
  }
  if (radioPorts < 1) {
    throw new InputError(
      `The antenna takes ${antenna?.z0.length} of the network's ${network.z0.length} ports, which leaves none for the radio.`,
      { code: "incompatible-data" },
    );
  }
  if (etaCd?.some((eta) => !(eta > 0 && eta <= 1))) {
    throw new InputError(`η_cd is ${etaCd.join(", ")}, but an efficiency lies above 0 and at most at 1 (100%).`);
  }
  if (etaCd && etaCd.length !== 1 && etaCd.length !== radioPorts) {
    throw new InputError(
      `There are ${etaCd.length} values of η_cd for ${radioPorts} radio ports. Give one, or one each.`,
    );
  }
}

/** The network's points that the antenna's data span; where there is none, the antenna's own. */
function sharedFrequencies({ frequencies }: Network, antenna: Network | undefined): Float64Array {
  if (!antenna) return frequencies;
  const points = pointsWithin(frequencies, antenna.frequencies[0], antenna.frequencies.at(-1));
  return points.length > 0 ? Float64Array.from(points, (point) => frequencies[point]) : antenna.frequencies;
}
