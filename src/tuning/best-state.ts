import { linear } from "../base/spacing.js";
import type { Board } from "../board/board.js";
import { type BiasScale, type BiasScales, codeOf, voltsOf } from "../board/scale.js";
import { type FittedModel, fittedRanges } from "../model/fitted.js";
import { type Region, regionOf } from "../model/region.js";
import type { Point } from "./climb.js";
import type { Score, Scores } from "./objective.js";
import { localMaxima, maximumAbove } from "./search.js";
import { type BiasSpace, biasSpace } from "./space.js";
import { leastSensitive, nearestStep, onSteps, stepsOf } from "./steps.js";

/** What the search gives up for each decibel by which an error bar is too large, and for each code off the hull. */
const PENALTY_DB = { perDb: 10, perCode: 1000 };
/** A step within the region is looked for on the way to this many measured states, at so many places on each way. */
const WAYS = { count: 4, places: 500 };

/** Finds states, as the controls' values, that lie on the steps and where the models hold. */
export interface Search {
  readonly board: Board;
  readonly space: BiasSpace;
  readonly steps: readonly BiasScale[];
  /** The state to use, followed by the maxima that the global search found. */
  best(scores: Scores): Point[];
  /** The local maximum above `start`, with the same codes, if there is one. */
  near(score: Score, start: readonly number[]): readonly number[] | undefined;
}

/** A search of the states where all of some models of one board hold. Without `scales`, the steps are millivolts. */
export function createSearch(models: readonly FittedModel[], scales?: BiasScales): Search {
  const { board } = models[0];
  const steps = stepsOf(board, scales);
  const space = biasSpace({ ...models[0], ranges: commonRanges(models) }, scales);
  const region = models.map(regionOf).reduce(intersection);
  const confined: BiasSpace = {
    ...space,
    contains: (volts) => space.contains(volts) && region.holds(space.across(volts)),
  };
  const measured = models.flatMap(({ states = [] }) => states.map(space.voltsOf));
  const inside = projection(space, region);
  const penalised =
    (score: Score): Score =>
    (across) => {
      const { within, codesOff } = inside(across);
      return score(within) - PENALTY_DB.perDb * region.excessDb(within) - PENALTY_DB.perCode * codesOff;
    };
  const rounded = (score: Score, { at, value }: Point): Point =>
    onSteps(space, steps, score, {
      at: space.voltsAt(at, (control, wanted, range) => nearestStep(steps[control], wanted, range)),
      value,
    });
  const projected = ({ at }: Point): number[] => space.voltsOf(inside(space.across(space.voltsAt(at))).within);
  const roundedWithin = (score: Score, volts: readonly number[]): Point[] =>
    stepsWithin(confined, steps, volts, measured).map((at) =>
      onSteps(confined, steps, score, { at, value: score(space.across(at)) }),
    );

  return {
    board,
    space,
    steps,
    best({ rough, exact }) {
      // Most models hold wherever the best state is, and then the region costs nothing.
      const unconfined = localMaxima(space, rough, exact).map((maximum) => rounded(exact, maximum));
      const best = leastSensitive(space, steps, exact, unconfined);
      if (confined.contains(best.at)) return [best, ...unconfined.filter(({ at }) => confined.contains(at))];

      // A search can miss a thin region, but the measured states lie in it.
      const bestMeasured = measured
        .filter(space.contains)
        .map((at) => ({ at, value: rough(space.across(at)) }))
        .sort((a, b) => b.value - a.value)
        .slice(0, WAYS.count);
      const maxima = [
        ...localMaxima(space, penalised(rough), penalised(exact)).map(projected),
        ...bestMeasured.map(({ at }) => at),
      ].flatMap((volts) => roundedWithin(exact, volts));
      return [leastSensitive(confined, steps, exact, maxima), ...maxima];
    },
    near(score, start) {
      const { at } = rounded(score, maximumAbove(space, score, start));
      if (confined.contains(at)) return at;
      const found = roundedWithin(score, projected(maximumAbove(space, penalised(score), start)));
      return found.sort((a, b) => b.value - a.value).at(0)?.at;
    },
  };
}

function commonRanges(models: readonly FittedModel[]): FittedModel["ranges"] {
  return models.map(fittedRanges).reduce((a, b) =>
    a.map((range, v) => ({
      ...range,
      minVolts: Math.max(range.minVolts, b[v].minVolts),
      maxVolts: Math.min(range.maxVolts, b[v].maxVolts),
    })),
  );
}

function intersection(a: Region, b: Region): Region {
  return {
    dimensions: Math.min(a.dimensions, b.dimensions),
    holds: (across) => a.holds(across) && b.holds(across),
    nearest: (across) => b.nearest(a.nearest(across)),
    excessDb: (across) => Math.max(a.excessDb(across), b.excessDb(across)),
  };
}

/** Moves a state onto the hull. Codes that are tried one by one stay, and `codesOff` says how far they would have to go. */
function projection(space: BiasSpace, region: Region) {
  return (across: readonly number[]): { within: number[]; codesOff: number } => {
    const [given, volts] = [space.voltsOf(across), space.voltsOf(region.nearest(across))];
    let codesOff = 0;
    for (const { control } of space.codes) {
      codesOff += Math.abs(volts[control] - given[control]);
      volts[control] = given[control];
    }
    return { within: space.across(volts), codesOff };
  };
}

/** Rounding may leave a space. These are the first steps within it on the way from `volts` to the nearest measured states. */
function stepsWithin(
  space: BiasSpace,
  steps: readonly BiasScale[],
  volts: readonly number[],
  measured: readonly (readonly number[])[],
): number[][] {
  const distanceTo = (other: readonly number[]): number => Math.hypot(...other.map((value, at) => value - volts[at]));
  const goals = measured.toSorted((a, b) => distanceTo(a) - distanceTo(b)).slice(0, WAYS.count);
  return goals.flatMap((goal) => {
    for (const share of linear(0, 1, WAYS.places)) {
      const rounded = steps.map((scale, at) =>
        voltsOf(scale, codeOf(scale, volts[at] + share * (goal[at] - volts[at]))),
      );
      if (space.contains(rounded)) return [rounded];
    }
    return [];
  });
}
