import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { StateInfo } from "../../../src/run/records.js";
import type { TraceView } from "../../server/api/trace.js";
import { nearestIndex } from "../../shared/nearest.js";
import { useApi } from "../state/api.js";
import { setQuery, withQuery } from "../state/location.js";
import { Facts } from "../ui/card.js";
import { biasText, localTime } from "../ui/format.js";
import { Waiting, Warnings } from "../ui/notice.js";
import { BiasSliders } from "./bias-sliders.js";
import { ModelChoice, ParameterChoice } from "./choices.js";
import { curvesOf } from "./curves.js";
import { HeatMapCard } from "./heat-map-card.js";
import { MarkerInput, MarkerReadout } from "./marker.js";
import { MatchableCard } from "./matchable-card.js";
import { DifferencePlot, MagnitudePlot, PhasePlot, SmithPlot } from "./trace-plots.js";
import { useStates } from "./use-states.js";
import { isLive, type MeasuredRun, type RunView } from "./view.js";
import { ZoomChoice } from "./zoom-choice.js";

const HEIGHT = 262;

export function TracesTab({ run, view }: { run: MeasuredRun; view: RunView }): VNode {
  const { state, model, antenna, parameters } = view;
  const states = useStates(run);
  const path = withQuery(`/runs/${run.run}/states/${state}`, { parameters: parameters.join(), model, antenna });
  const { data: trace, error } = useApi<TraceView>(path);
  const curves = useMemo(() => trace && curvesOf(trace), [trace]);
  const point = trace ? nearestIndex(trace.frequencies, view.markerHz) : 0;
  const marker = trace?.frequencies[point] ?? view.markerHz;
  const subject = [`Run ${run.run}`, trace && biasText(trace.state.bias, run.board !== null)]
    .filter(Boolean)
    .join(", ");
  const shared = { subject, bands: run.bands, marker, height: HEIGHT };
  const varies = states.controls.some(({ stops }) => stops.length > 1);
  const isTuner = run.board?.ports.length === 2 && run.board.radioPorts === 1 && run.board.controls.length > 0;
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <BiasSliders states={states} state={state} />
        {isLive(run) && (
          <label class="choice">
            <input
              type="checkbox"
              checked={view.following}
              onChange={() => setQuery({ state: view.following ? state : null })}
            />
            Follow the run
          </label>
        )}
        <ParameterChoice all={run.layout.parameters} chosen={parameters} />
        <ModelChoice run={run} view={view} />
        {trace && curves && (
          <>
            <MarkerInput frequencies={trace.frequencies} hz={marker} />
            <MarkerReadout
              point={point}
              readings={curves.shown.map((curve) => (curve.dashed ? { ...curve, z0: undefined } : curve))}
            />
            <ZoomChoice bands={run.bands} />
            <StateFacts {...trace.state} hasBoard={run.board !== null} />
          </>
        )}
      </aside>
      {trace && curves ? (
        <div class="stack">
          <Warnings texts={[trace.model?.problem, trace.loaded?.problem].flatMap((problem) => problem ?? [])} />
          <div class="plots">
            <MagnitudePlot {...shared} curves={curves.shown} />
            <SmithPlot {...shared} curves={curves.shown} />
            <PhasePlot {...shared} curves={curves.shown} />
            {varies && <HeatMapCard run={run} view={view} states={states} hz={marker} height={HEIGHT} />}
            {curves.residuals.length > 0 && <DifferencePlot {...shared} title="Residual" curves={curves.residuals} />}
            {isTuner && <MatchableCard run={run} view={view} hz={marker} height={HEIGHT} />}
          </div>
        </div>
      ) : (
        <Waiting error={error} />
      )}
    </div>
  );
}

function StateFacts({ set, measured, label, at, hasBoard }: StateInfo & { hasBoard: boolean }): VNode {
  const lines = (text: string): string => text.replaceAll(", ", "\n");
  return (
    <details>
      <summary class="muted">About this state{label && ` (${label})`}</summary>
      <Facts
        rows={[
          ["Set", lines(biasText(set, hasBoard))],
          ["Read back", lines(biasText(measured))],
          ["Time", localTime(at, true)],
        ]}
      />
    </details>
  );
}
