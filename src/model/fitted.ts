import type { VoltageRange } from "../bench/limits.js";
import type { Network } from "../rf/network.js";
import { linear } from "../spacing.js";
import type { Bias, Board } from "./board.js";
import type { BoardModel, VaractorCurve } from "./multilinear.js";
import { capacitance } from "./parts.js";
import { voltsAt } from "./state-space.js";

const CURVE_ROWS = 257;

/** A measured state, with the voltages that were really set. */
export interface Sample {
  readonly bias: Bias;
  readonly network: Network;
}

/** One varactor's learned curves, finely tabulated over the voltages that the fit saw, and valid only there. */
export interface FittedCurve {
  readonly name: string;
  readonly volts: readonly number[];
  readonly farads: readonly number[];
  readonly ohms: readonly number[];
}

/** One value of a circuit fit, in SI units. */
export interface FittedValue {
  readonly name: string;
  readonly unit: string;
  readonly nominal: number;
  readonly fitted: number;
  /** One standard deviation. */
  readonly uncertainty: number;
  /** The values that the data cannot tell this one from. */
  readonly confoundedWith: readonly string[];
}

export interface FitReport {
  readonly states: number;
  /** RMS complex error on the states that were fitted. */
  readonly residualDb: number;
  /** The same on states held out of the fit. */
  readonly crossValidatedDb: number;
  /** Indices of states that disagree with the rest. */
  readonly outliers: readonly number[];
  readonly warnings: readonly string[];
  /** Empty for an embedding fit. */
  readonly values: readonly FittedValue[];
}

/** A model of one measured board, as it is stored. */
export interface FittedModel {
  readonly kind: "embedding" | "circuit";
  readonly board: Board;
  readonly frequencies: Float64Array;
  readonly z0: readonly number[];
  /** The parameters that were measured, and so can be predicted. */
  readonly parameters: readonly string[];
  readonly curves: readonly FittedCurve[];
  /** As in `BoardModel`. */
  readonly coefficients: Float64Array;
  readonly report: FitReport;
}

/** Data with only the radio's ports, from a board that has more, were measured with the antenna on. */
export function hasAntennaOn(board: Board, ports: number): boolean {
  return ports <= board.radioPorts && ports < board.ports.length;
}

export function modelOf({ frequencies, z0, coefficients, curves }: FittedModel): BoardModel {
  return { frequencies, z0, coefficients, curves: curves.map(curveOf) };
}

export function curveOf(curve: FittedCurve): VaractorCurve {
  return (volts) => {
    let [row, above] = [0, curve.volts.length - 1];
    while (above - row > 1) {
      const middle = (row + above) >> 1;
      if (curve.volts[middle] < volts) row = middle;
      else above = middle;
    }
    const between = { volts: curve.volts.slice(row, row + 2), farads: curve.farads.slice(row, row + 2) };
    const fraction = (volts - curve.volts[row]) / (curve.volts[above] - curve.volts[row]);
    return {
      farads: capacitance(between, volts),
      ohms: curve.ohms[row] + fraction * (curve.ohms[above] - curve.ohms[row]),
    };
  };
}

/** A curve as it is stored. One that was seen at a single voltage spans a millivolt. */
export function tabulated(name: string, { minVolts, maxVolts }: VoltageRange, curve: VaractorCurve): FittedCurve {
  const range = { minVolts, maxVolts: Math.max(maxVolts, minVolts + 1e-3) };
  const volts = linear(0, 1, CURVE_ROWS).map((fraction) => voltsAt(range, fraction));
  const rows = volts.map((value) => curve(value));
  return { name, volts, farads: rows.map(({ farads }) => farads), ohms: rows.map(({ ohms }) => ohms) };
}
