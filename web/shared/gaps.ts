/** The points after which a trace must not be joined to the next: the ends of a segmented sweep's segments. */
export function gapsIn(frequencies: ArrayLike<number>, segments?: readonly { readonly stopHz: number }[]): number[] {
  const step = (point: number): number => frequencies[point + 1] - frequencies[point] || 0;
  const gaps: number[] = [];
  for (let point = 0; point < frequencies.length - 1; point++) {
    const neighbour = Math.max(step(point - 1), step(point + 1));
    const endsSegment = segments?.some(({ stopHz }) => Math.abs(frequencies[point] - stopHz) < 1e-6 * stopHz);
    // A file does not name its segments, so there a step far wider than both its neighbours marks one's end.
    if (endsSegment ? step(point) > 1.01 * neighbour : neighbour > 0 && step(point) > 3 * neighbour) gaps.push(point);
  }
  return gaps;
}
