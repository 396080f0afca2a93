/** An interval this many times wider than both its neighbours lies between two segments of a sweep. */
const GAP_RATIO = 4;

/**
 * The points at which the segments of a segmented sweep end, so that nothing is interpolated from there to the next
 * point. A file does not name its segments; there, an interval `ratio` times wider than its neighbours marks an end.
 */
export function gapsIn(
  frequencies: ArrayLike<number>,
  segments?: readonly { readonly stopHz: number }[],
  ratio = GAP_RATIO,
): number[] {
  const step = (point: number): number => frequencies[point + 1] - frequencies[point] || 0;
  const gaps: number[] = [];
  for (let point = 0; point < frequencies.length - 1; point++) {
    const neighbour = Math.max(step(point - 1), step(point + 1));
    const endsSegment = segments?.some(({ stopHz }) => Math.abs(frequencies[point] - stopHz) < 1e-6 * stopHz);
    const wide = neighbour > 0 && step(point) > ratio * neighbour;
    if (endsSegment ? step(point) > 1.01 * neighbour : wide) gaps.push(point);
  }
  return gaps;
}

/** Where a plotted line breaks. The ratio is lower than the default, because a needless break does no harm. */
export function plottedGaps(frequencies: ArrayLike<number>, segments?: readonly { stopHz: number }[]): number[] {
  return gapsIn(frequencies, segments, 3);
}
