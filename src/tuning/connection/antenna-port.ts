import { type Finding, finding } from "../../findings/finding.js";
import { fitNetlist, type NetlistFit } from "../../model/circuit/netlist-fit.js";
import { poseCircuit, solvePoints } from "../../model/circuit/problem.js";
import { type FitData, spread, thinned } from "../../model/fit-data.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { dot } from "../../numerics/dot.js";
import { medianOf } from "../../numerics/outliers.js";
import { powerDb } from "../../rf/complex.js";
import { Z0 } from "../../rf/network.js";
import { coveredPoints } from "../band-grid.js";
import { inferAntenna } from "../infer-antenna.js";
import { feedDelays } from "./netlist.js";

// With the antenna said to be on: is there one? A load or an open end gives as good a fit, and a wrong table.

/** What reflects less than this over most of the sweep is a 50 Ω load, or the analyser's other port. */
const LOAD_DB = -22;
/** What reflects more than this share of the power at nine frequencies in ten is an open end. */
const OPEN = 0.92;
const POINTS = 41;

/** Looks through the fitted netlist. */
export function checkAntennaPort(whole: FitData, { posed, estimate }: NetlistFit): Finding | undefined {
  const data = thinned(whole, POINTS);
  const reflected = (fit: Pick<NetlistFit, "posed">, x: readonly number[]): number[] =>
    solvePoints(fit.posed.build(x), data).flatMap(({ antenna }) =>
      antenna ? dot(antenna.data, antenna.data) / antenna.rows : [],
    );
  const asFitted = reflected({ posed }, estimate.x).sort((a, b) => a - b);
  if (asFitted[Math.floor(asFitted.length / 10)] > OPEN) return finding("open", { seen: "antenna" });
  // A free antenna also takes up the errors of the parts next to it, so the netlist is fitted again, ended in 50 Ω.
  const loaded = { ...data, z0: data.board.ports.map(() => Z0) };
  const delays = feedDelays(posed);
  const ended = fitNetlist(loaded, {
    posed: poseCircuit(loaded, [...delays, ...delays.map(() => 0)]),
    points: 10,
    steps: 8,
  });
  return matchedLoad(reflected(ended, ended.estimate.x));
}

/** Looks through a model of the board without its antenna. */
export function checkAntennaBehind(tuner: FittedModel, samples: readonly Sample[]): Finding | undefined {
  const { frequencies } = samples[0].network;
  const covered = coveredPoints(frequencies, tuner.frequencies);
  if (covered.length === 0) return undefined;
  const ranges = spread(covered.length, POINTS)
    .map((at) => frequencies[covered[at]])
    .map((hz) => ({ startHz: hz, stopHz: hz }));
  const { s } = inferAntenna(tuner, { name: "the sweep", ranges }, samples);
  return matchedLoad(Array.from({ length: s.length / 2 }, (_, at) => s[2 * at] ** 2 + s[2 * at + 1] ** 2));
}

function matchedLoad(reflected: readonly number[]): Finding | undefined {
  const reflectionDb = powerDb(medianOf(reflected));
  return reflectionDb < LOAD_DB ? finding("matched-load", { reflectionDb }) : undefined;
}
