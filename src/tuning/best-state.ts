import { linear } from "../base/spacing.js";
import { type BiasScale, codeOf, voltsOf } from "../board/scale.js";
import type { FittedModel } from "../model/fitted.js";
import { type Region, regionOf } from "../model/region.js";
import type { Point } from "./climb.js";
import type { Score } from "./objective.js";
import { localMaxima } from "./search.js";
import type { BiasSpace } from "./space.js";
import { nearestStep, settleOnSteps } from "./steps.js";

/** What the search gives up for each decibel by which an error bar is too large, and for each code off the hull. */
const PENALTY_DB = { perDb: 10, perCode: 1000 };
/** A step within the region is looked for on the way to this many measured states, at so many places on each way. */
const WAYS = { count: 4, places: 500 };

/** Gives the controls' values that do best by `exact`. `rough` is the same score at fewer frequencies. */
type Search = (rough: Score, exact: Score) => number[];

/** A search for the best state of `space` that lies on the `steps`, and where `model` holds. */
export function createSearch(model: FittedModel, space: BiasSpace, steps: readonly BiasScale[]): Search {
  const region = regionOf(model);
  const confined: BiasSpace = {
    ...space,
    contains: (volts) => space.contains(volts) && region.holds(space.across(volts)),
  };
  const measured = (model.states ?? []).map(space.voltsOf);
  return (rough, exact) => {
    // Most models hold wherever the best state is, and then the region costs nothing.
    const unconfined = localMaxima(space, rough, exact).map(({ at, value }) => ({
      at: space.voltsAt(at, (control, wanted, range) => nearestStep(steps[control], wanted, range)),
      value,
    }));
    const best = settleOnSteps(space, steps, exact, unconfined);
    if (confined.contains(best)) return best;

    const inside = projection(space, region);
    const penalised =
      (score: Score): Score =>
      (across) => {
        const { within, codesOff } = inside(across);
        return score(within) - PENALTY_DB.perDb * region.excessDb(within) - PENALTY_DB.perCode * codesOff;
      };
    const maxima = localMaxima(space, penalised(rough), penalised(exact)).map(({ at }) =>
      space.voltsOf(inside(space.across(space.voltsAt(at))).within),
    );
    // A search can miss a thin region, but the measured states lie in it.
    const bestMeasured = measured
      .filter(space.contains)
      .map((at) => ({ at, value: rough(space.across(at)) }))
      .sort((a, b) => b.value - a.value)
      .slice(0, WAYS.count);
    const starts = [...maxima, ...bestMeasured.map(({ at }) => at)].flatMap((volts) =>
      stepsWithin(confined, steps, volts, measured).map((at): Point => ({ at, value: exact(space.across(at)) })),
    );
    return settleOnSteps(confined, steps, exact, starts);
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
