import { nearestIndex } from "../../base/nearest.js";
import { InputError } from "../../findings/errors.js";
import type { Store } from "../../records/store.js";
import type { BandwidthKind } from "../../rf/marker-search.js";
import { pointsWithin } from "../../rf/network.js";
import { type ComplexTrace, REFLECTION_FORMATS, type TraceFormat, type Values } from "../../rf/trace-formats.js";
import { evenSample } from "./axes.js";
import { expectationOf } from "./expectation.js";
import { type Family, type FamilyQuery, familyOf, type Member } from "./family.js";
import { formatFamily, locusAlong, relativeTo, type Source } from "./family-values.js";
import { type Reading, readMarkers, type Searches, searchTrace } from "./readout.js";

// Every figure is computed from whole traces. Only what is to be drawn is then cropped and thinned.

export interface DrawnQuery extends FamilyQuery {
  /** The range of frequencies to draw, in Hz. */
  readonly from?: number;
  readonly to?: number;
}

export interface FamilyViewQuery extends DrawnQuery {
  readonly format: TraceFormat;
  /** Divides every member by the chosen state's trace. */
  readonly relative?: boolean;
  /** In Hz; `active` is the place of one of them. */
  readonly markers: readonly number[];
  readonly active?: number;
  readonly bandwidth?: BandwidthKind;
  /** Keeps the searches between `from` and `to`. */
  readonly searchShown?: boolean;
}

interface Drawn extends Omit<Family, "members"> {
  /** How many points the run has in the range. If `frequencies` has fewer, a narrower range shows more detail. */
  readonly measuredPoints: number;
}

/** What was measured or what a model expects, with an item per member. */
interface Along {
  readonly source: Source;
  /** Per marker. */
  readonly values: readonly Values[];
  readonly minimum: Values;
  readonly maximum: Values;
  /** At the active marker. */
  readonly locus: ComplexTrace;
}

/** All that the plots against a control and their marker table show. */
export interface FamilyView extends Drawn {
  /** The magnitude, where the format that was asked for does not apply. */
  readonly format: TraceFormat;
  readonly members: readonly (Pick<Member, "state" | "value" | "readings"> & { readonly curve: Values })[];
  /** The place of the chosen state among the members. */
  readonly chosen: number;
  /** Every frequency of the run, on which a marker can stand. */
  readonly axis: readonly number[];
  /** The active marker's frequency. */
  readonly hz: number;
  readonly along: readonly Along[];
  /** These three are of the chosen state. `errorDb` is a fitted model's error bar. */
  readonly errorDb?: number;
  readonly readings: readonly Reading[];
  readonly searches: Searches;
}

/** More points than this, over all curves of a family, would make its page slow to follow a slider. */
const POINTS_DRAWN = 50_000;
const MEMBERS_DRAWN = 256;
/** Beyond so many points in all, only a sample of the states is read. */
const POINTS_READ = 2_000_000;
const LEAST_MEMBERS = 16;

export function familyView(store: Store, query: FamilyViewQuery): FamilyView {
  const measured = readFamily(store, query);
  const chosen = measured.members.findIndex(({ state }) => state === query.state);
  const family = query.relative ? relativeTo(measured, chosen) : measured;
  const axis = family.frequencies;
  const format = family.z0 === undefined && REFLECTION_FORMATS.includes(query.format) ? "db" : query.format;
  const marked = query.markers.map((hz) => nearestIndex(axis, hz));
  const point = marked[query.active ?? 0] ?? marked[0];
  const range = query.searchShown ? ([query.from ?? 0, query.to ?? Number.POSITIVE_INFINITY] as const) : undefined;
  const sources: Source[] = family.members.some(({ expected }) => expected) ? ["trace", "expected"] : ["trace"];
  const formatted = sources.map((source) => formatFamily(family, format, source));
  const swept = { ...family, trace: family.members[chosen].trace };
  const searches = searchTrace(swept, { format, bandwidth: query.bandwidth, hz: axis[point], range });
  const found = [searches.minimumHz, searches.maximumHz].map((hz) => nearestIndex(axis, hz ?? axis[point]));
  const { drawn, places, points } = drawnPart(family, query, [...marked, ...found]);
  const curves = formatted[0].curves(point);
  const sampled = (values: Values): Values => places.map((place) => values[place]);
  const shown = { ...family, members: places.map((place) => family.members[place]) };
  return {
    ...drawn,
    format,
    members: shown.members.map(({ state, value, readings }, at) => {
      return { state, value, readings, curve: points.map((each) => curves[places[at]][each]) };
    }),
    chosen: places.indexOf(chosen),
    axis,
    hz: axis[point],
    along: formatted.map(({ along, extremes }, at) => ({
      source: sources[at],
      values: marked.map((each) => sampled(along(each))),
      minimum: sampled(extremes("minimum", range)),
      maximum: sampled(extremes("maximum", range)),
      locus: locusAlong(shown, point, sources[at]),
    })),
    errorDb: measured.members[chosen].expected ? errorBarOf(store, query) : undefined,
    readings: readMarkers(swept, query.markers, []).map((reading, row) => {
      return { ...reading, [format]: formatted[0].along(marked[row])[chosen] };
    }),
    searches,
  };
}

function errorBarOf(store: Store, { run, state, model = "nominal", antenna }: FamilyQuery): number | undefined {
  return expectationOf(store, run, { model, antenna }).errorDb?.(store.state(run, state).set);
}

/** A family's complex traces, cropped and thinned for a plot. */
export function thinnedFamily(store: Store, query: DrawnQuery): Drawn & Family {
  const family = readFamily(store, query);
  const { drawn, places, points } = drawnPart(family, query, []);
  const thin = (trace: ComplexTrace): ComplexTrace => points.flatMap((point) => trace.slice(2 * point, 2 * point + 2));
  const members = places.map((place) => {
    const { trace, expected, ...member } = family.members[place];
    return { ...member, trace: thin(trace), expected: expected && thin(expected) };
  });
  return { ...drawn, members };
}

function readFamily(store: Store, query: FamilyQuery): Family {
  const points = store.layout(query.run)?.frequencies.length ?? 1;
  return familyOf(store, query, Math.max(LEAST_MEMBERS, Math.floor(POINTS_READ / points)));
}

/** An even sample of the members and of the points in the range. It holds the chosen state, and the points to `keep`. */
function drawnPart(
  { members, ...family }: Family,
  { run, state, from, to }: DrawnQuery,
  keep: readonly number[],
): { drawn: Drawn; places: number[]; points: number[] } {
  const sample = new Set(evenSample(members, MEMBERS_DRAWN));
  const places = [...members.keys()].filter((place) => sample.has(members[place]) || members[place].state === state);
  const inRange = pointsWithin(Float64Array.from(family.frequencies), from, to);
  if (inRange.length === 0) throw new InputError(`Run ${run} has no frequency in this range.`);
  const kept = new Set([...evenSample(inRange, Math.floor(POINTS_DRAWN / places.length)), ...keep]);
  const points = inRange.filter((point) => kept.has(point));
  const frequencies = points.map((point) => family.frequencies[point]);
  const gaps = [...points.keys()].filter((at) => family.gaps.some((gap) => gap >= points[at] && gap < points[at + 1]));
  return { drawn: { ...family, frequencies, gaps, measuredPoints: inRange.length }, places, points };
}
