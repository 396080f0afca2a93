/**
 * Returns `count` evenly spaced values from `from` to `to`, with both ends included: `linear(0, 12, 4)` is 0, 4, 8, 12.
 * A count of 1 gives `from` alone, and one below 1 gives no values. Throws nothing.
 */
export function linear(from: number, to: number, count: number): number[] {
  if (count === 1) return [from];
  return Array.from({ length: count }, (_, index) =>
    index === count - 1 ? to : from + ((to - from) * index) / (count - 1),
  );
}
