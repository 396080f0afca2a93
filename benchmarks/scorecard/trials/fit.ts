import { linear } from "../../../src/base/spacing.js";
import type { Board } from "../../../src/board/board.js";
import { parseBoard } from "../../../src/board/board-file.js";
import { InputError } from "../../../src/findings/errors.js";
import { errorDbAt } from "../../../src/model/error-bar.js";
import { fitModel, planStates, predict } from "../../../src/model/public.js";
import { medianOf } from "../../../src/numerics/outliers.js";
import { independentAnalyser } from "../../independent/analyser.js";
import { independentBoard, type Volts } from "../../independent/board.js";
import { drawBuild } from "../benches.js";
import type { Draw } from "../draw.js";
import { PI_TUNER } from "../run.js";
import type { Trial } from "../trial.js";
import { rightTrace, rmsDb, squaredErrors } from "../truth.js";

const UNSEEN_STATES = 30;
/** A bar is twice the error to expect, which is 6 dB. One that is typically this far above the true error is of little use. */
const TOO_WIDE_DB = 15;
const frequencies = Float64Array.from(linear(PI_TUNER.startHz, PI_TUNER.stopHz, 21));

/** The same board as someone would describe it who does not know its circuit. */
const NO_NETLIST = parseBoard(
  new TextEncoder().encode(`name: unknown
ports: [radio, antenna]
start: 690MHz
stop: 2.7GHz
controls: { U_DC1: { min: 0, max: 12 }, U_DC2: { min: -15, max: 12 }, U_DC3: { min: 0, max: 12 } }
limits: { U_DC1 - U_DC2: { min: 0, max: 15 } }`),
  "unknown.yaml",
);

/** The bias at which each varactor has a share of its range, on a scale that is fine where its capacitance is steep. */
function biasAt(shares: readonly number[]): Volts {
  const [c1, c2, c3] = [12, 15, 12].map((most, v) => Math.min(most, (1 + most) ** shares[v] - 1));
  return { U_DC1: c1, U_DC2: c1 - c2, U_DC3: c3 };
}

const anywhere = ({ between }: Draw): number[] => [0, 1, 2].map(() => between(0, 1));

function grid(): Volts[] {
  return Array.from({ length: 64 }, (_, n) => biasAt([1, 4, 16].map((every) => (Math.floor(n / every) % 4) / 3)));
}

function oneAtATime(draw: Draw): Volts[] {
  const rest = anywhere(draw);
  return [0, 1, 2].flatMap((v) => linear(0, 1, 8).map((share) => biasAt(rest.with(v, share))));
}

function path(draw: Draw): Volts[] {
  const bends = anywhere(draw).map((share) => 2 ** (2 * share - 1));
  return linear(0, 1, 24).map((share) => biasAt(bends.map((bend) => share ** bend)));
}

/** The ways in which people choose the states to measure. Those that are `thin` say too little, so a refusal is right. */
const KINDS: Readonly<Record<string, { board: Board; states(draw: Draw): Volts[]; thin?: true }>> = {
  plan: { board: PI_TUNER, states: (draw) => planStates(PI_TUNER, draw.whole(16, 32)) },
  random: { board: PI_TUNER, states: (draw) => Array.from({ length: 32 }, () => biasAt(anywhere(draw))) },
  grid: { board: PI_TUNER, states: grid },
  "one-at-a-time": { board: PI_TUNER, states: oneAtATime, thin: true },
  path: { board: PI_TUNER, states: path, thin: true },
  "grid-no-netlist": { board: NO_NETLIST, states: grid },
  "plan-no-netlist": { board: NO_NETLIST, states: (draw) => planStates(NO_NETLIST, draw.whole(32, 48)) },
  "one-at-a-time-no-netlist": { board: NO_NETLIST, states: oneAtATime, thin: true },
  "path-no-netlist": { board: NO_NETLIST, states: path, thin: true },
};

/** The error bars of a fit, against its errors at fresh states for which it is willing to predict. */
export const fitTrial: Trial = {
  sections: ["error-bars"],
  share: 0.2,
  groups: [Object.keys(KINDS)],
  async run(kind, draw) {
    const { board: described, states, thin } = KINDS[kind];
    const board = independentBoard(drawBuild(draw));
    const noiseDb = draw.between(-70, -45);
    const analyser = independentAnalyser(board, { seed: draw.seed(), noiseDb });
    const samples = states(draw).map((bias) => ({ bias, network: analyser.sweep(frequencies, bias, 2) }));
    const model = unlessRefused(() => fitModel(described, samples));
    const unseen = Array.from({ length: UNSEEN_STATES }, () => biasAt(anywhere(draw)));
    const predictions = unseen.flatMap((bias) => {
      const predicted = model && unlessRefused(() => predict(model, bias));
      if (!predicted) return [];
      // A bar includes the analyser's noise, so the truth is given it too.
      const squares = squaredErrors(predicted, rightTrace(board, bias, predicted));
      return { barDb: errorDbAt(model, bias), trueDb: rmsDb(squares.map((square) => square + 10 ** (noiseDb / 10))) };
    });
    const marks = thin ? {} : { "fit-answers": predictions.length > 0 };
    if (!model || predictions.length === 0) return { marks, seen: { refused: true } };
    const margins = predictions.map(({ barDb, trueDb }) => barDb - trueDb);
    const [marginDb, leastMarginDb] = [medianOf(margins), Math.min(...margins)];
    return {
      marks: { ...marks, "fit-within": margins.map((margin) => margin >= 0), "fit-tight": marginDb <= TOO_WIDE_DB },
      seen: { heldOutDb: model.report.crossValidatedDb, noiseDb, marginDb, leastMarginDb },
    };
  },
};

function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
