import { counted } from "../base/counted.js";
import { formatQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Network } from "../records/network.js";
import type { Complex } from "./complex.js";
import type { Matrix } from "./matrix.js";

export const Z0 = 50;

export type { Network };

/** A trace as the analyser delivered it, before any correction on the host. */
export interface RawNetwork {
  readonly raw: Network;
}

/** A network in which nothing is measured yet. */
export function blankNetwork(frequencies: Float64Array, z0: readonly number[]): Network {
  return { frequencies, z0, s: new Float64Array(2 * frequencies.length * z0.length ** 2).fill(Number.NaN) };
}

/** Builds a network from its S-matrix at each frequency. */
export function networkOf(
  frequencies: Float64Array,
  z0: readonly number[],
  matrix: (point: number, hz: number) => Matrix,
): Network {
  const size = 2 * z0.length ** 2;
  const s = new Float64Array(frequencies.length * size);
  for (let point = 0; point < frequencies.length; point++) s.set(matrix(point, frequencies[point]).data, point * size);
  return { frequencies, z0, s };
}

/** The S-matrix at one point, as a view of the network's own data. */
export function matrixAt({ z0, s }: Network, point: number): Matrix {
  const size = 2 * z0.length ** 2;
  return { rows: z0.length, columns: z0.length, data: s.subarray(point * size, (point + 1) * size) };
}

/** "S21" for row 1, column 0; "S10_2" where a port number has two digits. */
export function parameterName(row: number, column: number): string {
  return `S${row + 1}${row > 8 || column > 8 ? "_" : ""}${column + 1}`;
}

/** Where a parameter such as "S21" stands in one point's matrix: row × ports + column. */
export function parameterIndex(name: string, ports: number): number {
  const match = /^S(\d)(\d)$/i.exec(name) ?? /^S(\d+)[_,](\d+)$/i.exec(name);
  const [row, column] = [Number(match?.[1]), Number(match?.[2])];
  if (!(row >= 1 && row <= ports && column >= 1 && column <= ports)) {
    throw new InputError(`"${name}" is not an S-parameter of a network with ${counted(ports, "port")}.`);
  }
  return (row - 1) * ports + column - 1;
}

/** The names of all parameters, row by row. */
export function parameterNames(ports: number): string[] {
  const names: string[] = [];
  for (let at = 0; at < ports ** 2; at++) names.push(parameterName(Math.floor(at / ports), at % ports));
  return names;
}

/** The names of the parameters that hold data, row by row. */
export function measuredParameters({ z0, s }: Network): string[] {
  return parameterNames(z0.length).filter((_, index) => !Number.isNaN(s[2 * index]));
}

/** The error for data that do not suit what is asked of them. */
export function incompatible(problem: string): InputError {
  return new InputError(problem, { code: "incompatible-data" });
}

export function isComplete(network: Network): boolean {
  return measuredParameters(network).length === network.z0.length ** 2;
}

/** One parameter over frequency: [point][re, im]. */
export function traceOf({ frequencies, z0, s }: Network, parameter: string): Float64Array {
  const trace = new Float64Array(2 * frequencies.length);
  const stride = 2 * z0.length ** 2;
  for (let to = 0, from = 2 * parameterIndex(parameter, z0.length); to < trace.length; to += 2, from += stride) {
    trace[to] = s[from];
    trace[to + 1] = s[from + 1];
  }
  return trace;
}

/** Fills in one parameter, from [point][re, im], while a network is being put together. */
export function setTrace({ z0, s }: Network, parameter: string, trace: ArrayLike<number>): void {
  const stride = 2 * z0.length ** 2;
  for (let from = 0, to = 2 * parameterIndex(parameter, z0.length); from < trace.length; from += 2, to += stride) {
    s[to] = trace[from];
    s[to + 1] = trace[from + 1];
  }
}

/** The network at the given points only. */
export function selectPoints(network: Network, points: readonly number[]): Network {
  const frequencies = Float64Array.from(points, (point) => network.frequencies[point]);
  return networkOf(frequencies, network.z0, (index) => matrixAt(network, points[index]));
}

/** The indices of the frequencies from `fromHz` to `toHz`, both included. */
export function pointsWithin(frequencies: Float64Array, fromHz = 0, toHz = Number.POSITIVE_INFINITY): number[] {
  const slack = 1e-12;
  return [...frequencies.keys()].filter(
    (point) => frequencies[point] >= fromHz * (1 - slack) && frequencies[point] <= toHz * (1 + slack),
  );
}

/** Whether `hz` lies within rising `frequencies`. Instruments and files round their axes, so a part in 10⁹ outside still does. */
export function spans(frequencies: ArrayLike<number>, hz: number): boolean {
  return hz >= frequencies[0] * (1 - 1e-9) && hz <= frequencies[frequencies.length - 1] * (1 + 1e-9);
}

/** The point at or below `hz`, and how far `hz` lies towards the next. Refuses to extrapolate. */
export function locate(frequencies: Float64Array, hz: number): { point: number; fraction: number } {
  const last = frequencies.length - 1;
  if (!spans(frequencies, hz)) {
    const [wanted, from, to] = [hz, frequencies[0], frequencies[last]].map((value) => formatQuantity(value, "Hz"));
    throw incompatible(`${wanted} is outside the data, which run from ${from} to ${to}.`);
  }
  let [low, high] = [0, last];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (frequencies[middle] <= hz) low = middle;
    else high = middle - 1;
  }
  if (low === last || hz <= frequencies[low]) return { point: low, fraction: 0 };
  return { point: low, fraction: (hz - frequencies[low]) / (frequencies[low + 1] - frequencies[low]) };
}

/** The network on another axis, linear in the real and imaginary parts. Refuses to extrapolate. */
export function interpolate(network: Network, frequencies: Float64Array): Network {
  return networkOf(frequencies, network.z0, (_, hz) => {
    const { point, fraction } = locate(network.frequencies, hz);
    const below = matrixAt(network, point);
    if (fraction === 0) return below;
    const above = matrixAt(network, point + 1).data;
    return { ...below, data: below.data.map((value, at) => value + fraction * (above[at] - value)) };
  });
}

/** One parameter at any frequency inside the data. */
export function valueAt(network: Network, parameter: string, hz: number): Complex {
  const [re, im] = traceOf(interpolate(network, Float64Array.of(hz)), parameter);
  if (Number.isNaN(re)) {
    throw incompatible(`${parameter} was not measured; the trace holds ${measuredParameters(network).join(", ")}.`);
  }
  return [re, im];
}

export function sameFrequencies(a: Float64Array, b: Float64Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let point = 0; point < a.length; point++) if (Math.abs(a[point] - b[point]) > 1e-9 * a[point]) return false;
  return true;
}
