import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { Z0 } from "../../../src/rf/network.js";
import type { Matchable } from "../../server/api/matchable.js";
import type { Outcome } from "../../server/api/outcome.js";
import { Canvas } from "../charts/canvas.js";
import { Figure } from "../charts/figure.js";
import { seriesColour, usePalette } from "../charts/palette.js";
import { circle, discIn, drawSmithGrid } from "../charts/smith-grid.js";
import { useApi } from "../state/api.js";
import { withQuery } from "../state/location.js";
import { hertz } from "../ui/format.js";
import { Waiting } from "../ui/notice.js";
import type { MeasuredRun, RunView } from "./view.js";

const [AREA, ANTENNA] = [2, 1];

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
      for (const [re, im] of area.reflections) {
        context.rect(disc.x + re * disc.radius - side / 2, disc.y - im * disc.radius - side / 2, side, side);
      }
      Object.assign(context, { fillStyle: seriesColour(palette, AREA), globalAlpha: 0.38 });
      context.fill();
      context.restore();
      drawSmithGrid(context, disc, Z0, palette);
      context.fillStyle = seriesColour(palette, ANTENNA);
      if (area.antenna) context.fill(circle(disc, ...area.antenna, 4.5 / disc.radius));
    },
    [area, height, palette],
  );
  const share = area && Math.round((100 * area.reflections.length * area.step ** 2) / Math.PI);
  const source = model === "nominal" ? "nominal circuit" : `model ${model}`;
  const legend = area
    ? [
        { label: `Matched to −6 dB by some state: ${share} % of the area (${source})`, colour: AREA },
        ...(area.antenna ? [{ label: "Antenna", colour: ANTENNA }] : []),
      ]
    : [];
  return (
    <Figure title={`Matchable impedances at ${hertz(area?.hz ?? hz)}`} subject={`Run ${run.run}`} legend={legend}>
      {area ? (
        <Canvas label="The antenna impedances that the tuner can match" height={height} draw={draw} />
      ) : (
        <Waiting error={error} text={data?.problem ?? undefined} />
      )}
    </Figure>
  );
}
