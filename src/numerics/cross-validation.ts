import { seededRandom } from "../base/random.js";
import { shuffled } from "../base/shuffle.js";
import { meanOf } from "./mean.js";

// Cross-validation (Stone, 1974): a fit is judged by items that it has not seen. A fold is a list of items that are held
// out of the fit together.

export type Fold = readonly number[];

/** Deals the `groups` out at random into at most `count` folds, the same way every time. No group is split. */
export function dealFolds(groups: readonly (readonly number[])[], count: number): number[][] {
  const dealt = shuffled([...groups], seededRandom(1));
  return Array.from({ length: Math.min(count, dealt.length) }, (_, fold) =>
    dealt.filter((_, at) => at % count === fold).flat(),
  );
}

/**
 * The errors of all held-out items, in the order of the folds. `fitWithout` fits all but one fold, and returns a
 * function that gives an item's error under that fit.
 */
export function heldOutErrors<Miss>(
  folds: readonly Fold[],
  fitWithout: (held: Fold, fold: number) => (item: number) => Miss,
): Miss[] {
  return folds.flatMap((held, fold) => held.map(fitWithout(held, fold)));
}

/** The mean of the held-out items' squared errors, or undefined if there are none. */
export function crossValidate(
  folds: readonly Fold[],
  fitWithout: (held: Fold) => (item: number) => number,
): number | undefined {
  const squares = heldOutErrors(folds, fitWithout);
  return squares.length > 0 ? meanOf(squares) : undefined;
}
