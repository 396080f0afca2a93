// A column holds one complex value per state: [state][re, im].

/** into += Σ coefficient·term, for one polynomial. With `mask`, its derivative by the varactor of that bit. */
export function addPolynomial(
  into: Float64Array,
  terms: readonly Float64Array[],
  coefficients: Float64Array,
  polynomial: number,
  mask = 0,
): void {
  for (let t = 0; t < terms.length; t++) {
    if ((t & mask) !== mask) continue;
    const column = terms[t ^ mask];
    const re = coefficients[2 * (polynomial * terms.length + t)];
    const im = coefficients[2 * (polynomial * terms.length + t) + 1];
    for (let at = 0; at < into.length; at += 2) {
      into[at] += re * column[at] - im * column[at + 1];
      into[at + 1] += re * column[at + 1] + im * column[at];
    }
  }
}

export function multiplyColumns(a: Float64Array, b: Float64Array, into: Float64Array): void {
  for (let at = 0; at < into.length; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1];
    into[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at];
    into[at] = re;
  }
}
