import type { VNode } from "preact";
import { padded } from "../../../src/analysis/plot/scale.js";
import { axisLabel, gridAxes } from "../../../src/analysis/views/axes.js";
import type { HeatCell, HeatMap } from "../../../src/analysis/views/heat-map.js";
import type { Outcome } from "../../../src/analysis/views/outcome.js";
import { ColourMap } from "../charts/colour-map.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { biasText, fixed, hertz, withUnit } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import { PLOT_HEIGHT } from "./trace-plots.js";
import type { States } from "./use-states.js";
import { type MeasuredRun, type RunView, subjectOf } from "./view.js";

interface HeatMapCardProps {
  readonly run: MeasuredRun;
  readonly view: RunView;
  readonly states: States;
  readonly hz: number;
}

const NO_MAP: HeatMap = {
  x: "",
  y: null,
  units: [],
  label: "",
  hz: null,
  held: {},
  cells: [],
  best: null,
  span: [0, 1],
};

export function HeatMapCard({ run, view: { state, model, antenna }, states, hz }: HeatMapCardProps): VNode {
  const query = useQuery();
  const [x, y, band] = ["x", "y", "band"].map((key) => query.get(key));
  const metric = query.get("metric") ?? "match";
  const asked = { state, x, y, metric, band, hz: band ? null : hz, model, antenna };
  const { data, error } = useApi<Outcome<HeatMap>>(withQuery(`/runs/${run.run}/heat-map`, asked), {
    version: states.count,
  });
  const map = data?.problem === null ? data : NO_MAP;
  const { best, held, units } = map;
  const cells = map.cells.map((cell) => ({ ...cell, value: cell.db }));
  const describe = (cell: HeatCell): string =>
    `${[cell.x, ...(map.y ? [cell.y] : [])].map((value, at) => withUnit(value, units[at])).join(", ")}: ${fixed(cell.db)} dB`;
  const where = map.hz === null ? `${metric === "error" ? "" : ", worst"} in ${band}` : ` at ${hertz(map.hz)}`;
  const caption = [map.label + where, held ? biasText(held, run.board) : "all states"].filter(Boolean).join("; ");
  const axes = gridAxes(states).flatMap(({ name, stops }) => (stops.length > 1 ? name : []));
  const axisChoice = (key: "x" | "y", other: "x" | "y", label: string): VNode => (
    <Select
      bare
      label={label}
      value={map[key] ?? ""}
      options={axes.map((name): Option => [name, `${key}: ${name}`])}
      onChange={(name) => setQuery({ [key]: name, [other]: name === map[other] ? map[key] : map[other] })}
    />
  );
  const metrics: Option[] = [
    ["match", "Match"],
    ["gain", "Gain"],
    ...(model ? [["error", "Model error"] as const] : []),
  ];
  const footer = (
    <>
      <small class="under">
        {cells.length > 0 && `${caption}.`}
        {best && (
          <button type="button" class="link" title="Go to this state" onClick={() => setQuery({ state: best.state })}>
            Best (+) at {describe(best)}
          </button>
        )}
      </small>
      <div class="under">
        <Select
          bare
          label="Figure"
          value={metric}
          options={metrics}
          onChange={(value) => setQuery({ metric: value })}
        />
        <Select
          bare
          label="Frequencies"
          value={band ?? ""}
          options={[["", "At marker"], ...run.bands.map(({ name }) => name)]}
          onChange={(value) => setQuery({ band: value })}
        />
        {axes.length > 2 && map.y && [axisChoice("x", "y", "Horizontal axis"), axisChoice("y", "x", "Vertical axis")]}
      </div>
    </>
  );
  const [columns, rows] = (["x", "y"] as const).map((key) => new Set(cells.map((cell) => cell[key])).size);
  return (
    <ColourMap<(typeof cells)[number]>
      title="Heat map"
      subject={subjectOf(run, {})}
      notes={[caption, best ? `Best (+) at ${describe(best)}` : ""]}
      height={PLOT_HEIGHT - 24}
      cells={cells}
      layout={held && cells.length >= 0.25 * columns * rows ? "even" : "dots"}
      x={{ label: axisLabel({ name: map.x, unit: units[0] }) }}
      y={map.y ? axisLabel({ name: map.y, unit: units[1] }) : ""}
      colours={{ label: `${map.label} (dB)`, span: padded(map.span, 0) }}
      chosen={cells.find((cell) => cell.state === state)}
      best={cells.find((cell) => cell.state === best?.state)}
      describe={describe}
      onPick={(cell) => setQuery({ state: cell.state })}
      footer={footer}
      instead={cells.length === 0 && <Waiting error={error} text={data?.problem ?? undefined} />}
    />
  );
}
