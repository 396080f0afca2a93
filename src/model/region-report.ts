import type { Bias } from "../base/bias.js";
import { seededRandom } from "../base/random.js";
import { formatBias, hasNetlist } from "../board/board.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { biasFromAcross } from "../board/limits.js";
import { acrossTunables, formatValue, fractionOf, tunablesOf } from "../board/tunables.js";
import { type Finding, finding } from "../findings/finding.js";
import { errorBarsOf } from "./error-bar.js";
import { type FittedModel, fittedRanges } from "./fitted.js";
import { regionOf } from "./region.js";
import { cornerStates, rangesOf, stateAt } from "./state-space.js";

const PROBES = 200;
const MOST_SUGGESTED = 8;
/** A model that holds in less of its ranges than this is warned of. */
const LEAST_SHARE = 0.9;

/** Where a model holds, for people. */
export interface RegionReport {
  /** Such as "U1 from 0 V to 10 V, U2 from 0 V to 5 V, on a line through the measured states". */
  readonly where: string;
  /** True if the states lie on a line, or in a plane, among more controls than that. */
  readonly isFlat: boolean;
  /** Of the legal states within the fitted ranges, from 0 to 1. */
  readonly share: number;
  /** The least and the largest error bar there. */
  readonly leastErrorDb: number;
  readonly mostErrorDb: number;
  /** The states that would extend it most. */
  readonly add: readonly Bias[];
}

export function regionReport(model: FittedModel): RegionReport {
  const { board, states = [] } = model;
  const [ranges, region, random] = [fittedRanges(model), regionOf(model), seededRandom(1)];
  const judged = (bias: Bias) => {
    const across = acrossTunables(board, bias);
    return { bias, across, holds: region.holds(across) };
  };
  const probes = Array.from({ length: PROBES }, () => judged(stateAt(board, ranges.map(random), ranges)));
  const all = [...cornerStates(board, ranges).map(judged), ...probes];
  const inside = all.flatMap(({ across, holds }) => (holds ? [across] : []));
  const bars = [...states.slice(0, PROBES), ...inside].map(errorBarsOf(model).at);
  const isFlat = !hasNetlist(board) && region.dimensions < movedControls(model);

  const spans = tunablesOf(board).map(({ name }, v) => {
    const [from, to] = [ranges[v].minVolts, ranges[v].maxVolts].map((value) => formatValue(ranges[v], value));
    return from === to ? `${name} at ${from}` : `${name} from ${from} to ${to}`;
  });
  const flat =
    region.dimensions === 1 ? "on the line through the measured states" : "in the plane of the measured states";
  const shape = isFlat ? [flat] : inside.length < all.length ? ["near the measured states"] : [];
  const hull = !hasNetlist(board) && !isFlat && inside.length < all.length ? " and within their convex hull" : "";
  return {
    where: [...spans, ...shape].join(", ") + hull,
    isFlat,
    share: probes.filter(({ holds }) => holds).length / PROBES,
    leastErrorDb: Math.min(...bars),
    mostErrorDb: Math.max(...bars),
    add: farthest(
      model,
      all.filter(({ holds }) => !holds),
    ),
  };
}

/** A finding if the model's states leave out much of the range of its controls. */
export function coverageFindings(model: FittedModel): Finding[] {
  const { where, isFlat, share, add } = regionReport(model);
  if (share >= LEAST_SHARE && !isFlat) return [];
  const labels = add.map((bias) => formatBias(bias, model.board));
  return [finding("controls-not-covered", { where, share: isFlat ? null : share, add, labels })];
}

/** A finding if some of the `biases` lie where the model does not hold. */
export function outsideRegion(model: FittedModel, biases: readonly Bias[]): Finding[] {
  const [region, bars] = [regionOf(model), errorBarsOf(model)];
  const outside = biases
    .map((bias) => acrossTunables(model.board, bias))
    .filter((across) => region.excessDb(across) > 0);
  const errorDb = outside.reduce((most, across) => Math.max(most, bars.at(across)), -Infinity);
  return outside.length > 0 ? [finding("far-from-states", { states: outside.length, errorDb })] : [];
}

function movedControls({ board, states }: FittedModel): number {
  if (!states) return 0;
  const names = tunablesOf(board).map(({ name }) => name);
  const values = states.map((across) =>
    Object.values(biasFromAcross(board, Object.fromEntries(names.map((name, v) => [name, across[v]])))),
  );
  return rangesOf(values).filter(({ minVolts, maxVolts }) => maxVolts - minVolts > SAME_VOLTS).length;
}

/** Some of the `candidates`, each as far as can be from the model's states and from those before it. */
function farthest(model: FittedModel, candidates: readonly { bias: Bias; across: readonly number[] }[]): Bias[] {
  const ranges = fittedRanges(model);
  const placeOf = (across: readonly number[]): number[] => ranges.map((range, v) => fractionOf(range, across[v]));
  const left = candidates.map(({ bias, across }) => ({ bias, place: placeOf(across), distance: Infinity }));
  const measure = (place: readonly number[]): void => {
    for (const each of left) {
      each.distance = Math.min(each.distance, Math.hypot(...place.map((value, v) => value - each.place[v])));
    }
  };
  for (const across of model.states ?? []) measure(placeOf(across));
  const chosen: Bias[] = [];
  while (chosen.length < MOST_SUGGESTED && left.some(({ distance }) => distance > 0)) {
    const next = left.reduce((most, each) => (each.distance > most.distance ? each : most));
    chosen.push(next.bias);
    measure(next.place);
  }
  return chosen;
}
