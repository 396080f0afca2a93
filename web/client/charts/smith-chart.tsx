import type { VNode } from "preact";
import { drawSmith, type SmithSpec } from "../../../src/analysis/plot/smith.js";
import { nearestIndex } from "../../../src/base/nearest.js";
import { Figure, type FigureProps } from "./figure.js";
import type { Pointer } from "./surface.js";

/** A click picks the frequency, or whatever else varies along the loci, of the nearest point. */
export function SmithChart(props: SmithSpec & FigureProps & { onPick?(hz: number): void }): VNode {
  const { loci, regions = [], onPick } = props;
  const pick = ({ drawing, x, y }: Pointer): void => {
    const [re, im] = [drawing.x.valueAt(x), drawing.y.valueAt(y)];
    const distances = loci.flatMap(({ frequencies, trace }) =>
      frequencies.map((_, at) => Math.hypot((trace[2 * at] ?? 9) - re, (trace[2 * at + 1] ?? 9) - im)),
    );
    if (distances.length > 0) onPick?.(loci.flatMap(({ frequencies }) => frequencies)[nearestIndex(distances, 0)]);
  };
  return (
    <Figure
      {...props}
      legend={[...regions, ...loci]}
      draw={(size, palette) => drawSmith(props, size, palette)}
      onPoint={pick}
      onZoom={undefined}
    />
  );
}
