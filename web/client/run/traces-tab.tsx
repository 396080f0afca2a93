import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { whyNoResidual } from "../../../src/analysis/own-fit.js";
import type { TraceView } from "../../../src/analysis/views/trace.js";
import { hasNetlist } from "../../../src/board/board.js";
import type { StateInfo } from "../../../src/records/records.js";
import { useApi } from "../state/api.js";
import { setQuery, withQuery } from "../state/location.js";
import { Facts } from "../ui/card.js";
import { biasText, errorText, localTime } from "../ui/format.js";
import { Waiting, Warnings } from "../ui/notice.js";
import { BiasSliders } from "./bias-sliders.js";
import { ModelChoice, ParameterChoice } from "./choices.js";
import { curvesOf } from "./curves.js";
import { HeatMapCard } from "./heat-map-card.js";
import { MatchableCard } from "./matchable-card.js";
import { DifferencePlot, TracePlots } from "./trace-plots.js";
import { useStates } from "./use-states.js";
import { followingConditions, isLive, stateText, subjectOf, type TabProps } from "./view.js";
import { ZoomChoice } from "./zoom-choice.js";

export function TracesTab(props: TabProps): VNode {
  const { run } = props;
  const { board } = run;
  const states = useStates(run);
  const view = followingConditions(props, states);
  const { state, model, antenna, parameters } = view;
  const path = withQuery(`/runs/${run.run}/states/${state}`, { parameters: parameters.join(), model, antenna });
  const { data: trace, error } = useApi<TraceView>(path);
  const curves = useMemo(() => trace && curvesOf(trace), [trace]);
  const expected = trace?.model?.problem === null ? trace.model : undefined;
  const own = run.models.find(({ id }) => String(id) === model);
  const noResidual = own && expected?.flatters && (
    <Waiting text={whyNoResidual(own.id, errorText(own.crossValidatedDb))} />
  );
  const varies = [...states.controls, ...states.conditions].some(({ stops }) => stops.length > 1);
  // A fit of fewer than all four parameters knows nothing of other antennas, so the netlist has to stand in.
  const source = (run.layout.parameters.length === 4 && model) || (board && hasNetlist(board) && "nominal");
  const isTuner = board?.ports.length === 2 && board.radioPorts === 1 && board.controls.length > 0;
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
        <ModelChoice run={run} view={view} errorDb={expected?.errorDb} />
        {run.layout.points > 1 && <ZoomChoice bands={run.bands} />}
        {trace && <StateFacts {...trace.state} run={run} />}
      </aside>
      {trace && curves ? (
        <div class="stack">
          <Warnings texts={[trace.model?.problem, trace.loaded?.problem]} />
          <TracePlots
            curves={curves.shown}
            subject={subjectOf(run, trace.state.bias, trace.state.conditions)}
            bands={run.bands}
            defaultHz={view.markerHz}
          >
            {(shared, hz) => (
              <>
                {varies && <HeatMapCard run={run} view={view} states={states} hz={hz} />}
                <DifferencePlot {...shared} title="Residual" curves={curves.residuals} instead={noResidual} />
                {isTuner && source && <MatchableCard run={run} view={view} model={source} hz={hz} />}
              </>
            )}
          </TracePlots>
        </div>
      ) : (
        <Waiting error={error} />
      )}
    </div>
  );
}

function StateFacts({ set, measured, readings, label, at, run }: StateInfo & Pick<TabProps, "run">): VNode {
  const { board, undated } = run;
  const lines = (text: string): string => text.replaceAll(", ", "\n");
  return (
    <details>
      <summary class="muted">About this state{label && ` (${label})`}</summary>
      <Facts
        rows={[
          ["Set", lines(biasText(set, board))],
          ["Read back", lines(biasText(measured, board))],
          ["Readings", lines(stateText(run, {}, readings))],
          ["Time", !undated && localTime(at, true)],
        ]}
      />
    </details>
  );
}
