import { brief } from "../../base/numerals.js";

export type Span = readonly [from: number, to: number];

/** Turns values into pixels along one axis, and back. */
export interface Scale {
  readonly span: Span;
  readonly ticks: readonly { readonly value: number; readonly label: string }[];
  place(value: number): number;
  valueAt(pixel: number): number;
}

export interface TickOptions {
  /** The least distance between two ticks, in pixels. */
  readonly room: number;
  /** Labels count in this unit: 1e6 labels hertz in megahertz. */
  readonly unit?: number;
  /** The distances between ticks to try first, rising. */
  readonly steps?: readonly number[];
}

export function linearScale(span: Span, [from, to]: Span, { room, unit = 1, steps = [] }: TickOptions): Scale {
  const [low, high] = span;
  const least = ((high - low) * room) / Math.max(room, Math.abs(to - from));
  const decade = 10 ** Math.floor(Math.log10(least));
  const step =
    steps.find((each) => each >= least && each < 4 * least) ??
    decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(100, Math.floor(high / step + 1e-9) - first + 1);
  const values = Array.from({ length: count }, (_, index) => (first + index) * step);
  return {
    span,
    ticks: values.map((value) => ({ value, label: brief(value / unit, 9) })),
    place: (value) => from + ((value - low) / (high - low)) * (to - from),
    valueAt: (pixel) => low + ((pixel - from) / (to - from)) * (high - low),
  };
}

/** Falls back to a linear scale where the span is under a decade or reaches zero. */
export function logScale(span: Span, pixels: Span, options: TickOptions): Scale {
  if (!(span[0] > 0 && span[1] >= 10 * span[0])) return linearScale(span, pixels, options);
  const [low, high] = span.map(Math.log10);
  const exponents = linearScale([low, high], pixels, options);
  const decadesPerTick = (options.room * (high - low)) / Math.abs(pixels[1] - pixels[0]);
  const values: number[] = [];
  for (let decade = Math.floor(low); decade <= high; decade += Math.ceil(decadesPerTick)) {
    for (const factor of decadesPerTick < 0.3 ? [1, 2, 5] : [1]) values.push(factor * 10 ** decade);
  }
  return {
    span,
    ticks: values
      .filter((value) => value >= span[0] && value <= span[1])
      .map((value) => ({ value, label: brief(value / (options.unit ?? 1)) })),
    place: (value) => exponents.place(Math.log10(value)),
    valueAt: (pixel) => 10 ** exponents.valueAt(pixel),
  };
}

const DAY = 86_400;
const TIME_STEPS = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, DAY / 2].concat(
  [1, 2, 7, 14, 28, 91, 182, 365, 730, 1825, 3650].map((days) => days * DAY),
);

/** For seconds since 1970, labelled in local time. */
export function timeScale(span: Span, pixels: Span): Scale {
  const offset = -60 * new Date(span[0] * 1000).getTimezoneOffset();
  const local = linearScale([span[0] + offset, span[1] + offset], pixels, { room: 100, steps: TIME_STEPS });
  const divides = (seconds: number): boolean => local.ticks.every(({ value }) => value % seconds === 0);
  const [from, to] = divides(DAY) ? [0, 10] : divides(60) ? [5, 16] : [11, 19];
  return {
    ...linearScale(span, pixels, { room: 100 }),
    ticks: local.ticks.map(({ value }) => ({
      value: value - offset,
      label: new Date(value * 1000).toISOString().slice(from, to).replace("T", " "),
    })),
  };
}

/** The lowest and highest finite value, or undefined if there is none. */
export function extentOf(values: Iterable<number | null>): Span | undefined {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (value === null || !Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : undefined;
}

/** Widens a span at both ends by a share of its width. A span of one value is given a width. */
export function padded([low, high]: Span, share: number): Span {
  const margin = high - low > 1e-9 * Math.abs(high) ? (high - low) * share : Math.abs(high) / 100 || 1;
  return [low - margin, high + margin];
}
