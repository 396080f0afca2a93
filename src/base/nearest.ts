/** The index of the value that lies nearest to `wanted`. */
export function nearestIndex(values: ArrayLike<number>, wanted: number): number {
  let best = 0;
  for (let at = 1; at < values.length; at++) {
    if (Math.abs(values[at] - wanted) < Math.abs(values[best] - wanted)) best = at;
  }
  return best;
}
