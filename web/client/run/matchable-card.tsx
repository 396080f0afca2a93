import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { Z0 } from "../../../src/rf/network.js";
import type { Matchable } from "../../server/api/matchable.js";
import type { Outcome } from "../../server/api/outcome.js";
import { Canvas } from "../charts/canvas.js";
import { Figure } from "../charts/figure.js";
import { GAIN_LIMIT, MATCH_LIMIT } from "../charts/limits.js";
import { seriesColour, usePalette } from "../charts/palette.js";
import { circle, discIn, drawSmithGrid } from "../charts/smith-grid.js";
import { useApi } from "../state/api.js";
import { withQuery } from "../state/location.js";
import { hertz } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import type { MeasuredRun, RunView } from "./view.js";

const AREAS = [
  { key: "matched", colour: 4, name: `Match ≤ ${MATCH_LIMIT.label}` },
  { key: "delivered", colour: 0, name: `Gain ≥ ${GAIN_LIMIT.label}` },
] as const;
const ANTENNA = 1;

interface MatchableCardProps {
  readonly run: MeasuredRun;
  readonly view: RunView;
  readonly hz: number;
  readonly height: number;
}

export function MatchableCard({ run, view, hz, height }: MatchableCardProps): VNode {
  // A fit of fewer than all four parameters knows nothing of other antennas.
  const model = (run.layout.parameters.length === 4 && view.model) || "nominal";
  const path = withQuery(`/runs/${run.run}/matchable`, { hz, model, antenna: view.antenna });
  const { data, error } = useApi<Outcome<Matchable>>(hz > 0 ? path : null);
  const area = data?.problem === null ? data : undefined;
  const palette = usePalette();
  const draw = useCallback(
    (context: CanvasRenderingContext2D, width: number) => {
      if (!area) return;
      const disc = discIn(width, height);
      const side = area.step * disc.radius;
      context.save();
      context.clip(circle(disc, 0, 0, 1));
      context.globalAlpha = 0.3;
      for (const { key, colour } of AREAS) {
        context.beginPath();
        for (const [re, im] of area[key]) {
          context.rect(disc.x + re * disc.radius - side / 2, disc.y - im * disc.radius - side / 2, side, side);
        }
        context.fillStyle = seriesColour(palette, colour);
        context.fill();
        context.globalAlpha = 0.6;
      }
      context.restore();
      drawSmithGrid(context, disc, Z0, palette);
      context.fillStyle = seriesColour(palette, ANTENNA);
      if (area.antenna) context.fill(circle(disc, ...area.antenna, 4.5 / disc.radius));
    },
    [area, height, palette],
  );
  const share = (cells: number): number => Math.min(100, Math.round((100 * cells * (area?.step ?? 0) ** 2) / Math.PI));
  const source = model === "nominal" ? "the nominal circuit" : `model ${model}`;
  const legend = area
    ? [
        ...AREAS.map(({ key, colour, name }) => ({ label: `${name}: ${share(area[key].length)} %`, colour })),
        ...(area.antenna ? [{ label: "Antenna", colour: ANTENNA }] : []),
      ]
    : [];
  const footer = area && <small class="under">Shares of the chart's area, by {source}</small>;
  return (
    <Figure
      title={`Matchable impedances at ${hertz(area?.hz ?? hz)}`}
      subject={`Run ${run.run}, ${source}`}
      legend={legend}
      footer={footer}
    >
      {area ? (
        <Canvas label="The antenna impedances that the tuner can match" height={height} draw={draw} />
      ) : (
        <Waiting error={error} text={data?.problem ?? undefined} />
      )}
    </Figure>
  );
}
