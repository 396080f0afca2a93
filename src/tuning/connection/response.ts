import { type Board, hasNetlist } from "../../board/board.js";
import { controlRanges, isLegal } from "../../board/limits.js";
import { acrossTunables } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import { spread } from "../../model/fit-data.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { createEvaluator } from "../../model/multilinear.js";
import { nominalModel } from "../../model/nominal.js";
import { extrapolation, predict } from "../../model/predict.js";
import { residual } from "../../model/residual.js";
import { type Network, parameterName, traceOf } from "../../rf/network.js";

/** −40 dB. No tuner passes less than this on average over frequency and bias. */
const NO_TRANSMISSION = 1e-4;
/** A board is unresponsive if its traces change by less than this share of the netlist's change, in power. */
const LEAST_SHARE_OF_NETLIST = 0.01;
/** With no netlist, a change below −55 dB may be the bench's own drift. */
const LEAST_CHANGE = 3e-6;

/** What a few states show without any fit: a thru, an open, or a board that the bias does not reach. */
export function checkResponse(board: Board, samples: readonly Sample[], noise: number): Finding | undefined {
  const networks = samples.map(({ network }) => network);
  const ports = networks[0].z0.length;
  const reflected = meanPower(networks, "S11");
  const passed = ports > 1 ? meanPower(networks, "S21") : 0;
  const isOpen = ports > 1 && passed < NO_TRANSMISSION + 2 * noise;
  const least = hasNetlist(board) ? LEAST_SHARE_OF_NETLIST * nominalChange(board, samples) : LEAST_CHANGE;
  if (changeOf(networks) > least + 2 * noise) {
    if (!isOpen || ports <= board.radioPorts) return undefined;
    return finding("open", { seen: "path" });
  }
  if (passed > 0.5 && reflected < 0.03) return finding("thru", {});
  if ((ports === 1 || isOpen) && (reflected > 0.8 || reflected < 0.01)) {
    return finding("open", { seen: reflected > 0.8 ? "cable" : "load" });
  }
  return finding("no-response", {});
}

/** With no netlist to go by: a control that changes the fitted model far less than the others, and no more than its error. */
export function checkControls(model: FittedModel, samples: readonly Sample[]): Finding | undefined {
  const { board } = model;
  const ranges = controlRanges(board);
  const effects = board.controls.map((control) => {
    const pairs = samples.slice(0, 12).flatMap(({ bias }) =>
      [ranges[control].minVolts, ranges[control].maxVolts, ...samples.slice(0, 3).map((other) => other.bias[control])]
        .map((value) => ({ ...bias, [control]: value }))
        .filter((moved) => isLegal(board, moved) && !extrapolation(model, acrossTunables(board, moved)))
        .map((moved): [Network, Network] => [predict(model, bias), predict(model, moved)]),
    );
    return pairs.length > 0 ? residual(pairs).rmsDb : Number.POSITIVE_INFINITY;
  });
  const strongest = Math.max(...effects.filter(Number.isFinite));
  const dead = effects.findIndex((db) => db < strongest - 18 && db < model.report.crossValidatedDb + 8);
  return dead < 0 ? undefined : finding("dead-control", { controls: [board.controls[dead]] });
}

function meanPower(networks: readonly Network[], parameter: string): number {
  const values = networks.flatMap((network) => [...traceOf(network, parameter)]);
  return (2 * values.reduce((total, value) => total + value ** 2, 0)) / values.length;
}

/** The variance of a value from state to state. */
function changeOf(networks: readonly Network[]): number {
  const pairs = networks.flatMap((a, at) => networks.slice(at + 1).map((b): [Network, Network] => [a, b]));
  return 10 ** (residual(pairs).rmsDb / 10) / 2;
}

/** The same for the netlist's measured ports, with 50 Ω on any others. */
function nominalChange(board: Board, samples: readonly Sample[]): number {
  const { frequencies: all, z0 } = samples[0].network;
  const frequencies = Float64Array.from(spread(all.length, 9), (point) => all[point]);
  const nominal = nominalModel(board, frequencies);
  const evaluate = createEvaluator(nominal);
  const measured = z0.flatMap((_, row) => z0.map((_, column) => parameterName(row, column)));
  const ports = nominal.z0.length;
  const networks = samples.map(({ bias }) => ({
    ...{ frequencies, z0: nominal.z0 },
    s: evaluate(acrossTunables(board, bias)).map((value, at) => {
      const name = parameterName(Math.floor((at >> 1) / ports) % ports, (at >> 1) % ports);
      return measured.includes(name) ? value : Number.NaN;
    }),
  }));
  return changeOf(networks);
}
