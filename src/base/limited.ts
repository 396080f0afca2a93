/** A measured value with its limits. The value is null where it was not a finite number. */
export interface Limited {
  readonly value: number | null;
  readonly min: number | null;
  readonly max: number | null;
  readonly unit: string;
}

/** A value and its limits in words: "1.2 dB" and "at most 3 dB". */
export function checkFigures({ value, min, max, unit }: Limited): { value: string; limits: string } {
  const show = (number: number | null): string =>
    number === null ? "no value" : `${Number(number.toPrecision(4))} ${unit}`.trim();
  const limits = [min === null ? [] : `at least ${show(min)}`, max === null ? [] : `at most ${show(max)}`].flat();
  return { value: show(value), limits: limits.join(", ") };
}
