import { searchExtreme } from "../../rf/marker-search.js";
import { formatTrace, ratioOf, type TraceFormat, unwrap, type Values } from "../../rf/trace-formats.js";
import type { Family } from "./family.js";

/** Which of a member's two traces is meant. */
export type Source = "trace" | "expected";
type Extreme = "minimum" | "maximum";

/**
 * Each member's curve in one format. Unwrapped phases are moved by whole turns so that, at the frequency of `point`,
 * they follow the control without a jump. That is the phase shift of a tunable line.
 */
export function familyCurves(family: Family, format: TraceFormat, point: number, source: Source = "trace"): Values[] {
  const inFormat = (wanted: TraceFormat): Values[] =>
    family.members.map((member) => formatTrace({ ...family, trace: member[source] ?? [] }, wanted));
  const curves = inFormat(format);
  if (format !== "unwrapped") return curves;
  const phases = unwrap(inFormat("phase").map((curve) => curve[point] ?? null));
  return curves.map((curve, at) => {
    const turns = (phases[at] ?? 0) - (curve[point] ?? 0);
    return curve.map((value) => (value === null ? null : value + turns));
  });
}

/** Each member's value at the frequency of `point`. */
export function valuesAlong(family: Family, format: TraceFormat, point: number, source: Source = "trace"): Values {
  // Only the group delay needs other frequencies than this one.
  if (format === "delay") return familyCurves(family, format, point, source).map((curve) => curve[point] ?? null);
  return formatTrace({ ...family, trace: locusAlong(family, point, source) }, format);
}

/** The complex value at the frequency of `point`, per member: the path that tuning takes on the Smith chart. */
export function locusAlong({ members }: Family, point: number, source: Source = "trace"): Values {
  return members.flatMap((member) => member[source]?.slice(2 * point, 2 * point + 2) ?? [null, null]);
}

/** The frequency in Hz at which each member is lowest or highest: the tuning curve of a resonance. */
export function extremesAlong(family: Family, format: TraceFormat, kind: Extreme, source: Source = "trace"): Values {
  return familyCurves(family, format, 0, source).map((curve) => {
    const point = searchExtreme(family.frequencies, curve, kind);
    return point === undefined ? null : family.frequencies[point];
  });
}

/** The family with every member divided by that of `state`. A ratio has no impedance. */
export function relativeTo(family: Family, state: number): Family {
  const reference = family.members.find((member) => member.state === state) ?? family.members[0];
  const members = family.members.map(({ trace, expected, ...member }) => ({
    ...member,
    trace: ratioOf(trace, reference.trace),
    expected: expected && reference.expected && ratioOf(expected, reference.expected),
  }));
  return { ...family, z0: undefined, members };
}
