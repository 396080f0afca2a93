import { type Board, hasNetlist } from "../board/board.js";
import { bareBoard, type CorrectedValues, correctedModel } from "../model/circuit/corrected.js";
import { fitNetlistAfresh } from "../model/circuit/netlist-fit.js";
import { fitData } from "../model/fit-data.js";
import { type FittedModel, fittedRanges, modelOf, type Sample } from "../model/fitted.js";
import { predict } from "../model/predict.js";
import { residual } from "../model/residual.js";
import type { Band } from "../rf/bands.js";
import { terminate } from "../rf/cascade.js";
import { power } from "../rf/complex.js";
import { renormalise } from "../rf/conversions.js";
import { zeros } from "../rf/matrix.js";
import { inputReflection, transducerGain } from "../rf/merit.js";
import { type Network, Z0 } from "../rf/network.js";
import { bandFrequencies, whyUncovered } from "./band-grid.js";
import { evaluatorAt } from "./band-model.js";
import { inferAntenna } from "./infer-antenna.js";
import { networkAt } from "./network-at.js";
import { resample } from "./resample.js";
import { statesWithin } from "./states-within.js";

// With the antenna on, the gain is (1 − |Γin|²)·η, where η is the share of the accepted power that reaches the antenna.
// The state that reflects least often burns the power in the tuner, so η matters. It cannot be measured from the radio's
// port, but any two-port model of the tuner gives it, once the antenna has been inferred through that model.

/** What lies behind the radio's port: the tuner by itself, as a two-port, and the antenna. */
export interface Behind {
  readonly tuner: FittedModel;
  readonly antenna: Network;
}

/** Where η comes from. */
export interface GainEstimate {
  readonly from: "the board's earlier two-port model" | "the netlist";
  /** For each band, by its name. */
  readonly behind: ReadonlyMap<string, Behind>;
  /** How far these lie from the measured reflections, RMS. */
  readonly misfitDb: number;
}

/** States at which the measured model is compared with the two-port. */
const VIEWS = 16;
/** An earlier model that explains today's reflections worse than this no longer describes the board. */
const MOST_MISFIT_DB = -32;

/** True if the gain can be estimated for a board that is measured with its antenna on. */
export function canEstimateGain(board: Board, earlier?: FittedModel): boolean {
  return board.radioPorts === 1 && board.ports.length === 2 && (hasNetlist(board) || earlier !== undefined);
}

/**
 * Estimates η for `model`, which was measured with the antenna on. It uses the `earlier` two-port model where that
 * still explains the reflections, and else the netlist, which is fitted here unless `netlist` is that fit already.
 */
export function estimateGain(
  model: FittedModel,
  bands: readonly Band[],
  { earlier, netlist }: { earlier?: FittedModel; netlist?: CorrectedValues } = {},
): GainEstimate | undefined {
  const { board } = model;
  const views = statesWithin(model, VIEWS).map((bias) => ({
    bias,
    network: renormalise(predict(model, bias), Z0),
  }));
  const through = (from: GainEstimate["from"], tunerFor: (band: Band) => FittedModel): GainEstimate => {
    const behind = bands.map((band): [string, Behind] => {
      const tuner = tunerFor(band);
      return [band.name, { tuner, antenna: inferAntenna(tuner, band, views) }];
    });
    return {
      from,
      behind: new Map(behind),
      misfitDb: misfitDb(
        behind.map(([, inBand]) => inBand),
        views,
      ),
    };
  };
  const old = earlier && covers(earlier, model, bands) && through("the board's earlier two-port model", () => earlier);
  if (old && old.misfitDb <= MOST_MISFIT_DB) return old;
  if (!hasNetlist(board)) return old || undefined;
  const whole = fitData(board, views, views.length, {});
  const values =
    netlist ?? correctedModel(whole, fitNetlistAfresh(whole), 10 ** (model.report.crossValidatedDb / 10)).values;
  return through("the netlist", (band) => {
    const frequencies = bandFrequencies(band, [model.frequencies]);
    const inBand = views.map(({ bias, network }) => ({ bias, network: resample(network, frequencies) }));
    return bareBoard(fitData(board, inBand, inBand.length, {}), values);
  });
}

/** Gives η at each of `frequencies` for the values of the tunables. The next call overwrites the result. */
export function efficiencyAt(
  tuner: FittedModel,
  antenna: Network,
  frequencies: Float64Array,
): (across: readonly number[]) => Float64Array {
  const evaluate = evaluatorAt(modelOf(tuner), frequencies);
  const { s: loads } = resample(antenna, frequencies);
  const s = zeros(2);
  const shares = new Float64Array(frequencies.length);
  return (across) => {
    const all = evaluate(across);
    for (let point = 0; point < shares.length; point++) {
      s.data.set(all.subarray(8 * point, 8 * point + 8));
      const load = [loads[2 * point], loads[2 * point + 1]] as const;
      const gain = transducerGain(s, load);
      shares[point] = gain / Math.max(gain, 1 - power(inputReflection(s, load)), Number.MIN_VALUE);
    }
    return shares;
  };
}

function covers(earlier: FittedModel, model: FittedModel, bands: readonly Band[]): boolean {
  const [old, wanted] = [fittedRanges(earlier), fittedRanges(model)];
  const reaches = wanted.every(({ minVolts, maxVolts }, v) => {
    const slack = 0.01 * (maxVolts - minVolts);
    return old[v]?.minVolts <= minVolts + slack && old[v].maxVolts >= maxVolts - slack;
  });
  const sameControls = earlier.board.controls.join() === model.board.controls.join();
  return sameControls && reaches && bands.every((band) => !whyUncovered(earlier.frequencies, band));
}

function misfitDb(behind: readonly Behind[], views: readonly Sample[]): number {
  const pairs = behind.flatMap(({ tuner, antenna }) =>
    views.map(({ bias, network }): [Network, Network] => [
      renormalise(terminate(networkAt(tuner, antenna.frequencies, bias), antenna), Z0),
      resample(network, antenna.frequencies),
    ]),
  );
  return residual(pairs).rmsDb;
}
