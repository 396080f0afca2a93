import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { gridAxes } from "../../../src/analysis/views/axes.js";
import type { Family } from "../../../src/analysis/views/family.js";
import { relativeTo } from "../../../src/analysis/views/family-values.js";
import { FORMAT_NAMES, REFLECTION_FORMATS, TRACE_FORMATS } from "../../../src/rf/trace-formats.js";
import { useView } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { Waiting, Warnings } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import { BiasSliders } from "./bias-sliders.js";
import { ModelChoice } from "./choices.js";
import { FamilyPlots } from "./family-plots.js";
import { MarkerInput } from "./marker-input.js";
import { useStates } from "./use-states.js";
import { type TabProps, useZoom } from "./view.js";
import { ZoomChoice } from "./zoom-choice.js";

/** One parameter along one control, with the other controls held where the sliders stand. */
export function VoltageTab({ run, view }: TabProps): VNode {
  const { state, model, antenna } = view;
  const query = useQuery();
  const states = useStates(run);
  const [from, to] = useZoom().zoom ?? [];
  const parameter = run.layout.parameters.find((name) => name === query.get("parameter")) ?? view.parameters[0];
  const asked = { state, control: query.get("control"), parameter, model, antenna, from, to };
  const path = withQuery(`/runs/${run.run}/family`, asked);
  const { data, error, problem } = useView<Family>(path, { version: states.count });
  const relative = query.has("relative");
  const family = useMemo(() => (data && relative ? relativeTo(data, state) : data), [data, relative && state]);
  const formats = FORMAT_NAMES.filter(
    (name) =>
      (family?.z0 !== undefined || !REFLECTION_FORMATS.includes(name)) && (run.layout.points > 1 || name !== "delay"),
  );
  const format = formats.find((name) => name === query.get("format")) ?? "db";
  const control = query.get("control") ?? family?.control.name;
  const axes = [...new Set([...gridAxes(states), ...states.controls, ...states.varactors])].filter(
    ({ stops }) => stops.length > 1,
  );
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="State and marker">
        <div class="halves">
          <Select label="Against" param="control" value={control} options={axes.map(({ name }) => name)} />
          <Select label="Parameter" param="parameter" value={parameter} options={run.layout.parameters} />
        </div>
        <Select
          label="Format"
          param="format"
          value={format}
          options={formats.map((name): Option => [name, TRACE_FORMATS[name].name])}
        />
        <label class="choice">
          <input type="checkbox" checked={relative} onChange={() => setQuery({ relative: relative ? null : "true" })} />
          Relative to the chosen state
        </label>
        {family && <MarkerInput frequencies={family.frequencies} hz={view.markerHz} />}
        <BiasSliders states={states} state={state} numbered={family?.held === null} />
        <ModelChoice run={run} view={view} />
        {run.layout.points > 1 && <ZoomChoice bands={run.bands} />}
      </aside>
      {family ? (
        <div class="stack">
          <Warnings texts={cautionsOf(family, model)} />
          <FamilyPlots run={run} view={view} family={family} format={format} relative={relative} />
          {family.measuredPoints > family.frequencies.length && (
            <small>
              These plots show {family.frequencies.length} of {family.measuredPoints} frequencies. Drag over one to look
              closer.
            </small>
          )}
        </div>
      ) : (
        <Waiting error={error} text={problem} />
      )}
    </div>
  );
}

function cautionsOf({ held, members, measuredStates, control }: Family, model: string | undefined): string[] {
  return [
    held === null && "This run is not a grid, so the other controls differ among the states that are shown.",
    measuredStates > members.length &&
      `An even sample of ${members.length} of these ${measuredStates} states is drawn.`,
    members.length === 1 &&
      `Only one value of ${control.name} was measured with the other controls where they stand now.`,
    model !== undefined &&
      members.every(({ expected }) => !expected) &&
      "The model is not shown. The Traces tab says why.",
  ].filter((text) => text !== false);
}
