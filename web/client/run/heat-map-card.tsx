import type { VNode } from "preact";
import { useCallback, useState } from "preact/hooks";
import type { HeatCell, HeatMap } from "../../server/api/heat-map.js";
import type { Outcome } from "../../server/api/outcome.js";
import { gridAxes } from "../../shared/axes.js";
import { Canvas, type Pointer } from "../charts/canvas.js";
import { Figure } from "../charts/figure.js";
import { cellNear, drawHeatMap, layOut } from "../charts/heat-map.js";
import { usePalette } from "../charts/palette.js";
import { useApi } from "../state/api.js";
import { setQuery, useQuery, withQuery } from "../state/location.js";
import { biasText, fixed, hertz, withUnit } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import { type Option, Select } from "../ui/select.js";
import type { States } from "./use-states.js";
import type { MeasuredRun, RunView } from "./view.js";

interface HeatMapCardProps {
  readonly run: MeasuredRun;
  readonly view: RunView;
  readonly states: States;
  readonly hz: number;
  readonly height: number;
}

export function HeatMapCard({ run, view: { state, model, antenna }, states, hz, height }: HeatMapCardProps): VNode {
  const query = useQuery();
  const [x, y, band] = ["x", "y", "band"].map((key) => query.get(key));
  const metric = query.get("metric") ?? "match";
  const path = withQuery(`/runs/${run.run}/heat-map`, {
    state,
    x,
    y,
    metric,
    band,
    hz: band ? null : hz,
    model,
    antenna,
  });
  const { data, error } = useApi<Outcome<HeatMap>>(path, { version: states.count });
  const map = data?.problem === null ? data : undefined;
  const [hovered, setHovered] = useState<HeatCell>();
  const axes = gridAxes(states)
    .filter(({ stops }) => stops.length > 1)
    .map(({ name }) => name);
  const metrics: Option[] = [
    ["match", "Match"],
    ["gain", "Gain"],
    ...(run.board ? [["error", "Model error"] as const] : []),
  ];
  const axisChoice = (key: "x" | "y", other: "x" | "y", label: string): VNode | undefined =>
    map && (
      <Select
        bare
        label={label}
        value={map[key] ?? ""}
        options={axes.map((name): Option => [name, `${key}: ${name}`])}
        onChange={(name) => setQuery({ [key]: name, [other]: name === map[other] ? map[key] : map[other] })}
      />
    );
  const tools = (
    <>
      <Select bare label="Figure" value={metric} options={metrics} onChange={(value) => setQuery({ metric: value })} />
      <Select
        bare
        label="Frequencies"
        value={band ?? ""}
        options={[["", "At marker"], ...run.bands.map(({ name }) => name)]}
        onChange={(value) => setQuery({ band: value })}
      />
    </>
  );
  const caption = map && captionOf(map, band, metric, run.board !== null);
  const footer = (
    <div class="under">
      <small>
        {caption?.map((part) => (
          <div key={part}>{part}</div>
        ))}
      </small>
      {axes.length > 2 && [axisChoice("x", "y", "Horizontal axis"), axisChoice("y", "x", "Vertical axis")]}
    </div>
  );
  const position =
    map &&
    hovered &&
    `${[hovered.x, ...(map.y ? [hovered.y] : [])].map((value, at) => withUnit(value, map.units[at])).join(", ")}: ${fixed(hovered.db)} dB`;
  return (
    <Figure
      title="Heat map"
      subject={`Run ${run.run}, ${caption?.join(", ")}`}
      tools={tools}
      legend={[]}
      position={position}
      footer={footer}
    >
      {map ? (
        <Cells map={map} state={state} height={height - 12} onHover={setHovered} />
      ) : (
        <Waiting error={error} text={data?.problem ?? undefined} />
      )}
    </Figure>
  );
}

function captionOf({ label, hz, held }: HeatMap, band: string | null, metric: string, hasBoard: boolean): string[] {
  const where = hz === null ? `${metric === "error" ? "" : ", worst"} in ${band}` : ` at ${hertz(hz)}`;
  return [label + where, held ? biasText(held, hasBoard) : "all states"].filter(Boolean);
}

interface CellsProps {
  readonly map: HeatMap;
  readonly state: number;
  readonly height: number;
  onHover(cell: HeatCell | undefined): void;
}

function Cells({ map, state, height, onHover }: CellsProps): VNode {
  const palette = usePalette();
  const draw = useCallback(
    (context: CanvasRenderingContext2D, width: number) =>
      drawHeatMap(context, map, layOut(map, width, height), state, palette),
    [map, state, height, palette],
  );
  const cellAt = ({ x, y, width }: Pointer): HeatCell | undefined => cellNear(map, layOut(map, width, height), x, y);
  return (
    <Canvas
      label={`Heat map of ${map.label}. The sliders pick the same states.`}
      height={height}
      draw={draw}
      onPick={(pointer) => setQuery({ state: cellAt(pointer)?.state ?? state })}
      onHover={(pointer) => onHover(pointer && cellAt(pointer))}
    />
  );
}
