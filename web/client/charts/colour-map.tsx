import type { VNode } from "preact";
import { type Cell, type ColourMapSpec, cellNear, drawColourMap } from "../../../src/analysis/plot/colour-map.js";
import { Figure, type FigureProps } from "./figure.js";
import type { Gestures } from "./surface.js";

interface ColourMapProps<Kind extends Cell> extends ColourMapSpec, FigureProps, Pick<Gestures, "onZoom"> {
  readonly cells: readonly Kind[];
  /** Words for the cell under the pointer. */
  describe(cell: Kind): string;
  onPick(cell: Kind): void;
}

export function ColourMap<Kind extends Cell>(props: ColourMapProps<Kind>): VNode {
  const { cells, colours, describe, onPick } = props;
  return (
    <Figure
      {...props}
      legend={[]}
      draw={(size, palette, span = colours.span) =>
        drawColourMap({ ...props, colours: { ...colours, span } }, size, palette)
      }
      read={({ drawing, x, y }) => ({ position: describe(cellNear(cells, drawing, x, y)) })}
      onPoint={({ drawing, x, y }) => onPick(cellNear(cells, drawing, x, y))}
    />
  );
}
