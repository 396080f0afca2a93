import type { Matrix } from "../../rf/matrix.js";

// A fixed network with its last ports ended in the tunable elements. A fit does this millions of times, so it works on
// bare numbers. `reflections` are [state][element][re, im].

let scratch = new Float64Array(0);

/** Writes S of the first `ports` ports to `values`, as [parameter][state][re, im]. */
export function terminated(
  fixed: Matrix,
  ports: number,
  reflections: Float64Array,
  states: number,
  values: Float64Array = new Float64Array(2 * ports * ports * states),
): Float64Array {
  const size = fixed.rows;
  for (let state = 0; state < states; state++) {
    const s = reduced(fixed, ports, reflections, state);
    for (let row = 0, to = 2 * state; row < ports; row++) {
      for (let column = 0; column < ports; column++, to += 2 * states) {
        values[to] = s[2 * (row * size + column)];
        values[to + 1] = s[2 * (row * size + column) + 1];
      }
    }
  }
  return values;
}

/** For each outer port that is driven, writes the waves that fall on the ports of the network to that list of `waves`. */
export function incidentWaves(
  fixed: Matrix,
  ports: number,
  reflections: Float64Array,
  state: number,
  waves: readonly Float64Array[],
): void {
  const size = fixed.rows;
  const s = reduced(fixed, ports, reflections, state);
  for (let driven = 0; driven < ports; driven++) {
    const u = waves[driven].fill(0);
    u[2 * driven] = 1;
    for (let port = ports; port < size; port++) {
      for (let other = 0, at = 2 * port * size; other < port; other++, at += 2) {
        u[2 * port] += s[at] * u[2 * other] - s[at + 1] * u[2 * other + 1];
        u[2 * port + 1] += s[at] * u[2 * other + 1] + s[at + 1] * u[2 * other];
      }
    }
  }
}

/**
 * Ends one port p after another, from the last: S_ij += S_ip·Γ·S_pj / (1 − Γ·S_pp) for the ports before it. Row p is
 * left with the wave that comes back into p for each wave into those ports. The next call overwrites the result.
 */
function reduced({ rows: size, data }: Matrix, ports: number, reflections: Float64Array, state: number): Float64Array {
  if (scratch.length < data.length) scratch = new Float64Array(data.length);
  const s = scratch;
  s.set(data);
  for (let p = size - 1; p >= ports; p--) {
    const gammaRe = reflections[2 * (state * (size - ports) + p - ports)];
    const gammaIm = reflections[2 * (state * (size - ports) + p - ports) + 1];
    const row = 2 * p * size;
    const loopRe = 1 - gammaRe * s[row + 2 * p] + gammaIm * s[row + 2 * p + 1];
    const loopIm = -gammaRe * s[row + 2 * p + 1] - gammaIm * s[row + 2 * p];
    const norm = 1 / (loopRe * loopRe + loopIm * loopIm);
    const gainRe = (gammaRe * loopRe + gammaIm * loopIm) * norm;
    const gainIm = (gammaIm * loopRe - gammaRe * loopIm) * norm;
    for (let j = 0; j < 2 * p; j += 2) {
      const re = s[row + j] * gainRe - s[row + j + 1] * gainIm;
      const im = s[row + j] * gainIm + s[row + j + 1] * gainRe;
      s[row + j] = re;
      s[row + j + 1] = im;
      for (let top = 0; top < row; top += 2 * size) {
        s[top + j] += re * s[top + 2 * p] - im * s[top + 2 * p + 1];
        s[top + j + 1] += re * s[top + 2 * p + 1] + im * s[top + 2 * p];
      }
    }
  }
  return s;
}
