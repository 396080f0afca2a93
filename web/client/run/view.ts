import { useRef } from "preact/hooks";
import type { RunDetail } from "../../server/api/runs.js";
import type { Span } from "../charts/plot-options.js";
import { numberIn, setQuery, useQuery } from "../state/location.js";

export interface MeasuredRun extends RunDetail {
  readonly layout: NonNullable<RunDetail["layout"]>;
}

/** What the address says of a run's page, with the rest filled in. */
export interface RunView {
  readonly state: number;
  /** True while each new state is shown as it comes. */
  readonly following: boolean;
  readonly parameters: readonly string[];
  /** "nominal", a model's id, or undefined for none. */
  readonly model: string | undefined;
  readonly antenna: string | undefined;
  readonly markerHz: number;
}

export function isLive({ status }: Pick<RunDetail, "status">): boolean {
  return status === "running" || status === "paused";
}

export function useRunView(run: RunDetail): RunView {
  const query = useQuery();
  // A run that ends while it is watched stays at its last state.
  const watched = useRef(false);
  watched.current ||= isLive(run);
  const last = Math.max(0, run.states - 1);
  const asked = numberIn(query, "state");
  const all = run.layout?.parameters ?? [];
  const chosen = all.filter((name) => query.get("parameters")?.split(",").includes(name));
  const model = query.get("model") ?? String(run.models[0]?.id ?? "nominal");
  const { startHz = 0, stopHz = 0 } = run.layout ?? {};
  return {
    state: Math.max(0, Math.min(last, Math.round(asked ?? (watched.current ? last : 0)))),
    following: isLive(run) && asked === undefined,
    parameters: chosen.length > 0 ? chosen : defaultParameters(all),
    model: run.board && model !== "none" ? model : undefined,
    antenna: query.get("antenna") ?? undefined,
    markerHz: Math.max(startHz, Math.min(stopHz, numberIn(query, "hz") ?? defaultMarker(run))),
  };
}

/** What port 1 drives. */
function defaultParameters(all: readonly string[]): string[] {
  const driven = all.filter((name) => /^S\d1$/.test(name));
  return (driven.length > 0 ? driven : all).slice(0, 4);
}

/** The middle of one of the lower bands. */
function defaultMarker({ bands, layout }: RunDetail): number {
  const ranges = bands.flatMap((band) => band.ranges).sort((a, b) => a.startHz - b.startHz);
  const range = ranges[ranges.length >> 2] ?? layout ?? { startHz: 0, stopHz: 0 };
  return (range.startHz + range.stopHz) / 2;
}

export function setMarker(hz: number): void {
  setQuery({ hz: Number(hz.toPrecision(10)) });
}

/** The frequency range that all plots of a page share. */
export function useZoom(): { zoom: Span | undefined; onZoom(span: Span | undefined): void } {
  const query = useQuery();
  const [from, to] = [numberIn(query, "from"), numberIn(query, "to")];
  return {
    zoom: from !== undefined && to !== undefined && to > from ? [from, to] : undefined,
    onZoom: (span) => setQuery({ from: span && Math.round(span[0]), to: span && Math.round(span[1]) }),
  };
}
