import type { ComponentChildren, VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Drawing } from "../../../src/analysis/plot/frame.js";
import { PALETTES, type Palette, type Stroke } from "../../../src/analysis/plot/palette.js";
import type { Span } from "../../../src/analysis/plot/scale.js";
import type { Size } from "../../../src/analysis/plot/shape.js";
import { figureSvg, swatch } from "../../../src/analysis/plot/svg.js";
import { setQuery, useQuery } from "../state/location.js";
import { theme } from "../state/theme.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { FixedScale, useFixedScale } from "./fixed-scale.js";
import { saveImage } from "./image.js";
import { elementOf, type Gestures, type Pointer, Surface } from "./surface.js";
import { useWidth } from "./use-width.js";

export interface FigureProps {
  readonly title: string;
  /** Names the figure in the page's address, if its title changes. */
  readonly id?: string;
  /** What the plot is of, and lines such as the markers' values. A saved image shows them. */
  readonly subject?: string;
  readonly notes?: readonly string[];
  readonly height?: number;
  readonly tools?: ComponentChildren;
  /** Controls at the end of the legend. */
  readonly legendTools?: ComponentChildren;
  /** Follows the plot. */
  readonly footer?: ComponentChildren;
  /** Stands in the place of the plot. */
  readonly instead?: ComponentChildren;
}

interface Contents extends Gestures {
  readonly legend: readonly Stroke[];
  /** `range` is the scale that the user has fixed, if any. */
  draw(size: Size, palette: Palette, range?: Span): Drawing;
  /** What lies under the pointer: in words, and as a value per entry of the legend. */
  read?(pointer: Pointer): { readonly position: string; readonly values?: readonly string[] };
}

/** The height of the window that the top bar, the page's head and the card's own parts take. */
const SURROUNDING_HEIGHT = 270;

/** A card around one plot, which can be enlarged, given a fixed scale, and saved as an image. */
export function Figure(props: FigureProps & Contents): VNode {
  const { title, id = title, subject, notes, legend, draw, instead } = props;
  const palette = PALETTES[theme.use()];
  const enlarged = useQuery().get("enlarged") === id;
  const scale = useFixedScale(title);
  const frame = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);
  const height = Math.max(props.height ?? 250, enlarged ? innerHeight - SURROUNDING_HEIGHT : 0);
  const drawing = useMemo(
    () => (width > 0 && !instead ? draw({ width, height }, palette, scale.range) : undefined),
    [draw, instead, width, height, palette, String(scale.range)],
  );
  const [hovered, setHovered] = useState<Pointer>();
  const reading = hovered && drawing && props.read?.({ ...hovered, drawing });
  const saveButton = (type: "png" | "svg"): VNode => {
    const save = (): Promise<void> => {
      const caption = { title, subject, notes, width: 800, height: 420 };
      const svg = figureSvg(caption, legend, (size, colours) => draw(size, colours, scale.range));
      return saveImage(svg, [title, subject].filter(Boolean).join(" "), type);
    };
    const text = type.toUpperCase();
    return <Button class="quiet" text={text} label={`Save ${title} as ${text}`} disabled={!!instead} onClick={save} />;
  };
  const tools = (
    <>
      {props.tools}
      {drawing?.range && <FixedScale {...scale} title={title} shown={drawing.range} />}
      <Button
        class="quiet"
        text={enlarged ? "Show all plots" : "Enlarge"}
        label={`${enlarged ? "Shrink" : "Enlarge"} ${title}`}
        onClick={() => setQuery({ enlarged: enlarged ? null : id })}
      />
      {saveButton("png")}
      {saveButton("svg")}
    </>
  );
  return (
    <Card title={title} class={enlarged ? "figure enlarged" : "figure"} tools={tools}>
      <figure>
        {instead}
        <div ref={frame} class="plot" role="img" aria-label={title} style={{ height: instead ? 0 : `${height}px` }}>
          {drawing && <Surface {...props} drawing={drawing} width={width} height={height} onHover={setHovered} />}
        </div>
        {reading && <span class="position">{reading.position}</span>}
        <figcaption class="legend">
          {legend.map(
            (stroke, index) =>
              stroke.label &&
              !instead && (
                <span key={`${stroke.label} ${stroke.colour}`}>
                  <svg width="18" height="8" aria-hidden="true">
                    {elementOf(swatch(stroke, 0, 4, palette))}
                  </svg>
                  {stroke.label}
                  {reading?.values?.[index] && <b>{reading.values[index]}</b>}
                </span>
              ),
          )}
          {props.legendTools}
        </figcaption>
      </figure>
      {props.footer}
    </Card>
  );
}
