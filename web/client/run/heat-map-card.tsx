import type { VNode } from "preact";
import { padded } from "../../../src/analysis/plot/scale.js";
import { axisLabel, gridAxes } from "../../../src/analysis/views/axes.js";
import type { HeatCell, HeatMap } from "../../../src/analysis/views/heat-map.js";
import { ColourMap } from "../charts/colour-map.js";
import { useView } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { biasText, fixed, hertz, withUnit } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import { PLOT_HEIGHT } from "./trace-plots.js";
import type { States } from "./use-states.js";
import { stateText, subjectOf, type TabProps } from "./view.js";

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

export function HeatMapCard({ run, view, states, hz }: TabProps & { states: States; hz: number }): VNode {
  const { state, model, antenna } = view;
  const query = useQuery();
  const [x, y, band] = ["x", "y", "band"].map((key) => query.get(key));
  const metric = query.get("metric") ?? "match";
  const asked = { state, x, y, metric, band, hz: band ? null : hz, model, antenna };
  const path = withQuery(`/runs/${run.run}/heat-map`, asked);
  const { data: map = NO_MAP, error, problem } = useView<HeatMap>(path, { version: states.count });
  const { best, held, units } = map;
  const cells = map.cells.map((cell) => ({ ...cell, value: cell.db }));
  const describe = (cell: HeatCell): string =>
    `${[cell.x, ...(map.y ? [cell.y] : [])].map((value, at) => withUnit(value, units[at])).join(", ")}: ${fixed(cell.db)} dB`;
  const bestText = best ? `Best (+) at ${describe(best)}` : "";
  const pick = (cell: HeatCell): void => setQuery({ state: cell.state });
  const where = map.hz === null ? `${metric === "error" ? "" : ", worst"} in ${band}` : ` at ${hertz(map.hz)}`;
  const caption = [
    map.label + (map.ofWholeSweep ? " over the whole sweep" : where),
    held ? biasText(held, run.board) : "all states",
    stateText(run, {}, map.conditions),
  ]
    .filter(Boolean)
    .join("; ");
  const axes = [...gridAxes(states), ...states.conditions].flatMap(({ name, stops }) => (stops.length > 1 ? name : []));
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
      <small class="row under">
        {cells.length > 0 && `${caption}.`}
        {best && <Button class="link" text={bestText} title="Go to this state" onClick={() => pick(best)} />}
      </small>
      <div class="row under">
        <Select bare label="Figure" param="metric" value={metric} options={metrics} />
        <Select bare label="Frequencies" param="band" none="At marker" options={run.bands.map(({ name }) => name)} />
        {axes.length > 2 && map.y && [axisChoice("x", "y", "Horizontal axis"), axisChoice("y", "x", "Vertical axis")]}
      </div>
    </>
  );
  const [columns, rows] = (["x", "y"] as const).map((key) => new Set(cells.map((cell) => cell[key])).size);
  return (
    <ColourMap<(typeof cells)[number]>
      title="Heat map"
      subject={subjectOf(run, {})}
      notes={[caption, bestText]}
      height={PLOT_HEIGHT - 24}
      cells={cells}
      layout={held && cells.length >= 0.25 * columns * rows ? "even" : "dots"}
      x={{ label: axisLabel({ name: map.x, unit: units[0] }) }}
      y={map.y ? axisLabel({ name: map.y, unit: units[1] }) : ""}
      colours={{ label: `${map.label} (dB)`, span: padded(map.span, 0) }}
      chosen={cells.find((cell) => cell.state === state)}
      best={cells.find((cell) => cell.state === best?.state)}
      describe={describe}
      onPick={pick}
      footer={footer}
      instead={cells.length === 0 && <Waiting error={error} text={problem} />}
    />
  );
}
