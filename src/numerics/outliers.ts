// The one outlier test: the modified z-score, which measures a value's distance from the median in standard deviations
// as estimated from the median absolute deviation (Iglewicz and Hoaglin, 1993).

/**
 * A normally distributed value lies further out than this once in 2,000 times, which is the test's false-alarm rate.
 * Few values tell their scatter poorly: unless the least deviation covers it, the rate is 1 in 300 among 30 values,
 * and 1 in 60 among 8.
 */
export const OUTLIER_DEVIATIONS = 3.5;
const DEVIATIONS_PER_MAD = 1.4826;

/** Of an even count, the mean of the middle two, so that two equal groups are treated alike. */
export function medianOf(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * A value further than `limit` from the `median` is an outlier among these `values`. Sound values are taken to scatter
 * by at least `leastDeviation`, however closely these ones agree.
 */
export function outlierLimit(values: ArrayLike<number>, leastDeviation: number): { median: number; limit: number } {
  const median = medianOf(values);
  const mad = medianOf(Float64Array.from(values, (value) => Math.abs(value - median)));
  // The median absolute deviation of a few values is too small on average, which n / (n − 0.8) makes up for.
  const deviation = (DEVIATIONS_PER_MAD * mad * values.length) / (values.length - 0.8);
  return { median, limit: OUTLIER_DEVIATIONS * Math.max(leastDeviation, deviation) };
}
