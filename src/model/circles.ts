// The last step of evaluating a model. As one varactor is tuned, each S-parameter moves on a circle.
// `width` counts the numbers per point and term: [re, im] of each N_ij, then of D.

/**
 * With one varactor left, S = (A + B·g) / (C + E·g) = P + Q·g / (1 + e·g), where e = E/C, P = A/C and Q = B/C − P·e.
 * Writes, per point, e, then P and Q of each parameter.
 */
export function toCircles(terms: Float64Array, width: number, into: Float64Array): void {
  const half = terms.length >> 1;
  for (let from = 0, to = 0; from < half; from += 2) {
    const end = from + width - 2;
    const inverse = 1 / (terms[end] * terms[end] + terms[end + 1] * terms[end + 1]);
    const re = terms[end] * inverse;
    const im = -terms[end + 1] * inverse;
    const eRe = re * terms[half + end] - im * terms[half + end + 1];
    const eIm = re * terms[half + end + 1] + im * terms[half + end];
    into[to] = eRe;
    into[to + 1] = eIm;
    for (to += 4; from < end; from += 2, to += 4) {
      const pRe = re * terms[from] - im * terms[from + 1];
      const pIm = re * terms[from + 1] + im * terms[from];
      into[to] = pRe;
      into[to + 1] = pIm;
      into[to + 2] = re * terms[half + from] - im * terms[half + from + 1] - (pRe * eRe - pIm * eIm);
      into[to + 3] = re * terms[half + from + 1] + im * terms[half + from] - (pRe * eIm + pIm * eRe);
    }
  }
}

/** S = P + Q·h with h = g / (1 + e·g): one division a point, and one product a parameter. */
export function onCircles(circles: Float64Array, g: Float64Array, s: Float64Array, width: number): Float64Array {
  for (let point = 0, from = 0, to = 0; point < g.length; point += 2) {
    const re = g[point];
    const im = g[point + 1];
    const dRe = 1 + re * circles[from] - im * circles[from + 1];
    const dIm = re * circles[from + 1] + im * circles[from];
    const inverse = 1 / (dRe * dRe + dIm * dIm);
    const hRe = (re * dRe + im * dIm) * inverse;
    const hIm = (im * dRe - re * dIm) * inverse;
    const end = from + 2 * width;
    for (from += 4; from < end; from += 4, to += 2) {
      const qRe = circles[from + 2];
      const qIm = circles[from + 3];
      s[to] = circles[from] + qRe * hRe - qIm * hIm;
      s[to + 1] = circles[from + 1] + qRe * hIm + qIm * hRe;
    }
  }
  return s;
}
