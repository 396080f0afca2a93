// The arithmetic of the independent board. Nothing here comes from the product: the board is solved as a chain of
// ABCD matrices, where the product uses nodal analysis.

export type Complex = readonly [re: number, im: number];
/** A 2 × 2 matrix, row by row. */
export type Matrix = readonly Complex[];

export const add = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const sub = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const mul = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const size = (a: Complex): number => a[0] * a[0] + a[1] * a[1];
export const inv = (a: Complex): Complex => [a[0] / size(a), -a[1] / size(a)];
export const div = (a: Complex, b: Complex): Complex => mul(a, inv(b));
export const turn = (radius: number, radians: number): Complex => [
  radius * Math.cos(radians),
  radius * Math.sin(radians),
];
export const [ONE, NONE] = [turn(1, 0), turn(0, 0)];

export const series = (z: Complex): Matrix => [ONE, z, NONE, ONE];
export const shunt = (y: Complex): Matrix => [ONE, NONE, y, ONE];
export const chain = (...links: Matrix[]): Matrix =>
  links.reduce(([a, b, c, d], [e, f, g, h]) => [
    add(mul(a, e), mul(b, g)),
    add(mul(a, f), mul(b, h)),
    add(mul(c, e), mul(d, g)),
    add(mul(c, f), mul(d, h)),
  ]);

export function line(ohms: number, radians: number, nepers: number): Matrix {
  const [out, back] = [turn(Math.exp(nepers) / 2, radians), turn(Math.exp(-nepers) / 2, -radians)];
  return [add(out, back), mul(sub(out, back), [ohms, 0]), mul(sub(out, back), [1 / ohms, 0]), add(out, back)];
}

/** An admittance from one end of a reciprocal two-port to the other. */
export function bridged([a, b, , d]: Matrix, y: Complex): Matrix {
  const [y11, y21, y22] = [add(div(d, b), y), add(inv(b), y), add(div(a, b), y)];
  return [div(y22, y21), inv(y21), div(sub(mul(y11, y22), mul(y21, y21)), y21), div(y11, y21)];
}

/** [S11, S12, S21, S22] at 50 Ω. */
export function scattering([a, bOhms, cSiemens, d]: Matrix): Matrix {
  const [b, c] = [mul(bOhms, [1 / 50, 0]), mul(cSiemens, [50, 0])];
  const over = inv(add(add(a, b), add(c, d)));
  const through = mul([2, 0], over);
  return [mul(sub(add(a, b), add(c, d)), over), through, through, mul(sub(add(d, b), add(c, a)), over)];
}

/** A repeatable stream, uniform between 0 and 1 (SplitMix32). */
export function generator(seed: number): () => number {
  let state = Math.imul(seed + 17, 2654435761);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let z = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
    return (((z ^ (z >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}
