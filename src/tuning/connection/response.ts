import type { Board } from "../../board/board.js";
import { controlRanges, isLegal } from "../../board/limits.js";
import { acrossTunables } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { extrapolation, predict } from "../../model/predict.js";
import { residual } from "../../model/residual.js";
import type { Network } from "../../rf/network.js";
import { meanPower, NO_TRANSMISSION, noBoard } from "./no-board.js";

/** −50 dB. A smaller change from state to state may be the bench's own drift. */
const LEAST_CHANGE = 1e-5;
/** A control is dead if it moves the model by less than this many times the model's error, and far less than another. */
const DEAD = { aboveErrorDb: 8, belowOthersDb: 18 };

/** What a few states show without any fit: a thru, an open, or a board that the bias does not reach. */
export function checkResponse(board: Board, samples: readonly Sample[], noise: number): Finding | undefined {
  const networks = samples.map(({ network }) => network);
  if (tuningOf(samples) < LEAST_CHANGE + 2 * noise) return noBoard(networks, noise);
  const isOpen = networks[0].z0.length > board.radioPorts && meanPower(networks, "S21") < NO_TRANSMISSION + 2 * noise;
  return isOpen ? finding("open", { seen: "path" }) : undefined;
}

/** The variance of a value from state to state. */
export function tuningOf(samples: readonly Sample[]): number {
  const pairs = samples.flatMap((a, at) =>
    samples.slice(at + 1).map((b): [Network, Network] => [a.network, b.network]),
  );
  return 10 ** (residual(pairs).rmsDb / 10) / 2;
}

/** With no netlist to go by: a control that does nothing to the fitted model. */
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
  const most = Math.min(strongest - DEAD.belowOthersDb, model.report.crossValidatedDb + DEAD.aboveErrorDb);
  const dead = effects.findIndex((db) => db < most);
  return dead < 0 ? undefined : finding("dead-control", { controls: [board.controls[dead]] });
}
