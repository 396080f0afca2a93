import { matrixOf, solve } from "../rf/matrix.js";

/** The finite real roots of a·x² + b·x + c; if every x is a root, it gives 0. */
export function quadraticRoots(a: number, b: number, c: number): number[] {
  if (a === 0 && b === 0) return c === 0 ? [0] : [];
  // This form keeps the smaller root exact when a is tiny.
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [q / a, c / q].filter(Number.isFinite);
}

/** Newton's method on as many real equations as unknowns, from a start near the root. */
export function nearbyRoot(residuals: (x: number[]) => number[], start: number[]): number[] | undefined {
  let x = start;
  for (let iteration = 0; iteration < 20; iteration++) {
    const here = residuals(x);
    const steps = x.map((value) => 1e-6 * (Math.abs(value) + 1));
    const moved = steps.map((step, i) => residuals(x.map((value, j) => (i === j ? value + step : value))));
    const jacobian = matrixOf(x.length, x.length, (row, i) => [(moved[i][row] - here[row]) / steps[i], 0]);
    const errors = matrixOf(x.length, 1, (row) => [here[row], 0]);
    const { data } = solve(jacobian, errors);
    x = x.map((value, i) => value - data[2 * i]);
    if (!x.every(Number.isFinite)) return undefined;
    if (steps.every((step, i) => Math.abs(data[2 * i]) < step)) return x;
  }
  return undefined;
}
