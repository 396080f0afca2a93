import { dot } from "../../numerics/dot.js";

/** A smaller share is not worth the room that it takes in the stored model. */
export const LEAST_SHARE = 0.05;

/**
 * The shares, none negative and together 1, in which to mix some predictions so that the mix errs least. Such a mix is
 * never worse than the mean of its parts, so it is safer than picking one winner from a few held-out states.
 */
export function blend(errors: readonly Float64Array[]): number[] {
  const products = errors.map((a) => errors.map((b) => dot(a, b)));
  const rough = leastOnSimplex(products, [...errors.keys()]);
  return leastOnSimplex(
    products,
    [...errors.keys()].filter((index) => rough[index] >= LEAST_SHARE),
  );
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
