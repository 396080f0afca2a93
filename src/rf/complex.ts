/** Scalar complex arithmetic, for code where clarity matters more than speed. */
export type Complex = readonly [re: number, im: number];

export const ONE: Complex = [1, 0];

export function add(a: Complex, b: Complex): Complex {
  return [a[0] + b[0], a[1] + b[1]];
}

export function subtract(a: Complex, b: Complex): Complex {
  return [a[0] - b[0], a[1] - b[1]];
}

export function multiply(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function divide(a: Complex, b: Complex): Complex {
  const size = power(b);
  return [(a[0] * b[0] + a[1] * b[1]) / size, (a[1] * b[0] - a[0] * b[1]) / size];
}

export function scale(a: Complex, factor: number): Complex {
  return [a[0] * factor, a[1] * factor];
}

export function conjugate(a: Complex): Complex {
  return [a[0], -a[1]];
}

/** |a|² */
export function power(a: Complex): number {
  return a[0] * a[0] + a[1] * a[1];
}

export function magnitude(a: Complex): number {
  return Math.sqrt(power(a));
}

/** The root whose real part is not negative. */
export function squareRoot(a: Complex): Complex {
  return polar(Math.sqrt(magnitude(a)), Math.atan2(a[1], a[0]) / 2);
}

export function polar(size: number, radians: number): Complex {
  return [size * Math.cos(radians), size * Math.sin(radians)];
}

/** A power ratio in decibels, floored at −300 dB so that an exact zero survives JSON. */
export function powerDb(ratio: number): number {
  return 10 * Math.log10(Math.max(ratio, 1e-30));
}
