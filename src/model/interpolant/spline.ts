import { inverse, Matrix } from "ml-matrix";
import { fractionOf, type Span } from "../../board/tunables.js";
import { addRow, blankRows } from "../../numerics/rows.js";
import { levelsOf } from "../state-space.js";
import { type SplineAxis, splinesAt } from "./basis.js";
import { toPolar } from "./polar.js";
import type { Smoother, States } from "./smoother.js";

/** Finer grids are smoothed by a kernel instead: they hold more noise than shape from one level to the next. */
const MOST_LEVELS = 400;

/** States that take every combination of some levels. Any states along a single tunable form one. */
export interface Lattice {
  /** Per tunable, the mean value of the states on each level. */
  readonly levels: readonly (readonly number[])[];
  /** Per tunable, the level of each state. */
  readonly places: readonly (readonly number[])[];
}

/** The lattice that the states fill along the `free` tunables, if they fill one. The others count as having one level. */
export function latticeOf(states: States, free: readonly number[]): Lattice | undefined {
  const starts = states[0].map((_, v) => (free.includes(v) ? levelsOf(states, v) : [-Infinity]));
  const cells = starts.reduce((count, { length }) => count * length, 1);
  if (cells > states.length || starts.some(({ length }) => length > MOST_LEVELS)) return undefined;
  const places = starts.map((edges, v) => states.map((across) => edges.findLastIndex((start) => start <= across[v])));
  if (new Set(states.map((_, state) => String(places.map((axis) => axis[state])))).size < cells) return undefined;
  const levels = starts.map((edges, v) =>
    edges.map((_, level) => {
      const values = states.filter((_, state) => places[v][state] === level).map((across) => across[v]);
      return values.reduce((a, b) => a + b) / values.length;
    }),
  );
  return { levels, places };
}

/** The cubic spline with not-a-knot ends through a lattice, on the scales of `spans`. Repeats of a state are averaged. */
export function splineSmoother(name: string, spans: readonly Span[], free: readonly number[]): Smoother {
  return {
    name,
    prepare(states) {
      const { levels, places } = latticeOf(states, free) as Lattice;
      const nodes = levels.map((axis, v) => axis.map((value) => fractionOf(spans[v], value)));
      const axes = nodes.map(axisThrough);
      const cells = states.map((_, state) => places.reduce((cell, axis, v) => cell * nodes[v].length + axis[state], 0));
      const repeats = nodes.reduce<number[]>((all, axis) => all.flatMap(() => axis.map(() => 0)), [0]);
      for (const cell of cells) repeats[cell]++;
      const inverses = axes.map((axis, v) => collocationInverse(axis, nodes[v]));
      return {
        basis: { kind: "spline", spans, axes },
        solve(rows) {
          const grid = blankRows(repeats.length, rows[0].length);
          for (const [state, cell] of cells.entries()) addRow(grid.rows[cell], rows[state], 1 / repeats[cell]);
          let [values, stride] = [grid.all, grid.all.length];
          for (const matrix of inverses) {
            stride /= matrix.length;
            values = alongAxis(matrix, values, stride);
          }
          return values;
        },
      };
    },
  };
}

/** The same spline, through magnitude and phase. */
export function polarSplineSmoother(name: string, spans: readonly Span[], free: readonly number[]): Smoother {
  return {
    ...splineSmoother(name, spans, free),
    toPolar(rows, states) {
      const { places } = latticeOf(states, free) as Lattice;
      return toPolar(
        rows,
        states.map((_, state) => places.map((axis) => axis[state])),
      );
    },
  };
}

/** With fewer than four nodes the spline is a parabola, a line or a constant. */
function axisThrough(nodes: readonly number[]): SplineAxis {
  const degree = Math.min(3, nodes.length - 1);
  const end = (node: number): number[] => Array(degree + 1).fill(node);
  return { degree, knots: [...end(nodes[0]), ...nodes.slice(2, -2), ...end(nodes[nodes.length - 1])] };
}

/** The matrix that turns values at the nodes into the factors on the B-splines. */
function collocationInverse(axis: SplineAxis, nodes: readonly number[]): number[][] {
  const matrix = Matrix.zeros(nodes.length, nodes.length);
  for (const [row, node] of nodes.entries()) {
    const { first, values } = splinesAt(axis, node);
    for (const [at, value] of values.entries()) matrix.set(row, first + at, value);
  }
  return inverse(matrix).to2DArray();
}

/** Multiplies by `matrix` along the axis whose neighbouring levels lie `stride` numbers apart. */
function alongAxis(matrix: readonly (readonly number[])[], values: Float64Array, stride: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let first = 0; first < values.length; first += matrix.length * stride) {
    const level = (all: Float64Array, at: number): Float64Array =>
      all.subarray(first + at * stride, first + (at + 1) * stride);
    for (const [row, factors] of matrix.entries()) {
      for (const [column, factor] of factors.entries()) {
        if (Math.abs(factor) > 1e-15) addRow(level(result, row), level(values, column), factor);
      }
    }
  }
  return result;
}
