import { useRef } from "preact/hooks";
import type { Span } from "../../../src/analysis/plot/scale.js";
import { valuesAt } from "../../../src/analysis/views/axes.js";
import type { Bias } from "../../../src/base/bias.js";
import { type Conditions, sameConditions } from "../../../src/base/conditions.js";
import { hasNetlist } from "../../../src/board/board.js";
import { unitIn } from "../../../src/records/state-values.js";
import type { RunDetail } from "../../server/api/runs.js";
import { numberIn, setQuery, useQuery } from "../state/location.js";
import { biasText, dateInWords, unitName, withUnit } from "../ui/format.js";
import type { States } from "./use-states.js";

export interface MeasuredRun extends RunDetail {
  readonly layout: NonNullable<RunDetail["layout"]>;
}

/** The settings of a run's page: those in the address, and defaults for the rest. */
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

export interface TabProps {
  readonly run: MeasuredRun;
  readonly view: RunView;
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
  const parameters = useParameters(run.layout?.parameters ?? []);
  const model =
    query.get("model") ?? String(run.models[0]?.id ?? (run.board && hasNetlist(run.board) ? "nominal" : "none"));
  const { startHz = 0, stopHz = 0 } = run.layout ?? {};
  return {
    state: Math.max(0, Math.min(last, Math.round(asked ?? (watched.current ? last : 0)))),
    following: isLive(run) && asked === undefined,
    parameters,
    model: run.board && model !== "none" ? model : undefined,
    antenna: query.get("antenna") ?? undefined,
    markerHz: Math.max(startHz, Math.min(stopHz, numberIn(query, "hz") ?? defaultMarker(run))),
  };
}

/** The parameters that the address chooses. By default those measured with port 1 driven: S11, S21 and so on. */
export function useParameters(all: readonly string[]): string[] {
  const asked = useQuery().get("parameters")?.split(",");
  const chosen = all.filter((name) => asked?.includes(name));
  const driven = all.filter((name) => /^S\d1$/.test(name));
  return chosen.length > 0 ? chosen : (driven.length > 0 ? driven : all).slice(0, 4);
}

/** The middle of one of the lower bands. */
function defaultMarker({ bands, layout }: RunDetail): number {
  const ranges = bands.flatMap((band) => band.ranges).sort((a, b) => a.startHz - b.startHz);
  const range = ranges[ranges.length >> 2] ?? layout ?? { startHz: 0, stopHz: 0 };
  return (range.startHz + range.stopHz) / 2;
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

/** What a saved image is of: "Run 3, pi-tuner · SN-7, 2026-03-01 12:00, U_DC1 = 5 V" */
export function subjectOf(record: RunDetail, bias: Bias, conditions?: Conditions): string {
  const { run, board, serial, title } = record;
  const unit = board ? unitName({ board: board.name, serial }) : (serial ?? title);
  return [`Run ${run}`, unit, dateInWords(record), stateText(record, bias, conditions)].filter(Boolean).join(", ");
}

/** "U_DC1 = 5 V, temperature = 70 °C" */
export function stateText({ board, provenance }: RunDetail, bias: Bias, others: Conditions = {}): string {
  const texts = Object.entries(others).map(
    ([name, value]) => `${name} = ${withUnit(value, unitIn(provenance.units, name))}`,
  );
  return [biasText(bias, board), ...texts].filter(Boolean).join(", ");
}

/** A run has a model for each set of conditions, so the one that is shown follows the chosen state. */
export function followingConditions({ run, view }: TabProps, states: States): RunView {
  const conditions = valuesAt(states.conditions, view.state);
  const chosen = run.models.find(({ id }) => String(id) === view.model);
  if (!chosen || sameConditions(chosen.conditions, conditions)) return view;
  const fitting = run.models.filter((model) => sameConditions(model.conditions, conditions));
  return { ...view, model: String((fitting.find(({ kind }) => kind === chosen.kind) ?? fitting[0] ?? chosen).id) };
}
