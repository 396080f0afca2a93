import { type Complex, divide, ONE, power } from "../rf/complex.js";
import { sToZ } from "../rf/conversions.js";
import { entry, inverse, type Matrix } from "../rf/matrix.js";
import { DECOUPLED_DB, MATCHED_DB } from "../rf/merit.js";
import { interpolate, matrixAt, type Network, Z0 } from "../rf/network.js";
import type { Bandwidth, DecouplingPoint, LSection } from "./decoupling-result.js";
import { detuned, type Losses, partImpedance } from "./reactance.js";
import { plusDiagonal } from "./simultaneous-match.js";
import { throughStages } from "./stage.js";

type TunedState = Pick<DecouplingPoint, "hz" | "stages" | "matching">;

/** The search steps outwards by these shares of the design frequency, doubling from the first to the last. */
const [FIRST_STEP, LONGEST_STEP] = [0.002, 0.03];

/** The span over which the parts designed for one frequency meet the limits. Between its points the antenna's S is interpolated. */
export function bandwidthOf(antenna: Network, state: TunedState, losses: Losses): Bandwidth | null {
  const excess = (hz: number): number => {
    const z = sToZ(matrixAt(interpolate(antenna, Float64Array.of(hz)), 0), antenna.z0);
    return worstOverLimit(z, state, losses, hz / state.hz);
  };
  if (!(excess(state.hz) <= 1)) return null;
  const ends = [antenna.frequencies[0], antenna.frequencies[antenna.frequencies.length - 1]];
  const [fromHz, toHz] = ends.map((end) => edge((hz) => excess(hz) <= 1, state.hz, end));
  return { fromHz, toHz, truncated: fromHz === ends[0] || toHz === ends[1] };
}

/** The last frequency on the way from `start` to `end` that meets the limits, to 0.5 % of its distance from the start. */
function edge(holds: (hz: number) => boolean, start: number, end: number): number {
  let [good, bad] = [start, Number.NaN];
  for (let step = FIRST_STEP; Number.isNaN(bad); step = Math.min(2 * step, LONGEST_STEP)) {
    if (good === end) return end;
    const stride = step * Math.max(start, good);
    const next = end > start ? Math.min(end, good + stride) : Math.max(end, good - stride);
    if (holds(next)) good = next;
    else bad = next;
  }
  while (Math.abs(bad - good) > 0.005 * Math.abs(good - start) + 1e-9 * start) {
    const middle = (good + bad) / 2;
    if (holds(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** The largest |S_mn|² at the radio's ports, over its limit. */
function worstOverLimit(antenna: Matrix, { stages, matching }: TunedState, losses: Losses, ratio: number): number {
  const impedance = (x: number): Complex => partImpedance(detuned(x, ratio), losses);
  const shunts = (side: LSection["shuntAt"], siemens: number): Complex[] =>
    matching.map(({ shunt, shuntAt }) => {
      const [re, im] = shunt !== null && shuntAt === side ? divide(ONE, impedance(shunt)) : [0, 0];
      return [re + siemens, im];
    });
  const shunted = inverse(plusDiagonal(inverse(throughStages(antenna, stages, losses, ratio)), shunts("antenna", 0)));
  const series = matching.map((section) => impedance(section.series));
  // With the radio's own 50 Ω among the shunts, S = 2·Z/Z0 − 1.
  const z = inverse(plusDiagonal(inverse(plusDiagonal(shunted, series)), shunts("radio", 1 / Z0)));
  let worst = 0;
  for (let m = 0; m < z.rows; m++) {
    for (let n = 0; n < z.rows; n++) {
      const [re, im] = entry(z, m, n);
      const limit = 10 ** ((m === n ? MATCHED_DB : DECOUPLED_DB) / 10);
      worst = Math.max(worst, power([(2 * re) / Z0 - (m === n ? 1 : 0), (2 * im) / Z0]) / limit);
    }
  }
  return worst;
}
