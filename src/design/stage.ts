import { divide, ONE, scale } from "../rf/complex.js";
import { inverse, type Matrix } from "../rf/matrix.js";
import type { Stage } from "./decoupling-result.js";
import { detuned, LOSSLESS, type Losses, partImpedance } from "./reactance.js";
import { plusDiagonal } from "./simultaneous-match.js";

/** Y' = (Z + diag(jX))⁻¹ plus the bridges' admittances, at `ratio` times the frequency that the stage is for. */
export function admittanceAfter(z: Matrix, stage: Stage, losses: Losses, ratio = 1): Matrix {
  const series = stage.series.map((x) => partImpedance(detuned(x, ratio), losses));
  const y = inverse(plusDiagonal(z, series));
  for (const { ports, x } of stage.bridges) {
    const admittance = divide(ONE, partImpedance(detuned(x, ratio), losses));
    for (const m of ports) {
      for (const n of ports) {
        const [re, im] = scale(admittance, m === n ? 1 : -1);
        y.data[2 * ((m - 1) * z.rows + n - 1)] += re;
        y.data[2 * ((m - 1) * z.rows + n - 1) + 1] += im;
      }
    }
  }
  return y;
}

/** The impedance matrix on the radio side of the stages. */
export function throughStages(z: Matrix, stages: readonly Stage[], losses = LOSSLESS, ratio = 1): Matrix {
  return stages.reduce((seen, stage) => inverse(admittanceAfter(seen, stage, losses, ratio)), z);
}

export function reactancesOf(stages: readonly Stage[]): number[] {
  return stages.flatMap(({ series, bridges }) => [...series, ...bridges.map(({ x }) => x)]);
}

/** Equal for stages that differ only in their values. */
export function topologyOf(stages: readonly Stage[]): string {
  return stages.map(({ bridges }) => bridges.map(({ ports }) => ports.join("-")).join()).join(";");
}
