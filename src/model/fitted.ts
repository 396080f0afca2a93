import type { Bias } from "../base/bias.js";
import { linear } from "../base/spacing.js";
import type { Board } from "../board/board.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { acrossTunables, fractionOf, type Span, tunablesOf, voltsAt } from "../board/tunables.js";
import type { FittedCurve, FittedModel } from "../records/model.js";
import type { Network } from "../rf/network.js";
import { basisSize } from "./interpolant/basis.js";
import { type Branch, bankLoad, type LoadCurve } from "./loads.js";
import type { BoardModel } from "./multilinear.js";

const CURVE_ROWS = 257;

/** A measured state, with the voltages that were really set. */
export interface Sample {
  readonly bias: Bias;
  readonly network: Network;
  /** Its number in messages; by default its place in the list. */
  readonly index?: number;
}

export type { FitReport, FittedCurve, FittedModel, FittedValue } from "../records/model.js";

/** Data with only the radio's ports, from a board that has more, were measured with the antenna on. */
export function hasAntennaOn(board: Board, ports: number): boolean {
  return ports <= board.radioPorts && ports < board.ports.length;
}

export function modelOf({
  frequencies,
  z0,
  coefficients,
  curves,
  interpolants,
}: Omit<FittedModel, "report">): BoardModel {
  const follows = curves.map(({ tunable }, index) => tunable ?? index);
  return {
    ...{ frequencies, z0, coefficients, interpolants, curves: curves.map(curveOf) },
    follows: follows.some((tunable, index) => tunable !== index) ? follows : undefined,
  };
}

/** Per tunable, the values that a model can speak for. */
export function fittedRanges({ board, curves, ranges }: Pick<FittedModel, "board" | "curves" | "ranges">): Span[] {
  return tunablesOf(board).map(({ kneeVolts, bits }, v) => ({
    ...(ranges?.[v] ?? { minVolts: curves[v].volts[0], maxVolts: curves[v].volts[curves[v].volts.length - 1] }),
    ...{ kneeVolts, bits },
  }));
}

/**
 * A model that was stored without its states, with those of its run. `biases` are the run's, in order: a fit took the
 * first ones, since a run may have gone on after it.
 */
export function withStatesOfRun(model: FittedModel, biases: readonly Bias[]): FittedModel {
  const { board, report } = model;
  const ranges = fittedRanges(model);
  const isWithin = (value: number, v: number): boolean =>
    value >= ranges[v].minVolts - SAME_VOLTS && value <= ranges[v].maxVolts + SAME_VOLTS;
  const states = biases
    .slice(0, report.states)
    .filter((_, state) => !report.outliers.includes(state))
    .map((bias) => acrossTunables(board, bias))
    .filter((across) => across.every(isWithin));
  return states.length > 0 ? { ...model, states } : model;
}

/** True if the model reads the code of tunable `v` as the bits of a bank. */
export function isBank({ curves }: Pick<FittedModel, "curves">, v: number): boolean {
  return curves.some(({ tunable, branches }, index) => (tunable ?? index) === v && branches !== undefined);
}

/** True if the sizes of a model's parts fit together, which one from an archive has to show before it is evaluated. */
export function isConsistent(model: FittedModel): boolean {
  const { board, frequencies, z0, curves, coefficients, ranges, states = [], interpolants = [] } = model;
  const tunables = tunablesOf(board).length;
  const size = 2 * frequencies.length * z0.length ** 2;
  return (
    [ranges ?? curves, ...states].every(({ length }) => length === tunables) &&
    curves.every(({ tunable }, index) => (tunable ?? index) >= 0 && (tunable ?? index) < tunables) &&
    coefficients.length === 2 ** curves.length * (size + 2 * frequencies.length) &&
    interpolants.every(({ basis, weights }) => {
      const axes = basis.kind === "spline" ? [basis.axes] : [basis.widths, ...basis.centres];
      const fits = [basis.spans, ...axes].every((list) => list.length === tunables);
      return fits && weights.length === basisSize(basis) * size;
    })
  );
}

export function curveOf(curve: FittedCurve): LoadCurve {
  const { branches } = curve;
  if (branches) return (code) => bankLoad(branches, code);
  return (volts) => {
    let [row, above] = [0, curve.volts.length - 1];
    while (above - row > 1) {
      const middle = (row + above) >> 1;
      if (curve.volts[middle] < volts) row = middle;
      else above = middle;
    }
    const between = { minVolts: curve.volts[row], maxVolts: curve.volts[above] };
    const fraction = (volts - between.minVolts) / (between.maxVolts - between.minVolts);
    return {
      farads: curve.farads[row] * (curve.farads[above] / curve.farads[row]) ** fractionOf(between, volts),
      ohms: curve.ohms[row] + fraction * (curve.ohms[above] - curve.ohms[row]),
    };
  };
}

/** A varactor's curve as it is stored. One that was seen at a single voltage spans a millivolt. */
export function tabulated(name: string, span: Span, curve: LoadCurve): FittedCurve {
  const range = { ...span, maxVolts: Math.max(span.maxVolts, span.minVolts + 1e-3) };
  const volts = linear(0, 1, CURVE_ROWS).map((fraction) => voltsAt(range, fraction));
  return tableOf(name, volts, curve);
}

/** A bank's curve as it is stored: a row for every code. */
export function tabulatedBank(name: string, branches: readonly Branch[]): FittedCurve {
  const codes = [...Array(2 ** (branches.length - 1)).keys()];
  return { ...tableOf(name, codes, (code) => bankLoad(branches, code)), branches };
}

function tableOf(name: string, volts: readonly number[], curve: LoadCurve): FittedCurve {
  const rows = volts.map((value) => curve(value));
  return { name, volts, farads: rows.map(({ farads }) => farads), ohms: rows.map(({ ohms }) => ohms) };
}
