import type { Network } from "../../src/rf/network.js";
import { independentAnalyser } from "../independent/analyser.js";
import type { TwoPort, Volts } from "../independent/board.js";

/** What a perfect analyser reads of a board at the frequencies of a trace. With one port, the antenna is on. */
export function rightTrace(board: TwoPort, bias: Volts, { frequencies, z0 }: Network): Network {
  const connection = z0.length === 1 ? "antenna" : "board";
  return independentAnalyser(board, { noiseDb: -Infinity, connection }).sweep(frequencies, bias, z0.length);
}

/** |a − b|² for each value of two traces. */
export function squaredErrors({ s: a }: Network, { s: b }: Network): number[] {
  return Array.from(
    { length: a.length / 2 },
    (_, n) => (a[2 * n] - b[2 * n]) ** 2 + (a[2 * n + 1] - b[2 * n + 1]) ** 2,
  );
}

const decibels = (power: number): number => 10 * Math.log10(Math.max(power, 1e-30));

export const rmsDb = (squares: readonly number[]): number =>
  decibels(squares.reduce((sum, square) => sum + square, 0) / squares.length);

/** The largest difference in S between any stored state and a right measurement of it. */
export function worstOffDb(board: TwoPort, states: readonly { set: Volts; network: Network }[]): number {
  const squares = states.flatMap(({ set, network }) => squaredErrors(network, rightTrace(board, set, network)));
  return decibels(squares.reduce((most, square) => Math.max(most, square), 0));
}
