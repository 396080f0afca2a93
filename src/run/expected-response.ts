import type { Bias } from "../base/bias.js";
import type { BenchDescription } from "../bench/bench.js";
import { type Board, hasNetlist } from "../board/board.js";
import { acrossTunables, fractionOf, tunablesOf } from "../board/tunables.js";
import { type BoardModel, createEvaluator } from "../model/multilinear.js";
import { nominalModel } from "../model/nominal.js";
import { type Network, Z0 } from "../rf/network.js";

export type Response = (bias: Bias) => Network;

/** What the board file leads one to expect on so many of the analyser's ports. */
export function expectedResponse(description: BenchDescription, frequencies: Float64Array, ports: number): Response {
  const { board } = description;
  if (hasNetlist(board)) return responseOf(board, nominalAt(description, frequencies, ports));
  return (bias) => standIn(board, bias, frequencies, ports);
}

export function responseOf(board: Board, model: BoardModel): Response {
  const evaluate = createEvaluator(model);
  return (bias) => ({ frequencies: model.frequencies, z0: model.z0, s: evaluate(acrossTunables(board, bias)).slice() });
}

/** Ports that the analyser does not reach carry the bench's first antenna where that fits, else matched loads. */
function nominalAt({ board, antennas }: BenchDescription, frequencies: Float64Array, ports: number): BoardModel {
  const loaded = board.ports.length - ports;
  if (loaded === 0) return nominalModel(board, frequencies);
  const fits = ({ z0, frequencies: axis }: Network): boolean =>
    z0.length === loaded && axis[0] <= frequencies[0] && axis[axis.length - 1] >= frequencies[frequencies.length - 1];
  const matched = {
    frequencies,
    z0: Array(loaded).fill(Z0),
    s: new Float64Array(2 * loaded ** 2 * frequencies.length),
  };
  return nominalModel(board, frequencies, antennas.map(({ antenna }) => antenna).find(fits) ?? matched);
}

/** A board with no netlist has no model. A lossless network whose reflection follows every control answers for it. */
function standIn(board: Board, bias: Bias, frequencies: Float64Array, ports: number): Network {
  const values = acrossTunables(board, bias);
  const shares = tunablesOf(board).map((tunable, at) => fractionOf(tunable, values[at]));
  const angle = 0.1 + shares.reduce((sum, share) => sum + share, 0) / shares.length;
  const [reflection, transmission] = [
    [Math.sin(angle), 0],
    [0, Math.cos(angle)],
  ];
  const point = (ports === 1 ? [reflection] : [reflection, transmission, transmission, reflection]).flat();
  const s = Float64Array.from({ length: point.length * frequencies.length }, (_, at) => point[at % point.length]);
  return { frequencies, z0: Array(ports).fill(Z0), s };
}
