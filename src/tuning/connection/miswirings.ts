import type { Bias } from "../../base/bias.js";
import { zeroBias } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { acrossTunables, tunablesOf } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { FitData } from "../../model/fit-data.js";

/** A way to connect the board wrongly, with the measurements as the board itself would then have seen them. */
export interface Miswiring {
  readonly finding: Finding;
  readonly data: FitData;
}

/** The board turned round, each control with its lead off, and each two leads swapped. */
export function miswirings(data: FitData): Miswiring[] {
  const { board } = data;
  const { controls } = board;
  const tunables = tunablesOf(board);
  const rewired = (change: (bias: Bias) => Bias): FitData => ({
    ...data,
    // A diode that a wrong lead drives forward is taken to stay at the end of its range.
    across: data.biases.map((bias) =>
      acrossTunables(board, change(bias)).map((value, v) =>
        Math.min(tunables[v].maxVolts, Math.max(tunables[v].minVolts, value)),
      ),
    ),
    ranges: tunables,
  });
  const dead = controls.map((control) => ({
    finding: finding("dead-control", { controls: [control] }),
    data: rewired((bias) => ({ ...bias, [control]: zeroBias(board)[control] })),
  }));
  const swapped = controls.flatMap((a, at) =>
    controls
      .slice(at + 1)
      .filter((b) => isCode(board, a) === isCode(board, b))
      .map((b) => ({
        finding: finding("swapped-leads", { controls: [a, b] }),
        data: rewired((bias) => ({ ...bias, [a]: bias[b], [b]: bias[a] })),
      })),
  );
  return [...turnedRound(data), ...dead, ...swapped];
}

function turnedRound(data: FitData): Miswiring[] {
  const { board, z0, values } = data;
  const [first, second] = board.ports;
  const turned = finding("turned-round", { port: first });
  if (z0.length === 1) {
    return board.ports.length === 2
      ? [{ finding: turned, data: { ...data, board: { ...board, ports: [second, first] } } }]
      : [];
  }
  // Reversing S11, S12, S21, S22 exchanges the two ports.
  const size = values[0].length / 4;
  const reversed = values.map((row) => row.map((_, at) => row[(3 - Math.floor(at / size)) * size + (at % size)]));
  return [{ finding: turned, data: { ...data, values: reversed } }];
}
