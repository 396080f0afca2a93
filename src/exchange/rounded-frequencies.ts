/**
 * Whether two lists are one sweep's frequencies, written with different numbers of digits: 1366666666.67 Hz and
 * 1366.667 MHz. Sweeps that were set up differently must not pass, so each difference has to be one that rounding makes.
 */
export function sameButForRounding(a: Float64Array, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  const last = a.length - 1;
  const goesBothWays = a.some((hz, point) => hz > b[point]) && a.some((hz, point) => hz < b[point]);
  return a.every((hz, point) => {
    const difference = Math.abs(hz - b[point]);
    const step = Math.min(point > 0 ? hz - a[point - 1] : Infinity, point < last ? a[point + 1] - hz : Infinity);
    if (difference > step / 4) return false;
    // Single precision, and firmware that adds up steps of whole hertz, are off by less than a millionth.
    if (difference <= 1e-6 * hz) return true;
    // People type the ends of a sweep, so one that differs there, and always in one direction, was set up differently.
    const atEnds = goesBothWays ? 1e-3 : 1e-5;
    // Between the ends, three digits are enough: 0.133 GHz.
    const most = hz * (point === 0 || point === last ? atEnds : 5e-3);
    return difference <= most && difference < Math.max(lastPlace(hz), lastPlace(b[point]));
  });
}

/** Of two such lists, the one with more digits. The choice does not depend on their order. */
export function morePrecise(a: Float64Array, b: Float64Array): Float64Array {
  const [coarseA, coarseB] = [a, b].map((list) => list.reduce((sum, hz) => sum + Math.log10(lastPlace(hz)), 0));
  const differing = a.findIndex((hz, point) => hz !== b[point]);
  return (coarseA === coarseB ? a[differing] < b[differing] : coarseA < coarseB) ? a : b;
}

/** The place value of a number's last digit that is not zero: 1000 for 1366667000. */
function lastPlace(hz: number): number {
  const [digits, exponent] = Number(hz.toPrecision(14)).toExponential().split("e");
  return 10 ** (Number(exponent) - Math.max(0, digits.length - 2));
}
