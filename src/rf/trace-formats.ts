import { type Complex, divide, magnitude, power } from "./complex.js";
import { impedanceOf } from "./conversions.js";
import { parameterIndex } from "./network.js";

/** One S-parameter over frequency: [point][re, im], with null or NaN where there is no value. */
export type ComplexTrace = readonly (number | null)[];

/** A real figure per point, or null where it has none. */
export type Values = (number | null)[];

export interface SweptTrace {
  readonly frequencies: readonly number[];
  readonly trace: ComplexTrace;
  /** The points at which a segment of the sweep ends. */
  readonly gaps?: readonly number[];
  /** The port's reference impedance if the trace is a reflection. A transmission has no VSWR and no impedance. */
  readonly z0?: number;
  /** For a model that may cover only part of the sweep: the measured trace, from whose turn its phase is unwrapped. */
  readonly beside?: ComplexTrace;
}

/** The ways in which an analyser shows a trace. `decimals` is how many a reading of it needs. */
export const TRACE_FORMATS = {
  db: { name: "Magnitude", unit: "dB", decimals: 2 },
  phase: { name: "Phase", unit: "°", decimals: 1 },
  unwrapped: { name: "Unwrapped phase", unit: "°", decimals: 1 },
  delay: { name: "Group delay", unit: "ns", decimals: 3 },
  vswr: { name: "VSWR", unit: "", decimals: 2 },
  resistance: { name: "Resistance", unit: "Ω", decimals: 1 },
  reactance: { name: "Reactance", unit: "Ω", decimals: 1 },
} as const;

export type TraceFormat = keyof typeof TRACE_FORMATS;

export const FORMAT_NAMES = Object.keys(TRACE_FORMATS) as TraceFormat[];
export const REFLECTION_FORMATS: readonly TraceFormat[] = ["vswr", "resistance", "reactance"];

/** The aperture of the group delay, as a share of the sweep's points. A narrower one shows mostly noise. */
const DELAY_APERTURE = 0.01;

/** A trace in one of `TRACE_FORMATS`, in that format's unit. */
export function formatTrace(swept: SweptTrace, format: TraceFormat): Values {
  const { trace, z0 } = swept;
  const each = (value: (point: Complex) => number): Values =>
    Array.from({ length: trace.length / 2 }, (_, at) => {
      const point = pointOf(trace, at);
      const result = point ? value(point) : Number.NaN;
      return Number.isFinite(result) ? result : null;
    });
  if (z0 === undefined && REFLECTION_FORMATS.includes(format)) return each(() => Number.NaN);
  switch (format) {
    case "db":
      return each((point) => 10 * Math.log10(power(point)));
    case "phase":
      return each(([re, im]) => (Math.atan2(im, re) * 180) / Math.PI);
    case "unwrapped": {
      const phases = formatTrace(swept, "phase");
      const measured = swept.beside && formatTrace({ frequencies: [], trace: swept.beside }, format);
      return unwrap(phases, measured?.[phases.findIndex((phase) => phase !== null)] ?? undefined);
    }
    case "delay":
      return groupDelayNs(swept);
    case "vswr":
      return each((point) => (1 + magnitude(point)) / Math.max(0, 1 - magnitude(point)));
    default:
      return each((point) => impedanceOf(point, z0)[format === "resistance" ? 0 : 1]);
  }
}

/** The reference impedance of a reflection such as "S22". Undefined for a transmission. */
export function referenceOf(parameter: string, z0: readonly number[]): number | undefined {
  const index = parameterIndex(parameter, z0.length);
  return index % (z0.length + 1) === 0 ? z0[index % z0.length] : undefined;
}

/** "Magnitude (dB)", or "VSWR" */
export function formatLabel(format: TraceFormat): string {
  const { name, unit } = TRACE_FORMATS[format];
  return unit ? `${name} (${unit})` : name;
}

export function pointOf(trace: ComplexTrace, point: number): Complex | undefined {
  const [re, im] = [trace[2 * point] ?? Number.NaN, trace[2 * point + 1] ?? Number.NaN];
  return Number.isNaN(re + im) ? undefined : [re, im];
}

/** Adds whole turns to phases in degrees, so that each lies within 180° of the one before, and the first of `near`. */
export function unwrap(degrees: Readonly<Values>, near?: number): Values {
  let last = near;
  return degrees.map((value) => {
    if (value === null) return null;
    last = nearestTurn(value, last ?? value);
    return last;
  });
}

/** `degrees` plus the whole turns that bring it closest to `near`. */
export function nearestTurn(degrees: number, near: number): number {
  return degrees + 360 * Math.round((near - degrees) / 360);
}

/** The points after which a wrapped phase jumps from one end of its range to the other. */
export function wrapsIn(degrees: Readonly<Values>): number[] {
  return [...degrees.keys()].filter(
    (at) => Math.abs((degrees[at + 1] ?? Number.NaN) - (degrees[at] ?? Number.NaN)) > 180,
  );
}

/** a − b, element by element: of two complex traces, or of two lists of values. */
export function minus(a: Readonly<Values>, b: Readonly<Values>): Values {
  return a.map((value, at) => (value === null || b[at] === null ? null : value - b[at]));
}

/** a / b, as an analyser's "data / memory". */
export function ratioOf(a: ComplexTrace, b: ComplexTrace): ComplexTrace {
  const ratio: Values = [];
  for (let at = 0; at < a.length / 2; at++) {
    const [above, below] = [pointOf(a, at), pointOf(b, at)];
    ratio.push(...(above && below ? divide(above, below) : [null, null]));
  }
  return ratio;
}

/** τ = −dφ/dω, from the points to either side. It is never taken across a gap. */
function groupDelayNs(swept: SweptTrace): Values {
  const { frequencies, gaps = [] } = swept;
  const phase = formatTrace(swept, "unwrapped");
  const reach = Math.max(1, Math.round((frequencies.length * DELAY_APERTURE) / 2));
  return phase.map((_, at) => {
    const from = Math.max(at - reach, (gaps.findLast((gap) => gap < at) ?? -1) + 1);
    const to = Math.min(at + reach, gaps.find((gap) => gap >= at) ?? phase.length - 1);
    const [first, last] = [phase[from], phase[to]];
    if (first === null || last === null || from === to) return null;
    return (1e9 * (first - last)) / (360 * (frequencies[to] - frequencies[from]));
  });
}
