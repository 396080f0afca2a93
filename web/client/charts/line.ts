/** How one series is drawn and named. */
export interface Stroke {
  readonly label: string;
  /** An index into the palette. */
  readonly colour: number;
  readonly dashed?: boolean;
}

export interface Line extends Stroke {
  readonly x: readonly number[];
  readonly y: readonly (number | null)[];
  /** The points that are not joined to their next. */
  readonly gaps?: readonly number[];
  readonly dots?: boolean;
}

/** [point][re, im], with null where there is no value. */
export type ComplexTrace = readonly (number | null)[];

export const DASH = [5, 3];

export function mapTrace(trace: ComplexTrace, value: (re: number, im: number) => number): (number | null)[] {
  return Array.from({ length: trace.length / 2 }, (_, point) => {
    const [re, im] = [trace[2 * point], trace[2 * point + 1]];
    const result = re === null || im === null ? Number.NaN : value(re, im);
    return Number.isFinite(result) ? result : null;
  });
}

export function decibels(re: number, im: number): number {
  return 10 * Math.log10(re * re + im * im);
}

export function degrees(re: number, im: number): number {
  return (Math.atan2(im, re) * 180) / Math.PI;
}

export function minus(a: ComplexTrace, b: ComplexTrace): ComplexTrace {
  return a.map((value, at) => (value === null || b[at] === null ? null : value - b[at]));
}

/** Breaks a phase where it wraps, so that no line runs from one edge of the plot to the other. */
export function wrapsIn(phase: readonly (number | null)[]): number[] {
  return [...phase.keys()].filter((at) => Math.abs((phase[at + 1] ?? phase[at] ?? 0) - (phase[at] ?? 0)) > 270);
}
