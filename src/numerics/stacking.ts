import { dot } from "./dot.js";

/** A smaller share is not worth the room that it takes in the stored model. */
const LEAST_SHARE = 0.05;

/**
 * Stacking (Breiman, 1996): the shares, none negative and together 1, in which to mix some predictions so that the mix
 * errs least. `errors` holds each one's errors on held-out items.
 */
export function stackingShares(errors: readonly Float64Array[]): number[] {
  const products = errors.map((a) => errors.map((b) => dot(a, b)));
  for (let allowed = [...errors.keys()]; ; ) {
    const shares = leastOnSimplex(products, allowed);
    if (shares.every((share) => share === 0 || share >= LEAST_SHARE)) return shares;
    allowed = allowed.filter((index) => shares[index] >= LEAST_SHARE);
  }
}

/** Minimises wᵀ·P·w over the `allowed` indices, by moving weight between two of them at a time. */
function leastOnSimplex(products: readonly (readonly number[])[], allowed: readonly number[]): number[] {
  const start = allowed.reduce((best, index) => (products[index][index] < products[best][best] ? index : best));
  const shares = products.map((_, index) => Number(index === start));
  for (let round = 0; round < 200; round++) {
    for (const to of allowed) {
      for (const from of allowed) {
        const curvature = products[to][to] - 2 * products[to][from] + products[from][from];
        const slope = dot(products[from], shares) - dot(products[to], shares);
        if (!(curvature > 0 && slope > 0)) continue;
        const moved = Math.min(shares[from], slope / curvature);
        shares[from] -= moved;
        shares[to] += moved;
      }
    }
  }
  return shares;
}
