import type { VNode } from "preact";
import { gridAxes } from "../../../src/analysis/views/axes.js";
import type { FamilyView } from "../../../src/analysis/views/family-view.js";
import { FORMAT_NAMES, REFLECTION_FORMATS, TRACE_FORMATS, type TraceFormat } from "../../../src/rf/trace-formats.js";
import { useView } from "../state/api.js";
import { useQuery, withQuery } from "../state/location.js";
import { Waiting, Warnings } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import { Toggle } from "../ui/toggle.js";
import { BiasSliders } from "./bias-sliders.js";
import { ModelChoice } from "./choices.js";
import { FamilyPlots } from "./family-plots.js";
import { MarkerInput } from "./marker-input.js";
import { useMarkers } from "./markers.js";
import { useSearch } from "./readout.js";
import { useStates } from "./use-states.js";
import { followingConditions, type TabProps, useZoom } from "./view.js";
import { ZoomChoice } from "./zoom-choice.js";

/** A longer name would be cut off in half of the sidebar. */
const LONGEST_IN_HALF = 8;

/** One parameter along one control, condition or reading, with the rest held where the sliders stand. */
export function VoltageTab(props: TabProps): VNode {
  const { run } = props;
  const query = useQuery();
  const states = useStates(run);
  const view = followingConditions(props, states);
  const { state, model, antenna } = view;
  const [from, to] = useZoom().zoom ?? [];
  const parameter = run.layout.parameters.find((name) => name === query.get("parameter")) ?? view.parameters[0];
  const { bandwidth, searchShown } = useSearch();
  const wanted = useMarkers([], view.markerHz);
  const applies = (name: TraceFormat): boolean => run.layout.points > 1 || name !== "delay";
  const format = FORMAT_NAMES.filter(applies).find((name) => name === query.get("format")) ?? "db";
  const path = withQuery(`/runs/${run.run}/against`, {
    ...{ state, control: query.get("control"), parameter, model, antenna, from, to, format, bandwidth },
    ...{ markers: wanted.all.map(({ at }) => at).join(), active: wanted.active },
    ...{ relative: String(query.has("relative")), searchShown: String(searchShown) },
  });
  const { data: family, error, problem, stale } = useView<FamilyView>(path, { version: states.count });
  const markers = useMarkers(family?.axis ?? [], view.markerHz);
  const formats = FORMAT_NAMES.filter(
    (name) => applies(name) && (family?.z0 !== undefined || !REFLECTION_FORMATS.includes(name)),
  );
  const control = query.get("control") ?? family?.control.name;
  const axes = [
    ...new Set([
      ...gridAxes(states),
      ...states.controls,
      ...states.varactors,
      ...states.conditions,
      ...states.readings,
    ]),
  ].filter(({ stops }) => stops.length > 1);
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <div class={axes.some(({ name }) => name.length > LONGEST_IN_HALF) ? "stack" : "halves"}>
          <Select label="Against" param="control" value={control} options={axes.map(({ name }) => name)} />
          <Select label="Parameter" param="parameter" value={parameter} options={run.layout.parameters} />
        </div>
        <Select
          label="Format"
          param="format"
          value={formats.includes(format) ? format : "db"}
          options={formats.map((name): Option => [name, TRACE_FORMATS[name].name])}
        />
        <Toggle label="Relative to the chosen state" param="relative" />
        {family && <MarkerInput frequencies={family.axis} hz={markers.hz} label={markers.all[markers.active].label} />}
        <BiasSliders states={states} state={state} numbered={family?.held === null} />
        <ModelChoice run={run} view={view} errorDb={family?.errorDb} />
        {run.layout.points > 1 && <ZoomChoice bands={run.bands} />}
      </aside>
      {family ? (
        <div class="stack" aria-busy={stale}>
          <Warnings texts={cautionsOf(family, model)} />
          <FamilyPlots run={run} family={family} markers={markers} />
          {family.measuredPoints > family.frequencies.length && (
            <small>
              These plots show {family.frequencies.length} of {family.measuredPoints} frequencies. Drag over one to look
              closer. The markers and searches use them all.
            </small>
          )}
        </div>
      ) : (
        <Waiting error={error} text={problem} />
      )}
    </div>
  );
}

function cautionsOf(
  { held, members, measuredStates, control, along }: FamilyView,
  model: string | undefined,
): string[] {
  return [
    held === null && "This run is not a grid, so the other controls differ among the states that are shown.",
    measuredStates > members.length &&
      `An even sample of ${members.length} of these ${measuredStates} states is drawn.`,
    members.length === 1 &&
      `Only one value of ${control.name} was measured with the other controls where they stand now.`,
    model !== undefined && along.length === 1 && "The model is not shown. The Traces tab says why.",
  ].filter((text) => text !== false);
}
