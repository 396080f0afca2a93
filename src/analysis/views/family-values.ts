import { type Range, searchExtreme } from "../../rf/marker-search.js";
import { formatTrace, nearestTurn, ratioOf, type TraceFormat, unwrap, type Values } from "../../rf/trace-formats.js";
import type { Family } from "./family.js";

/** Which of a member's two traces is meant. */
export type Source = "trace" | "expected";

/** A family in one format. Every list has one item per member. */
export interface FormattedFamily {
  /**
   * The values at the frequency of `point`. An unwrapped phase follows the control without a jump, which is the phase
   * shift of a tunable line. It lies within ±180° at the first member, or at the one that the family is relative to.
   */
  along(point: number): Values;
  /** The curves over frequency, which pass through the values of `along(point)`. */
  curves(point: number): Values[];
  /** The frequency in Hz of each member's minimum or maximum: the tuning curve of a resonance. */
  extremes(kind: "minimum" | "maximum", range?: Range): Values;
}

export function formatFamily(family: Family, format: TraceFormat, source: Source = "trace"): FormattedFamily {
  const curves = family.members.map((member) => formatTrace({ ...family, trace: member[source] ?? [] }, format));
  const along = (point: number): Values => {
    const values = curves.map((curve) => curve[point] ?? null);
    if (format !== "unwrapped") return values;
    // A model takes the turn of what was measured.
    const near = source === "trace" ? [] : phasesAlong(family, locusPhases(family, point), []);
    return phasesAlong(family, values, near);
  };
  return {
    along,
    curves(point) {
      if (format !== "unwrapped") return curves;
      return along(point).map((phase, at) => {
        const turns = (phase ?? 0) - (curves[at][point] ?? 0);
        return curves[at].map((value) => (value === null ? null : value + turns));
      });
    },
    extremes: (kind, range) =>
      curves.map((curve) => family.frequencies[searchExtreme(family.frequencies, curve, kind, range) ?? -1] ?? null),
  };
}

function locusPhases(family: Family, point: number): Values {
  return formatTrace({ frequencies: [], trace: locusAlong(family, point) }, "phase");
}

function phasesAlong({ reference }: Family, degrees: Values, near: Values): Values {
  const phases = unwrap(degrees);
  const anchor = reference ?? phases.findIndex((phase) => phase !== null);
  const turns = nearestTurn(phases[anchor] ?? 0, near[anchor] ?? 0) - (phases[anchor] ?? 0);
  return phases.map((phase) => (phase === null ? null : phase + turns));
}

/** The complex value at the frequency of `point`, per member: the path that tuning takes on the Smith chart. */
export function locusAlong({ members }: Family, point: number, source: Source = "trace"): Values {
  return members.flatMap((member) => member[source]?.slice(2 * point, 2 * point + 2) ?? [null, null]);
}

/** The family with every member divided by the one at the place `reference`. A ratio has no impedance. */
export function relativeTo(family: Family, reference: number): Family {
  const below = family.members[reference];
  const members = family.members.map(({ trace, expected, ...member }) => ({
    ...member,
    trace: ratioOf(trace, below.trace),
    expected: expected && below.expected && ratioOf(expected, below.expected),
  }));
  return { ...family, z0: undefined, members, reference };
}
