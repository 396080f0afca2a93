import type { Bias } from "../../base/bias.js";
import { zeroBias } from "../../board/board.js";
import { isCode } from "../../board/controls.js";
import { acrossTunables } from "../../board/tunables.js";
import { type Finding, finding, isA } from "../../findings/finding.js";
import type { FitData } from "../../model/fit-data.js";
import { changeReferences } from "../../rf/conversions.js";
import type { Matrix } from "../../rf/matrix.js";

/** A way to set the bench up wrongly, with the measurements as the board itself would then have seen them. */
export interface Miswiring {
  readonly finding: Finding;
  readonly data: FitData;
}

/** The shares of its voltage that a lead is tried with. The varactor's own tolerance covers those between. */
const WRONG_GAINS = [0.55, 0.75, 0.9, 1.2];

/** The mistakes that can be made with the bias leads and the analyser, and that would show in these data. */
export function miswirings(data: FitData): Miswiring[] {
  const shown = ofLeads(data).filter((wrong) => String(wrong.data.across) !== String(data.across));
  return [...shown, ...ofAnalyser(data)];
}

/** True for the finding that a lead has the wrong gain. */
export function isOfGain(found: Finding | undefined): boolean {
  return found !== undefined && isA("wrong-voltage")(found) && found.values.sign === undefined;
}

export function isOnePath({ parameters, z0 }: FitData): boolean {
  return parameters.length < z0.length ** 2;
}

/** The same measurements, of the board with its two ports exchanged. */
export function turnedRound(data: FitData): FitData {
  return { ...data, board: { ...data.board, ports: data.board.ports.toReversed() } };
}

function ofLeads(data: FitData): Miswiring[] {
  const { board, biases, ranges } = data;
  const rewired = (found: Finding, change: (bias: Bias) => Bias): Miswiring => {
    // A diode that a wrong lead drives forward is taken to stay at the end of its range.
    const across = biases.map((bias) =>
      acrossTunables(board, { ...bias, ...change(bias) }).map((value, v) =>
        Math.min(ranges[v].maxVolts, Math.max(ranges[v].minVolts, value)),
      ),
    );
    return { finding: found, data: { ...data, across } };
  };
  return board.controls.flatMap((control, at) => {
    const others = board.controls.slice(at + 1).filter((other) => isCode(board, other) === isCode(board, control));
    const signs = new Set(biases.map((bias) => Math.sign(bias[control])));
    return [
      rewired(finding("dead-control", { controls: [control] }), () => ({ [control]: zeroBias(board)[control] })),
      ...others.map((other) =>
        rewired(finding("swapped-leads", { controls: [control, other] }), (bias) => ({
          [control]: bias[other],
          [other]: bias[control],
        })),
      ),
      ...(signs.has(1) && signs.has(-1) ? [1, -1] : []).map((sign) =>
        rewired(finding("wrong-voltage", { control, sign }), (bias) => ({ [control]: sign * Math.abs(bias[control]) })),
      ),
      ...(isCode(board, control) ? [] : WRONG_GAINS).map((gain) =>
        rewired(finding("wrong-voltage", { control }), (bias) => ({ [control]: gain * bias[control] })),
      ),
    ];
  });
}

function ofAnalyser(data: FitData): Miswiring[] {
  const { board, z0, parameters, values } = data;
  const negated = (names: readonly string[]): Miswiring => ({
    finding: finding("wrong-calibration", { seen: "short-for-open" }),
    data: {
      ...data,
      values: values.map((row) =>
        row.map((value, at) =>
          names.includes(parameters[Math.floor((at * parameters.length) / row.length)]) ? -value : value,
        ),
      ),
    },
  });
  // One path cannot be referred to another impedance, and its board is turned round on purpose, to measure the other.
  if (isOnePath(data)) return [negated(["S11"])];
  const from75Ohms = (s: Matrix): Float64Array => changeReferences(s, Array(z0.length).fill(75), z0).data;
  const at75Ohms = { finding: finding("wrong-calibration", { seen: "75-ohms" }), data: withMatrices(data, from75Ohms) };
  const turned = finding("turned-round", { port: board.ports[0] });
  if (z0.length === 1) {
    return [
      at75Ohms,
      negated(["S11"]),
      ...(board.ports.length === 2 ? [{ finding: turned, data: turnedRound(data) }] : []),
    ];
  }
  // Reversing S11, S12, S21, S22 exchanges the two ports.
  const otherWay = withMatrices(data, (s) => s.data.map((_, at) => s.data[at ^ 6]));
  return [at75Ohms, ...[["S11"], ["S22"], ["S11", "S22"]].map(negated), { finding: turned, data: otherWay }];
}

/** The data with the S-matrix of each state and frequency changed. */
function withMatrices(data: FitData, change: (s: Matrix) => Float64Array): FitData {
  const [ports, states] = [data.z0.length, data.biases.length];
  const values = data.values.map((row) => {
    const changed = row.slice();
    for (let state = 0; state < states; state++) {
      const places = Array.from({ length: 2 * ports ** 2 }, (_, at) => 2 * ((at >> 1) * states + state) + (at & 1));
      const s = change({ rows: ports, columns: ports, data: Float64Array.from(places, (place) => row[place]) });
      for (const [at, place] of places.entries()) changed[place] = s[at];
    }
    return changed;
  });
  return { ...data, values };
}
